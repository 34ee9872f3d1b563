import numpy as np
import pytest

from syncplayer.features.spectrogram import ANALYSIS_RATE_HZ, FRAME_RATE_HZ, LOWEST_PITCH, pitch_spectrogram
from syncplayer.features.tuning import estimate_tuning_hz

TIMES_S = np.arange(3 * ANALYSIS_RATE_HZ) / ANALYSIS_RATE_HZ


def tones(pitches, a_hz=440):
    return sum(
        0.3 * np.sin(2 * np.pi * a_hz * 2 ** ((pitch - 69) / 12) * TIMES_S) for pitch in pitches
    ).astype(np.float32)


@pytest.mark.parametrize("pitch", [33, 45, 51, 52, 69, 75, 76, 100])
def test_a_tone_shows_on_its_key_from_the_moment_it_starts(pitch):
    levels = pitch_spectrogram(tones([pitch], 431) * (TIMES_S >= 1), 431).sustained.astype(float)
    assert levels[100].argmax() == pitch - LOWEST_PITCH
    assert np.argmax(
        levels[:, pitch - LOWEST_PITCH] > 0.6 * levels[100].max()
    ) / FRAME_RATE_HZ == pytest.approx(1, abs=0.03)


@pytest.mark.parametrize("cents", range(-95, 100, 19))
def test_tuning_is_found_within_the_semitone(cents):
    found = 1200 * np.log2(
        estimate_tuning_hz(tones([55, 64, 72], 440 * 2 ** (cents / 1200)), ANALYSIS_RATE_HZ) / 440
    )
    assert abs(found) <= 50
    assert abs((found - cents + 50) % 100 - 50) <= 2


def test_silence_is_in_tune():
    assert estimate_tuning_hz(np.zeros(10, np.float32), ANALYSIS_RATE_HZ) == 440
