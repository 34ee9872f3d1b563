"""What a person has said about the bars, and which of their marks are one bar after another."""

from dataclasses import dataclass

import numpy as np

from syncplayer.arrays import Floats, Ints, true_runs
from syncplayer.music.bars import BarMark, Metre

# Marks further apart are never one bar, and the neighbouring bars of a run differ by less than this factor.
_LONGEST_BAR_S, _RUN_LEEWAY = 20.0, 1.35
# So many marks in a row settle the length of the bars, and the others are then found. Fewer may be
# corrections around a fermata.
SHORTEST_RUN = 5
# Two marks that lie closer than this mean the same bar line.
SAME_BAR_LINE_S = 0.35
_SLOW_BAR_S = 3.2


@dataclass(frozen=True)
class BarHints:
    """Times are in seconds on the clock of the activations, and rising.

    `marks` and `beats_s` are fixed points, and no bar begins at `removed_s`. `bar_length_s` is the usual
    length of a bar; without it, runs of marks give that. The bar line comes `shift_beats` after the beat that
    sounds strongest.
    """

    marks: tuple[BarMark, ...] = ()
    beats_s: tuple[float, ...] = ()
    removed_s: tuple[float, ...] = ()
    metre: Metre | None = None
    bar_length_s: float | None = None
    shift_beats: int = 0

    @property
    def downbeats_s(self) -> Floats:
        return np.array([mark.time_s for mark in self.marks], float)

    @property
    def gives_length(self) -> bool:
        return bool(self.bar_length_s or runs_of_bars(self.downbeats_s))

    @property
    def listening_speed(self) -> int:
        """2 if the bars are known to be so slow that the network finds them better at twice the tempo."""
        lengths_s = [np.median(np.diff(self.downbeats_s[run])) for run in runs_of_bars(self.downbeats_s)]
        return 2 if (self.bar_length_s or min(lengths_s, default=0)) > _SLOW_BAR_S else 1


def runs_of_bars(downbeats_s: Floats) -> list[Ints]:
    """The indices of each run of marks that are so evenly spaced that they must be one bar after another."""
    lengths_s = np.diff(downbeats_s)
    is_alike = np.abs(np.diff(np.log(np.maximum(lengths_s, 1e-3)))) < np.log(_RUN_LEEWAY)
    is_alike &= np.maximum(lengths_s[:-1], lengths_s[1:]) < _LONGEST_BAR_S
    runs = [np.arange(start, stop + 2) for start, stop in true_runs(is_alike)]
    return [run for run in runs if len(run) >= SHORTEST_RUN]


def usual_length_s(lengths_s: Floats) -> float:
    """The median by time, so that a minute of short bars counts no more than a minute of long ones."""
    ordered_s = np.sort(lengths_s)
    return float(ordered_s[np.searchsorted(np.cumsum(ordered_s), ordered_s.sum() / 2)])
