"""The theses' ways to measure energy per pitch.

Each takes a mono signal at `RATE_HZ` and gives frames by 120 MIDI pitches, from pitch 0. Frame `n` is
centred on the middle of the tenth of a second that starts at `n / 10`.
"""

from collections.abc import Iterator

import numpy as np
import scipy.fft
import soxr

from syncplayer.arrays import Floats
from syncplayer.features.spectrogram import POOLED_RATE_HZ
from syncplayer.music.pitch import pitch_to_hz
from syncplayer.progress import Progress, unwatched

RATE_HZ = 22050
PITCHES = 120
_FILTER_RATES_HZ = {882: range(21, 60), 4410: range(60, 96), 22050: range(96, 109)}
_FILTER_Q = 25
_STFT_WINDOW = 4096
_CONSTANT_Q_BINS = 36
_BLOCK_FRAMES = 500


def frame_times_s(signal: Floats) -> Floats:
    return (np.arange(max(len(signal) * POOLED_RATE_HZ // RATE_HZ, 1)) + 0.5) / POOLED_RATE_HZ


def windows_at(
    signal: Floats, rate_hz: float, times_s: Floats, size: int, progress: Progress = unwatched
) -> Iterator[Floats]:
    """Blocks of frames by `size` samples, centred on the times."""
    padded = np.pad(signal, (size // 2, size + round(rate_hz)))
    for first in range(0, len(times_s), _BLOCK_FRAMES):
        progress(first / len(times_s))
        starts = np.round(times_s[first : first + _BLOCK_FRAMES] * rate_hz).astype(int)
        yield np.lib.stride_tricks.sliding_window_view(padded, size)[starts]


def filter_bank(
    signal: Floats, tuning_hz: float, progress: Progress = unwatched, window_s: float = 0.2
) -> Floats:
    """Ewert's elliptic filters of order eight, run forwards and backwards at three rates."""
    from scipy.signal import ellip, sosfiltfilt

    times_s = frame_times_s(signal)
    energies = np.zeros((len(times_s), PITCHES), np.float32)
    for rate_hz, pitches in _FILTER_RATES_HZ.items():
        resampled = np.pad(soxr.resample(signal, RATE_HZ, rate_hz), (0, rate_hz))
        starts, stops = (
            np.maximum(np.round((times_s + side * window_s) * rate_hz), 0).astype(int) for side in (-0.5, 0.5)
        )
        for pitch in pitches:
            progress((pitch - 21) / 88)
            band_hz = pitch_to_hz(pitch, tuning_hz) * (1 + np.array([-0.5, 0.5]) / _FILTER_Q)
            band = sosfiltfilt(ellip(4, 1, 50, band_hz, "bandpass", fs=rate_hz, output="sos"), resampled)
            sums = np.concatenate([[0], np.cumsum(band**2)])
            energies[:, pitch] = (sums[stops] - sums[starts]) / (window_s * rate_hz)
    return energies


def short_time_fourier(signal: Floats, tuning_hz: float, progress: Progress = unwatched) -> Floats:
    """Every bin counts for the pitch that it is nearest to."""
    pitches = _nearest_pitches(np.fft.rfftfreq(_STFT_WINDOW, 1 / RATE_HZ), tuning_hz)
    pooling = (pitches[:, None] == np.arange(PITCHES)).astype(np.float32)
    window = np.hanning(_STFT_WINDOW).astype(np.float32)
    blocks = windows_at(signal, RATE_HZ, frame_times_s(signal), _STFT_WINDOW, progress)
    return np.vstack([np.abs(scipy.fft.rfft(block * window)) ** 2 @ pooling for block in blocks])


def instantaneous_frequency(signal: Floats, tuning_hz: float, progress: Progress = unwatched) -> Floats:
    """Only tonal bins count: those whose phase advances at the same frequency as their neighbours'."""
    window, rows = np.hanning(_STFT_WINDOW).astype(np.float32), []
    for block in windows_at(signal, RATE_HZ, frame_times_s(signal), _STFT_WINDOW + 1, progress):
        now, later = (
            scipy.fft.rfft(each * window)[:, : _STFT_WINDOW // 5] for each in (block[:, :-1], block[:, 1:])
        )
        hz = np.angle(later * now.conj()) * RATE_HZ / (2 * np.pi)
        is_tonal = np.abs(hz[:, 2:] - hz[:, :-2]) < 0.5 * RATE_HZ / _STFT_WINDOW
        cells = np.arange(len(block))[:, None] * PITCHES + np.clip(
            _nearest_pitches(hz[:, 1:-1], tuning_hz), 0, PITCHES - 1
        )
        powers = np.abs(now[:, 1:-1]) ** 2
        rows.append(np.bincount(cells[is_tonal], powers[is_tonal], len(block) * PITCHES).reshape(-1, PITCHES))
    return np.vstack(rows).astype(np.float32)


def constant_q(signal: Floats, lowest_hz: float, octaves: int, progress: Progress = unwatched) -> Floats:
    """Magnitudes, 36 bins to the octave. One kernel serves each octave, at half the rate of the last."""
    times_s, rate_hz, quality = frame_times_s(signal), float(RATE_HZ), 1 / (2 ** (1 / _CONSTANT_Q_BINS) - 1)
    while rate_hz > 6 * lowest_hz * 2**octaves:
        signal, rate_hz = soxr.resample(signal, 2, 1), rate_hz / 2
    cycles = lowest_hz * 2 ** (octaves - 1 + np.arange(_CONSTANT_Q_BINS) / _CONSTANT_Q_BINS) / rate_hz
    lengths = quality / cycles
    offsets = np.arange(int(lengths[0]) + 1)[:, None] - (int(lengths[0]) + 1) // 2
    hamming = (0.54 + 0.46 * np.cos(2 * np.pi * offsets / lengths)) * (np.abs(offsets) <= lengths / 2)
    kernel = (hamming * np.exp(-2j * np.pi * cycles * offsets) / lengths).astype(np.complex64)
    bands = []
    for octave in range(octaves):
        progress(octave / octaves)
        bands.append(
            np.vstack([np.abs(block @ kernel) for block in windows_at(signal, rate_hz, times_s, len(kernel))])
        )
        signal, rate_hz = soxr.resample(signal, 2, 1), rate_hz / 2
    return np.hstack(bands[::-1])


def constant_q_pitches(signal: Floats, tuning_hz: float, progress: Progress = unwatched) -> Floats:
    """Pitches 24 to 107, each from the three bins around it."""
    magnitudes = constant_q(signal, pitch_to_hz(24 - 1 / 3, tuning_hz), 7, progress)
    return np.pad((magnitudes**2).reshape(len(magnitudes), -1, 3).sum(axis=2), ((0, 0), (24, PITCHES - 108)))


def _nearest_pitches(hz: Floats, tuning_hz: float) -> Floats:
    return np.round(69 + 12 * np.log2(np.maximum(hz, 1) / tuning_hz)).astype(int)
