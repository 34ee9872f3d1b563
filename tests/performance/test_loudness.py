import numpy as np
import pytest

from syncplayer.music.timemap import Segment, TimeMap
from syncplayer.performance.loudness import balance_curves, loudness_curves, loudness_powers
from tests.support.sounds import stored


@pytest.mark.parametrize(("gain", "rate_hz", "slowness"), [(0.9, 22050, 1), (0.02, 48000, 2)])
def test_an_accent_is_as_strong_at_any_level_rate_and_tempo_and_despite_applause(
    tmp_path, gain, rate_hz, slowness
):
    places_s = np.arange(24 * slowness * rate_hz) / rate_hz / slowness
    levels = np.select([places_s > 20, (places_s > 12) & (places_s < 16)], [1, 0.5], 0.05)
    sound = stored(gain * levels * np.sin(2 * np.pi * 500 * slowness * places_s), tmp_path / "a.pcm", rate_hz)
    time_map = TimeMap((Segment.line((0, 20 * slowness), (0, 20)),))
    (curve,) = loudness_curves(loudness_powers(sound), time_map, 1)
    assert np.interp([5, 14, 19.7], curve.places_s, curve.values) == pytest.approx([0, 20, 0], abs=0.2)


def test_balance_is_in_decibels_and_breaks_where_a_part_rests():
    voice, piano = np.repeat([10.0, 0, 0.1], 200), np.ones(600)
    before, after = balance_curves(voice, piano, TimeMap.identity(30), 1)
    assert (np.median(before.values), np.median(after.values)) == pytest.approx((10, -10))
    assert (before.places_s[-1], after.places_s[0]) == pytest.approx((10, 20), abs=0.5)
