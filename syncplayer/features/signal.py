"""The mono signal that analysis listens to."""

import numpy as np
import soxr

from syncplayer.arrays import Floats
from syncplayer.formats.pcm import Sound
from syncplayer.progress import Progress, unwatched


def mono_signal(sound: Sound, rate_hz: int, progress: Progress = unwatched) -> Floats:
    """Float32 at `rate_hz`, with the sound's peak at one."""
    weights = (_channel_weights(sound) / sound.peak).astype(np.float32)
    resampler = soxr.ResampleStream(sound.rate_hz, rate_hz, 1, quality="MQ")
    signal, filled = np.zeros(sound.frames * rate_hz // sound.rate_hz + 2, np.float32), 0
    for index, block in enumerate(sound.blocks()):
        progress(index / len(sound.block_peaks))
        mono = block[:, 0] * weights[0] if sound.channels == 1 else block @ weights
        part = resampler.resample_chunk(mono, last=index == len(sound.block_peaks) - 1)
        signal[filled : filled + len(part)] = part
        filled += len(part)
    return signal[:filled]


def mono_excerpt(sound: Sound, start_s: int, duration_s: int, rate_hz: int) -> Floats:
    """The same for some whole seconds, which begin on a sample at any rate."""
    samples = sound.read((start_s - 1) * sound.rate_hz, (duration_s + 2) * sound.rate_hz)
    mono = samples @ (_channel_weights(sound) / sound.peak).astype(np.float32)
    return soxr.resample(mono, sound.rate_hz, rate_hz, quality="MQ")[rate_hz : (duration_s + 1) * rate_hz]


def _channel_weights(sound: Sound) -> Floats:
    """A transfer with one channel's wires swapped would cancel in the sum; then the difference serves."""
    if sound.channels == 1:
        return np.ones(1)
    left, right = np.concatenate(
        [sound.read(start, 4096) for start in range(0, sound.frames, sound.frames // 16 + 1)]
    ).T
    is_opposed = left @ right < -0.25 * (left @ left + right @ right)
    return np.array([0.5, -0.5 if is_opposed else 0.5])
