import numpy as np
import pytest

from syncplayer.music.bars import BarGrid, BarMark, Metre
from syncplayer.music.timemap import Segment, TimeMap
from syncplayer.performance.tempo import tempo_curves

GRID = BarGrid.from_downbeats([BarMark(2.0 * index, str(index + 1)) for index in range(20)], 40, Metre())
# The first ten bars at 60 beats a minute and the rest at 240, then the first five again at 120.
TIME_MAP = TimeMap(
    (Segment(np.array([0.0, 40, 50]), np.array([0.0, 20, 40]), np.ones(3)), Segment.line((50, 60), (0, 10)))
)


def test_beats_per_minute_with_a_break_at_the_jump():
    first, second = tempo_curves(TIME_MAP, GRID, 39.5)
    assert first.tempi[:36] == pytest.approx(60)
    assert first.tempi[44:] == pytest.approx(240)
    assert (len(second.tempi), second.times_s[0]) == (20, 50)
    assert second.tempi == pytest.approx(120)


def test_without_bars_tempo_is_relative_to_the_axis():
    first, _ = tempo_curves(TIME_MAP, None, 40)
    assert np.interp([5, 35], first.places_s, first.tempi) == pytest.approx([50, 200])


def test_a_last_chord_that_rings_on_does_not_slow_the_end():
    ringing = TimeMap((Segment(np.array([0.0, 38, 60]), np.array([0.0, 38, 40]), np.ones(3)),))
    assert tempo_curves(ringing, GRID, 38)[0].tempi == pytest.approx(120)
