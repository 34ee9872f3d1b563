"""Samples as a stored sound, and as an MP3."""

import av
import numpy as np

from syncplayer.formats.audio import AudioStream
from syncplayer.formats.pcm import store_sound
from syncplayer.progress import unwatched


def stored(samples, path, rate_hz=22050):
    samples = np.asarray(samples, np.float32).reshape(len(samples), -1)
    return store_sound(
        AudioStream(rate_hz, samples.shape[1], len(samples) / rate_hz, iter([samples])), path, unwatched
    )


def write_mp3(path, samples, rate_hz, bits_per_s):
    with av.open(str(path), "w") as container:
        stream = container.add_stream("libmp3lame", rate=rate_hz, layout="mono", bit_rate=bits_per_s)
        frame = av.AudioFrame.from_ndarray(samples.astype(np.float32)[None], format="fltp", layout="mono")
        frame.sample_rate, frame.pts = rate_hz, 0
        container.mux([*stream.encode(frame), *stream.encode(None)])
