"""MusicXML's notes at sounding pitch, with their ties, graces, tremolos and trills."""

from dataclasses import replace
from xml.etree.ElementTree import Element

from syncplayer.formats.scores.musicxml_document import parse_number, parse_times
from syncplayer.formats.scores.unfolding.written import Trill, WrittenNote
from syncplayer.music.pitch import parse_note, spell

TYPE_QUARTERS = {"long": 16, "breve": 8, "whole": 4, "half": 2, "quarter": 1, "eighth": 0.5, "16th": 0.25}
TYPE_QUARTERS |= {"32nd": 0.125, "64th": 0.0625}
_STEPS = {"C": 0, "D": 2, "E": 4, "F": 5, "G": 7, "A": 9, "B": 11}
_ALTERS = {"flat-flat": -2, "flat": -1, "natural": 0, "sharp": 1, "double-sharp": 2, "sharp-sharp": 2}
_FORTE_VELOCITY, _SOFTEST_VELOCITY = 90, 20
# A tremolo in shorter notes than this is played as fast as possible, so its strokes have no known times.
_SHORTEST_MEASURED_QUARTERS = 0.15
_MOST_STROKES = 64
# These staves show an alternative, another player's part, or the same music again as tablature.
_SILENT_STAVES = ("ossia", "cue", "alternate")


def velocity_of(element: Element) -> int | None:
    """The MIDI velocity in an element's `dynamics`, which is a percentage of forte."""
    percent = parse_number(element.get("dynamics"), -1)
    return None if percent < 0 else min(max(round(percent * _FORTE_VELOCITY / 100), _SOFTEST_VELOCITY), 127)


class NoteReader:
    """Reads the notes of one part, bar by bar. `now` is the quarter of the bar that has been reached."""

    def __init__(self, part: int) -> None:
        self.divisions = 1.0
        self._part = part
        # By the name of a staff, where the empty name stands for all.
        self._transpositions: dict[str, tuple[int, ...]] = {"": (0,)}
        self._fifths: dict[str, int] = {"": 0}
        self._silent_staves: set[str] = set()
        self.start_bar()

    def start_bar(self) -> None:
        self.now = self._onset = self._quarters_before = self._stolen = 0.0
        self._notes: list[WrittenNote] = []
        self._graces: list[tuple[WrittenNote, Element]] = []
        self._chord: list[WrittenNote] = []
        self._tremolo: list[WrittenNote] = []
        self._is_in_tremolo = False
        self._alters: dict[tuple[str, str, int], int] = {}
        self._has_hidden_notes: set[str] = set()

    def finish_bar(self) -> list[WrittenNote]:
        for note in self._notes:
            if note.staff[1] in self._has_hidden_notes:  # They play the trill already.
                note.trill = None
        return self._notes

    def quarters(self, element: Element) -> float:
        return max(parse_number(element.findtext("duration")), 0) / self.divisions

    def move(self, quarters: float) -> None:
        self.now = max(self.now + quarters, 0)
        if quarters < 0:
            self._graces, self._chord = [], []

    def read_attributes(self, element: Element) -> None:
        self.divisions = parse_number(element.findtext("divisions"), self.divisions)
        if self.divisions <= 0:
            raise ValueError("divisions must be above zero")
        for transpose in element.iterfind("transpose"):
            octaves = parse_number(transpose.findtext("octave-change"))
            semitones = round(parse_number(transpose.findtext("chromatic")) + 12 * octaves)
            doubled = [
                semitones + (12 if e.get("above") == "yes" else -12) for e in transpose.iterfind("double")
            ]
            staff = transpose.get("number", "")
            self._transpositions = (self._transpositions if staff else {}) | {staff: (semitones, *doubled)}
        for key in element.iterfind("key[fifths]"):
            staff, fifths = key.get("number", ""), round(parse_number(key.findtext("fifths")))
            self._fifths = (self._fifths if staff else {}) | {staff: fifths}
        for details in element.iterfind("staff-details[staff-type]"):
            staff = details.get("number", "1")
            self._silent_staves.discard(staff)
            if details.findtext("staff-type", "").strip() in _SILENT_STAVES:
                self._silent_staves.add(staff)

    def read_note(self, element: Element) -> None:
        grace = element.find("grace")
        quarters = self.quarters(element) if grace is None else 0.0
        if element.find("chord") is None:
            self._start_chord(quarters, is_grace=grace is not None)
        written, staff = element.find("pitch"), element.findtext("staff", "1").strip()
        if written is None or element.find("cue") is not None or staff in self._silent_staves:
            return
        step, octave = written.findtext("step", "").strip().upper(), int(written.findtext("octave", "4"))
        alter = self._alters[staff, step, octave] = round(parse_number(written.findtext("alter")))
        note = WrittenNote(
            self._onset + self._stolen,
            quarters - self._stolen,
            _STEPS[step] + alter + 12 * (octave + 1),
            (self._part, staff),
            parse_note(step) + 7 * alter,
            graces_after=int(grace is not None),
        )
        for tie in (*element.iterfind("tie"), *element.iterfind("notations/tied")):
            if tie.get("type") in ("stop", "continue"):
                note.is_tied_over, note.tie_times = True, note.tie_times or parse_times(tie.get("time-only"))
        if element.attrib and not self._read_playback(element, note):
            return
        ornaments = element.findall("notations/ornaments/*")
        if ornaments:
            note.trill = self._trill(ornaments, staff, step, octave, note.pitch)
        semitones = self._transpositions.get(staff, self._transpositions[""])
        note.pitch += semitones[0]
        note.spelling += spell(semitones[0])
        notes = [note, *(replace(note, pitch=note.pitch + each - semitones[0]) for each in semitones[1:])]
        notes = [each for each in notes if 0 <= each.pitch < 128]
        self._notes += notes
        if grace is not None:
            self._graces += [(each, grace) for each in notes]
        else:
            self._join_chord(notes, element, [each for each in ornaments if each.tag == "tremolo"])

    def _start_chord(self, quarters: float, *, is_grace: bool) -> None:
        self._onset, self._stolen = self.now, 0.0
        self.now += quarters
        if is_grace:
            for earlier, _ in self._graces:
                earlier.graces_after += 1
            return
        if self._graces:
            self._time_graces(quarters)
        if not self._is_in_tremolo:
            self._tremolo = []
        self._graces, self._chord, self._quarters_before = [], [], quarters

    def _time_graces(self, main_quarters: float) -> None:
        """Give a length to the graces that state what share of the note before or after them they take."""
        lengths: dict[int, float] = {}
        for note, grace in self._graces:
            following = parse_number(grace.get("steal-time-following")) * main_quarters
            previous = parse_number(grace.get("steal-time-previous")) * self._quarters_before
            lengths[note.graces_after] = lengths.get(note.graces_after) or (following or -previous) / 100
        early = -sum(each for each in lengths.values() if each < 0)
        late = sum(each for each in lengths.values() if each > 0)
        if not all(lengths.values()) or late >= main_quarters or early > self._quarters_before:
            return
        for note, _ in self._graces:
            earlier = sum(abs(each) for distance, each in lengths.items() if distance > note.graces_after)
            note.offset += earlier - early
            note.quarters, note.graces_after = abs(lengths[note.graces_after]), 0
        for note in self._chord:
            note.quarters -= early
        self._stolen = late

    def _read_playback(self, element: Element, note: WrittenNote) -> bool:
        """Apply the attributes of a note. Returns False if they silence it."""
        note.velocity, note.times = velocity_of(element), parse_times(element.get("time-only"))
        note.is_plucked = element.get("pizzicato") == "yes"
        attack, release = (parse_number(element.get(name)) / self.divisions for name in ("attack", "release"))
        if note.quarters + release - attack > 0:
            note.offset, note.quarters = note.offset + attack, note.quarters + release - attack
        is_silent = parse_number(element.get("dynamics"), -1) == 0
        if element.get("print-object") == "no" and not is_silent:
            self._has_hidden_notes.add(note.staff[1])
        return not is_silent

    def _trill(
        self, ornaments: list[Element], staff: str, step: str, octave: int, pitch: int
    ) -> Trill | None:
        mark = next((each for each in ornaments if each.tag in ("trill-mark", "shake")), None)
        if mark is None:
            return None
        above, above_octave = "DEFGABC"["CDEFGAB".index(step)], octave + (step == "B")
        fifths = self._fifths.get(staff, self._fifths[""])
        in_key = (fifths - "FCGDAEB".index(above) + 6) // 7
        signs = [(each.text or "").strip() for each in ornaments if each.tag == "accidental-mark"]
        alter = _ALTERS.get(next(iter(signs), ""), self._alters.get((staff, above, above_octave), in_key))
        semitones = min(max(_STEPS[above] + alter + 12 * (above_octave + 1) - pitch, 1), 2)
        semitones = {"unison": 0, "half": 1, "whole": 2}.get(mark.get("trill-step", ""), semitones)
        return Trill(semitones, mark.get("start-note") == "upper") if semitones else None

    def _join_chord(self, notes: list[WrittenNote], element: Element, tremolos: list[Element]) -> None:
        """Add notes to the chord being read. A tremolo on any note of it is meant for all."""
        self._chord += notes
        kind = tremolos[0].get("type", "single") if tremolos else None
        if kind == "single":
            strokes = _strokes(element, tremolos[0], self._quarters_before)
        else:
            strokes = self._chord[0].strokes if self._chord else 1
        for note in self._chord if strokes > 1 else ():
            note.strokes = strokes
        if kind == "start":
            self._tremolo, self._is_in_tremolo = self._chord, True
        elif kind == "stop":
            self._is_in_tremolo = False
        if self._tremolo and self._tremolo is not self._chord and not self._is_in_tremolo:
            # Two chords that alternate are written one after the other, and heard together.
            start = self._tremolo[0].offset
            for note in (*self._tremolo, *self._chord):
                note.offset, note.quarters = start, self.now - start


def _strokes(note: Element, tremolo: Element, quarters: float) -> int:
    """How often a note with tremolo strokes through its stem is struck; 1 if that is not measured."""
    actual, normal = (
        parse_number(note.findtext(f"time-modification/{n}-notes"), 1) for n in ("actual", "normal")
    )
    written = TYPE_QUARTERS.get(note.findtext("type", "").strip(), quarters)
    beams = min(parse_number(tremolo.text, 3), 8)
    stroke_quarters = min(written, 1) / 2**beams * normal / (actual or 1)
    if beams < 1 or stroke_quarters < _SHORTEST_MEASURED_QUARTERS:
        return 1
    return min(max(round(quarters / stroke_quarters), 1), _MOST_STROKES)
