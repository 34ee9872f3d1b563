"""A recording's concert pitch, from where its spectral peaks gather within the semitone."""

import numpy as np
import scipy.fft

from syncplayer.arrays import Floats
from syncplayer.music.pitch import CONCERT_A_HZ, cents_to_hz

_WINDOW_S = 0.32
_MOST_WINDOWS = 400
_BAND_HZ = (130, 2100)
_SPREAD_CENTS = 8


def estimate_tuning_hz(signal: Floats, rate_hz: int) -> float:
    """The frequency of A, within 50 cents of 440 Hz; exactly that for silence."""
    size = round(_WINDOW_S * rate_hz)
    if len(signal) < size:
        signal = np.pad(signal, (0, size - len(signal)))
    count = min(_MOST_WINDOWS, 2 * len(signal) // size)
    starts = np.linspace(0, len(signal) - size, count).astype(int)
    windows = signal[starts[:, None] + np.arange(size)] * np.hanning(size).astype(np.float32)
    first, stop = (round(hz * _WINDOW_S) for hz in _BAND_HZ)
    magnitudes = np.abs(scipy.fft.rfft(windows))[:, first:stop]
    levels = np.log(magnitudes + 1e-9)
    below, centre, above = levels[:, :-2], levels[:, 1:-1], levels[:, 2:]
    is_strong = centre > np.log(0.1 * magnitudes.max(axis=1, keepdims=True) + 1e-8)
    is_peak = is_strong & (centre > below) & (centre > above)
    if not is_peak.any():
        return CONCERT_A_HZ
    below, centre, above = below[is_peak], centre[is_peak], above[is_peak]
    bins = np.nonzero(is_peak)[1] + first + 1 + 0.5 * (below - above) / (below - 2 * centre + above)
    cents = 1200 * np.log2(bins / _WINDOW_S / CONCERT_A_HZ)
    # The deviations lie on a circle, so a mean would be wrong near a quarter tone: take the mode.
    histogram = np.bincount(np.round(cents).astype(int) % 100, np.exp(centre / 2), minlength=100)
    distance = (np.arange(100)[:, None] - np.arange(100) + 50) % 100 - 50
    mode = int(np.argmax(np.exp(-0.5 * (distance / _SPREAD_CENTS) ** 2) @ histogram))
    return cents_to_hz((mode + 50) % 100 - 50)
