"""Samples as a stored sound."""

import numpy as np

from syncplayer.formats.audio import AudioStream
from syncplayer.formats.pcm import store_sound
from syncplayer.progress import unwatched


def stored(samples, path, rate_hz=22050):
    samples = np.asarray(samples, np.float32).reshape(len(samples), -1)
    return store_sound(
        AudioStream(rate_hz, samples.shape[1], len(samples) / rate_hz, iter([samples])), path, unwatched
    )
