"""NumPy's own files, read safely while other threads are at work."""

from collections.abc import Callable
from contextlib import suppress
from importlib.resources.abc import Traversable
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

_RETRIES = 5
_Result = TypeVar("_Result")


def read_arrays(path: Traversable) -> dict[str, NDArray[Any]]:
    """Everything in an .npz file."""

    def read() -> dict[str, NDArray[Any]]:
        with path.open("rb") as file, np.load(file) as stored:
            return dict(stored)

    return _retried(read)


def map_array(path: Path) -> NDArray[Any]:
    """An .npy file, left on the disk until it is used."""
    return _retried(lambda: np.asarray(np.load(path, mmap_mode="r")))


def _retried(read: Callable[[], _Result]) -> _Result:
    """NumPy reads headers with `ast`, which in Python 3.11 can fail if another thread uses it meanwhile."""
    for _ in range(_RETRIES):
        with suppress(SystemError):
            return read()
    return read()
