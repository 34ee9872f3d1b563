"""Network layers that treat all twelve roots alike, run with NumPy alone.

Their values have the shape (steps, 12 roots, channels).
"""

import math
from collections.abc import Sequence
from importlib.resources.abc import Traversable
from typing import Literal

import numpy as np
from numpy.lib.stride_tricks import as_strided

from syncplayer.arrays import Floats
from syncplayer.formats.array_files import read_arrays

# So many steps fit the processor's cache.
TILE_STEPS = 64
_STEPS_PER_PRODUCT = 4


class Layers:
    """The layers of one file of weights, by name."""

    def __init__(self, path: Traversable) -> None:
        self._weights = {name: weights.astype(np.float32) for name, weights in read_arrays(path).items()}
        self._biases: dict[tuple[str, tuple[int, ...]], Floats] = {}

    def width(self, name: str) -> int:
        return int(self._weights[name].shape[1])

    def linear(self, values: Floats, name: str) -> Floats:
        result = _product(values, self._weights[name])
        result += self._bias(name, result.shape[1:])
        return result

    def by_pitch(self, values: Floats, name: str) -> Floats:
        """A linear layer on (steps, channels, 88). With few channels, it is quicker if pitches come last."""
        result = np.ascontiguousarray(self._weights[name].T) @ values
        result += self._bias(name, result.shape[:0:-1], order="F").T
        return result

    def by_root(self, values: Floats, name: str) -> Floats:
        """One linear layer over all twelve pitch classes, counted from each root in turn."""
        return self.linear(_from_each_root(values), name)

    def slower(self, hidden: Floats, name: str, stride: int) -> Floats:
        """One step from each `stride` steps."""
        groups = hidden.reshape(-1, stride, *hidden.shape[1:]).transpose(0, 2, 1, 3)
        return self.linear(groups.reshape(len(groups), 12, -1), name)

    def add_quicker(self, target: Floats, slow: Floats, name: str) -> None:
        """Add to each step of `target` what the slow step that it belongs to has to say."""
        groups = target.reshape(len(slow), -1, *target.shape[1:]).transpose(0, 2, 1, 3)
        groups += self.linear(slow, name).reshape(groups.shape)

    def stage(self, hidden: Floats, name: str, dilations: Sequence[int]) -> Floats:
        for index, dilation in enumerate(dilations):
            hidden = self._block(hidden, f"{name}{index}", dilation)
        return hidden

    def _bias(self, name: str, shape: tuple[int, ...], order: Literal["C", "F"] = "C") -> Floats:
        """Repeated for a whole step, since NumPy adds one long row much faster than twelve short ones."""
        if (name, shape) not in self._biases:
            self._biases[name, shape] = np.broadcast_to(self._weights[f"{name}_bias"], shape).copy(order)
        return self._biases[name, shape]

    def _block(self, hidden: Floats, name: str, dilation: int) -> Floats:
        """Add what the steps before and after, and the other roots, have to say."""
        result = np.empty_like(hidden)
        for start in range(0, len(hidden), TILE_STEPS):
            tile = hidden[start : start + TILE_STEPS]
            update = self.by_root(self.linear(tile, f"{name}_tell"), f"{name}_listen")
            for part, offset in (("before", -dilation), ("now", 0), ("after", dilation)):
                source = hidden[max(start + offset, 0) : max(start + offset + len(tile), 0)]
                target = update[max(-start - offset, 0) :][: len(source)]
                target += _product(source, self._weights[f"{name}_{part}"])
            mixed = self.linear(np.maximum(update, 0, out=update), f"{name}_mix")
            np.add(tile, mixed, out=result[start : start + TILE_STEPS])
        return result


def _product(values: Floats, matrix: Floats) -> Floats:
    """`values @ matrix`, a few steps at a time, since BLAS multiplies small matrices without copying them."""
    groups = values.reshape(-1, 12 * math.gcd(len(values), _STEPS_PER_PRODUCT), len(matrix))
    return (groups @ matrix).reshape(len(values), 12, matrix.shape[1])


def _from_each_root(values: Floats) -> Floats:
    """For each root, the channels of all pitch classes from it upwards: (steps, 12, 12 × channels)."""
    two_octaves = np.ascontiguousarray(np.concatenate([values, values], axis=1))
    return as_strided(
        two_octaves, (len(values), 12, 12 * values.shape[2]), writeable=False, strides=two_octaves.strides
    )
