"""A score as it is written, whatever the file format. Offsets and lengths are in quarter notes.

A field called `times` lists the times through a bar, counted from 1, at which something applies. If it is
empty, the usual rule holds.
"""

from dataclasses import dataclass, field
from enum import Enum, auto
from typing import NamedTuple

from syncplayer.music.bars import Metre

Times = frozenset[int]
# The index of a part, and the name of one of its staves.
Staff = tuple[int, str]
UNNUMBERED_ENDING = frozenset({0})
SEGNO, CODA = "\U0001d10b", "\U0001d10c"


class Trill(NamedTuple):
    semitones: int
    starts_above: bool = False


@dataclass(slots=True)
class WrittenNote:
    """A note at sounding pitch.

    Attributes:
        velocity: Its own MIDI velocity; None to follow the dynamics.
        is_tied_over: It continues the note before, at `tie_times`.
        graces_after: 0, or for a grace note without length its distance in notes from the main note.
        spelling: Its name at sounding pitch, as a place on the line of fifths.
        strokes: How often it is struck within its length, as in a measured tremolo.
    """

    offset: float
    quarters: float
    pitch: int
    staff: Staff
    spelling: int
    velocity: int | None = None
    is_tied_over: bool = False
    graces_after: int = 0
    strokes: int = 1
    trill: Trill | None = None
    is_plucked: bool = False
    times: Times = frozenset()
    tie_times: Times = frozenset()


class Control(Enum):
    """What a `Setting` sets. Tempo is for all parts, the others are for one."""

    QUARTERS_PER_MINUTE = auto()
    VELOCITY = auto()
    PEDAL = auto()
    PIZZICATO = auto()
    SWING_SHARE = auto()  # The share of a pair of notes that the first takes; 0.5 is straight.
    SWING_QUARTERS = auto()  # The written length of each of the pair.


class Setting(NamedTuple):
    """A value that holds from `offset` on. The staff's name counts only between settings of one moment."""

    offset: float
    control: Control
    value: float
    staff: Staff = (0, "")
    times: Times = frozenset()


class Text(NamedTuple):
    """Printed words, or a `SEGNO` or `CODA` sign."""

    offset: float
    words: str


class Barline(Enum):
    PLAIN = auto()
    DOUBLE = auto()
    FINAL = auto()


@dataclass
class RepeatSigns:
    """The signs that a file states for playback. Those that are only printed go in `WrittenBar.texts`.

    `opens`, `segno` and `coda` stand at the start of the bar, and the others at its end. Segno and coda
    have names, which may be empty.

    Attributes:
        plays: Set where a repeat closes: how often it is played, or 0 if that is not stated.
        endings: The numbers on the bracket over the bar, or `UNNUMBERED_ENDING`. They may be sloppy.
        final_quarters: The length of the last notes when the piece ends here; 0 if as written.
    """

    opens: bool = False
    plays: int | None = None
    repeats_after_jump: bool = False
    endings: frozenset[int] = frozenset()
    segno: str | None = None
    coda: str | None = None
    da_capo: bool = False
    dal_segno: str | None = None
    jump_times: Times = frozenset()
    to_coda: str | None = None
    to_coda_times: Times = frozenset()
    fine: bool = False
    fine_times: Times = frozenset()
    final_quarters: float = 0.0


@dataclass
class WrittenBar:
    """One bar of all parts together.

    Attributes:
        is_implicit: It is not counted, like an upbeat.
        quarters: The length of what is in it; 0 stands for a full bar.
        metre, fifths: The time and key signature, where one is stated.
        barline: The one at its end.
        has_fermata: There is a fermata over that bar line.
        starts_movement: The file says so. Movements are also told from numbers and headings.
    """

    number: str
    is_implicit: bool = False
    quarters: float = 0.0
    metre: Metre | None = None
    fifths: int | None = None
    notes: list[WrittenNote] = field(default_factory=list)
    settings: list[Setting] = field(default_factory=list)
    texts: list[Text] = field(default_factory=list)
    signs: RepeatSigns = field(default_factory=RepeatSigns)
    barline: Barline = Barline.PLAIN
    has_fermata: bool = False
    starts_movement: bool = False

    @property
    def closes_section(self) -> bool:
        return self.barline is not Barline.PLAIN or self.signs.plays is not None
