"""Notes in seconds, and the score that holds them."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from syncplayer.arrays import Floats, Ints
from syncplayer.music.bars import BarGrid


class Note(NamedTuple):
    """`release_s` is when the sound is damped: after `end_s` under the pedal. A part is one staff."""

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


@dataclass(frozen=True, eq=False)
class Score:
    """Notes played through, repeats unfolded. A performance captured as MIDI has no `grid`."""

    notes: Notes
    grid: BarGrid | None

    @property
    def duration_s(self) -> float:
        return max(self.notes.duration_s, self.grid.bars[-1].end_s if self.grid else 0.0)
