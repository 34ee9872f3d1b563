"""`syncplayer.harmony.learned.layers` in a form that can learn, with a batch in front. Needs PyTorch."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

_INTERVALS = (torch.arange(12) - torch.arange(12)[:, None]) % 12


class Layers(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.weights = nn.ParameterDict()

    def start_from(self, path: Path) -> None:
        """Take over those stored weights that have a name and a shape of this network's."""
        with np.load(path) as stored:
            for name, own in self.weights.items():
                if name in stored and stored[name].shape == own.shape:
                    own.data.copy_(torch.from_numpy(stored[name]))

    def save(self, path: Path) -> None:
        np.savez_compressed(
            path, **{name: each.detach().half().numpy() for name, each in self.weights.items()}
        )

    def _add(self, name: str, inputs: int, outputs: int, scale: float = 1.0) -> None:
        self.weights[name] = nn.Parameter(scale * torch.randn(inputs, outputs) / inputs**0.5)
        self.weights[f"{name}_bias"] = nn.Parameter(torch.zeros(outputs))

    def _add_block(self, name: str, width: int, told: int) -> None:
        self._add(f"{name}_tell", width, told)
        self._add(f"{name}_listen", 12 * told, width, 0.6)
        for part in ("now", "before", "after"):
            self.weights[f"{name}_{part}"] = nn.Parameter(0.6 * torch.randn(width, width) / width**0.5)
        self._add(f"{name}_mix", width, width, 0.3)

    def _linear(self, values: Tensor, name: str) -> Tensor:
        return product(values, self.weights[name], self.weights[f"{name}_bias"])

    def _by_root(self, values: Tensor, name: str) -> Tensor:
        # Rotating the weights instead of the frames is the same, and much quicker to differentiate.
        rotated = self.weights[name].view(12, values.shape[3], -1)[_INTERVALS].permute(1, 2, 0, 3)
        matrix = rotated.reshape(12 * values.shape[3], -1)
        result = product(values.flatten(2)[:, :, None], matrix, self.weights[f"{name}_bias"].repeat(12))
        return result.reshape(*values.shape[:3], -1)

    def _stage(self, hidden: Tensor, stage: str, dilations: Sequence[int], dropout: float = 0.0) -> Tensor:
        for index, dilation in enumerate(dilations):
            name = f"{stage}{index}"
            across = torch.stack([self.weights[f"{name}_{part}"].T for part in ("before", "now", "after")], 2)
            kernel = across[..., None].contiguous(memory_format=torch.channels_last)
            update = functional.conv2d(
                hidden.permute(0, 3, 1, 2), kernel, None, 1, (dilation, 0), (dilation, 1)
            )
            update = update.permute(0, 2, 3, 1) + self._by_root(
                self._linear(hidden, f"{name}_tell"), f"{name}_listen"
            )
            update = update.relu_()
            if dropout and self.training:
                # Whole channels are dropped, since neighbouring steps and roots would fill in single values.
                update = update * functional.dropout(torch.ones_like(update[:, :1, :1]), dropout)
            hidden = hidden + self._linear(update, f"{name}_mix")
        return hidden


def product(values: Tensor, matrix: Tensor, bias: Tensor | None) -> Tensor:
    """`values @ matrix + bias` as a convolution, which processors do much faster in bfloat16."""
    channels = values.permute(0, 3, 1, 2).contiguous(memory_format=torch.channels_last)
    return functional.conv2d(channels, matrix.T[..., None, None], bias).permute(0, 2, 3, 1)
