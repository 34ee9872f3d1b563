import numpy as np
import pytest

from syncplayer.formats.audio import AudioStream
from syncplayer.formats.pcm import store_sound
from syncplayer.progress import unwatched


@pytest.fixture
def sound_of(tmp_path):
    def store(samples, rate_hz):
        samples = np.asarray(samples, np.float32).reshape(len(samples), -1)
        path = tmp_path / f"{len(list(tmp_path.iterdir()))}.pcm"
        return store_sound(AudioStream(rate_hz, samples.shape[1], 0, iter([samples])), path, unwatched)

    return store
