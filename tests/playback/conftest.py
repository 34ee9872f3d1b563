import pytest

from tests.support.sounds import stored


@pytest.fixture
def sound_of(tmp_path):
    return lambda samples, rate_hz: stored(
        samples, tmp_path / f"{len(list(tmp_path.iterdir()))}.pcm", rate_hz
    )
