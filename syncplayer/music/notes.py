"""Notes in seconds, and the score that holds them."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from syncplayer.arrays import Floats, Ints, equal_runs
from syncplayer.music.bars import BarGrid

MOST_NOTES = 1_000_000
_MOST_POLYPHONY_OF_A_LINE = 1.5


class Note(NamedTuple):
    """One note. `release_s` is when it is damped: after `end_s` under the pedal. `part` is its staff's
    index.
    """

    start_s: float
    end_s: float
    release_s: float
    pitch: int
    velocity: int = 72
    part: int = 0


@dataclass(frozen=True, eq=False)
class Notes:
    """The fields of `Note` as columns, in order of onset."""

    start_s: Floats
    end_s: Floats
    release_s: Floats
    pitch: Ints
    velocity: Ints
    part: Ints

    @staticmethod
    def of(notes: Iterable[Note]) -> "Notes":
        table = np.array(sorted(notes), dtype=float).reshape(-1, len(Note._fields))
        start_s, end_s, release_s = table[:, :3].T
        pitch, velocity, part = table[:, 3:].T.astype(int)
        return Notes(start_s, end_s, release_s, pitch, velocity, part)

    def __len__(self) -> int:
        return len(self.pitch)

    @property
    def duration_s(self) -> float:
        return float(self.release_s.max(initial=0))

    @property
    def polyphony(self) -> float:
        """How many notes sound at once on average, rests apart."""
        reached_s = np.maximum.accumulate(self.end_s)
        rests_s = np.maximum(self.start_s[1:] - reached_s[:-1], 0).sum()
        sounding_s = reached_s[-1] - self.start_s[0] - rests_s if len(self) else 0
        return float(np.sum(self.end_s - self.start_s) / max(sounding_s, 1e-6))

    @property
    def is_single_line(self) -> bool:
        """Whether this is one voice or part, perhaps with some double stops."""
        return self.polyphony < _MOST_POLYPHONY_OF_A_LINE

    def rest_depth_s(self, times_s: Floats) -> Floats:
        """For each time, the seconds to the nearest note; 0 while one sounds."""
        begun = np.searchsorted(self.start_s, times_s, side="right")
        since_s = times_s - np.append(-np.inf, np.maximum.accumulate(self.end_s))[begun]
        return np.maximum(np.minimum(since_s, np.append(self.start_s, np.inf)[begun] - times_s), 0)

    def bass_line(self) -> list[tuple[float, float, int]]:
        """The start, end and pitch of each stretch in which one note is the lowest held."""
        borders_s = np.unique(np.concatenate([self.start_s, self.end_s]).round(2))
        lowest = np.full(len(borders_s), 128)
        spans = np.searchsorted(borders_s, np.column_stack([self.start_s, self.end_s]).round(2))
        for index in np.argsort(-self.pitch):
            lowest[spans[index, 0] : spans[index, 1]] = self.pitch[index]
        runs = equal_runs(lowest[:-1])
        return [
            (float(borders_s[a]), float(borders_s[b]), int(lowest[a])) for a, b in runs if lowest[a] < 128
        ]


@dataclass(frozen=True, eq=False)
class Score:
    """Notes played through, repeats unfolded. A performance captured as MIDI has no `grid`.

    For each staff, `part_names` has the name of its part and `instruments` a number for its kind of sound.
    `warnings` say where the file may not be played as its writer meant. `key_signatures` has the time
    at which each begins and its number of sharps, negative for flats. `spellings` has a row for each
    written note: its start, its end, and its name as a place on the line of fifths. MIDI files have none.
    """

    notes: Notes
    grid: BarGrid | None
    part_names: tuple[str, ...] = ()
    instruments: tuple[int, ...] = ()
    warnings: tuple[str, ...] = ()
    key_signatures: tuple[tuple[float, int], ...] = ()
    spellings: Floats = field(default_factory=lambda: np.zeros((0, 3)))

    @property
    def staff_names(self) -> list[str]:
        names = []
        for staff, part in enumerate(self.part_names):
            count, before = self.part_names.count(part), self.part_names[:staff].count(part)
            which = ("upper", "lower")[before] if count == 2 else f"staff {before + 1}"
            names.append(part if count == 1 else f"{part}, {which}")
        return names

    @property
    def groups(self) -> dict[str, tuple[int, ...]]:
        """The groups of staves that can be chosen, by name: each part if there are several, then each
        staff.
        """
        staves = range(len(self.part_names))
        parts = {name: tuple(s for s in staves if self.part_names[s] == name) for name in self.part_names}
        return (parts if len(parts) > 1 else {}) | {
            name: (staff,) for staff, name in enumerate(self.staff_names)
        }

    def contrasting_groups(self, first: str, second: str) -> tuple[str, str] | None:
        """Choose two `groups` that share no staff, `first` and `second` if possible; None if there is
        only one.
        """
        if len(groups := self.groups) < 2:
            return None
        first = first if first in groups else next(iter(groups))
        apart = [name for name in groups if not set(groups[name]) & set(groups[first])] or list(groups)
        return first, second if second in apart else apart[0]

    @property
    def duration_s(self) -> float:
        return max(self.notes.duration_s, self.grid.bars[-1].end_s if self.grid else 0.0)
