"""Tempo curves: Konz's fixed window on an alignment that runs straight between attacks."""

from dataclasses import dataclass

import numpy as np

from syncplayer.arrays import Floats, Ints
from syncplayer.music.bars import BarGrid, played_points
from syncplayer.music.timemap import Segment, TimeMap

DEFAULT_WINDOW_S = 3.0
_RELATIVE_STEP_S = 0.25


@dataclass(frozen=True, eq=False)
class TempoCurve:
    """One unbroken stretch. `tempi` are beats per minute, and `beats` index the grid's; or, without bars,
    `tempi` are percent of the axis's tempo and `beats` is empty.
    """

    times_s: Floats
    places_s: Floats
    tempi: Floats
    reliability: Floats
    beats: Ints


def tempo_curves(
    time_map: TimeMap, grid: BarGrid | None, last_attack_s: float, window_s: float = DEFAULT_WINDOW_S
) -> list[TempoCurve]:
    """A curve for each segment. How long the axis's last chord rings says nothing about tempo."""
    curves = (_curve(segment, grid, last_attack_s, window_s) for segment in time_map)
    return [curve for curve in curves if curve]


def _curve(
    segment: Segment, grid: BarGrid | None, last_attack_s: float, window_s: float
) -> TempoCurve | None:
    span_s = segment.place_span_s[0], min(segment.place_span_s[1], last_attack_s)
    if grid:
        beats, _ = played_points(grid.beat_borders_s[:-1], TimeMap((segment,)))
        beats = beats[grid.beat_borders_s[beats] <= last_attack_s + 0.01]
        places_s, scale_s, counts = grid.beat_borders_s[beats], grid.beat_borders_s, grid.beat_counts
    else:
        beats, places_s = np.zeros(0, int), np.arange(*span_s, _RELATIVE_STEP_S)
        scale_s = counts = np.array(segment.place_span_s)
    first, last = np.interp(span_s, scale_s, counts)
    if not len(places_s) or last - first < 1e-3:
        return None

    def time_s(count: Floats) -> Floats:
        return np.interp(np.interp(count, counts, scale_s), segment.places_s, segment.times_s)

    # The window is so many beats: those that take `window_s` at the mean tempo, and at least one.
    half = max(window_s * (last - first) / float(np.ptp(time_s(np.array([first, last])))), 1) / 2
    centres = np.clip(np.interp(places_s, scale_s, counts), first, last)
    low, high = np.maximum(centres - half, first), np.minimum(centres + half, last)
    tempi = (60 if grid else 100) * (high - low) / (time_s(high) - time_s(low))
    reliability = np.interp(places_s, segment.places_s, segment.reliability)
    return TempoCurve(time_s(centres), places_s, tempi, reliability, beats)
