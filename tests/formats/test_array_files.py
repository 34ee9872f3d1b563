import ast
import gc
import sys

import numpy as np
import pytest

from syncplayer.formats.array_files import map_array, read_arrays


@pytest.fixture
def interruptions():
    """Parses Python in the middle of the first parse, as another thread may when garbage is collected."""
    frames, thresholds = [], gc.get_threshold()

    def interrupt(*_):
        frame = sys._getframe(1)
        if frame.f_code is ast.parse.__code__ and frames[:1] in ([], [frame]):
            frames.append(frame)
            ast.parse("1")

    gc.callbacks.append(interrupt)
    gc.set_threshold(1)
    yield frames
    gc.set_threshold(*thresholds)
    gc.callbacks.remove(interrupt)


@pytest.fixture
def folder(tmp_path):
    np.savez(tmp_path / "both.npz", pitches=[60, 64], times_s=[0.5])
    np.save(tmp_path / "one.npy", [60, 64])
    return tmp_path


def test_arrays_are_read_although_something_else_parses_meanwhile(folder, interruptions):
    stored = read_arrays(folder / "both.npz")
    assert {name: each.tolist() for name, each in stored.items()} == {"pitches": [60, 64], "times_s": [0.5]}
    assert interruptions


def test_an_array_is_mapped_although_something_else_parses_meanwhile(folder, interruptions):
    assert map_array(folder / "one.npy").tolist() == [60, 64]
    assert interruptions
