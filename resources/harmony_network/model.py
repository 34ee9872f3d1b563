"""`syncplayer.harmony.network` in a form that can learn, with its names for the weights. Needs PyTorch."""

from itertools import pairwise

import torch
from torch import Tensor, nn

from resources.harmony_network.layers import Layers, product
from syncplayer.features.salience import chroma_matrix
from syncplayer.features.spectrogram import PITCH_COUNT
from syncplayer.harmony import network
from syncplayer.harmony.learned.notation import NOTATION_CHANNELS
from syncplayer.harmony.network_classes import QUALITIES

_OVERTONE_WIDTH = 32
# By stage: the channels for each root, those that it tells the other roots, and the dropout.
_WIDTHS = {"frame": 48, "chord": 64, "phrase": 96}
_TOLD = {"frame": 4, "chord": 8, "phrase": 8}
_DROPOUT = {"frame": 0.0, "frame_again": 0.0, "chord": 0.1, "chord_again": 0.1, "phrase": 0.25}
_REGISTERS, _OCTAVES = torch.tensor(network.register_folder()), torch.tensor(chroma_matrix())


class Network(Layers):
    def __init__(self) -> None:
        super().__init__()
        self._add("overtones", network.VIEW_COUNT, _OVERTONE_WIDTH)
        self.weights["overtones_bias"] = nn.Parameter(torch.zeros(PITCH_COUNT, _OVERTONE_WIDTH))
        self._add("weigh", _OVERTONE_WIDTH, _OVERTONE_WIDTH)
        self._add("judge", _OVERTONE_WIDTH, 3)
        self.weights["judge_bias"].data += torch.tensor([-2.5, 0.2, 0.2])
        self._add("rejudge", _OVERTONE_WIDTH, 3, 0)
        self._add("root", 12 * 14, _WIDTHS["frame"])
        self._add("notation", 12 * NOTATION_CHANNELS, _WIDTHS["frame"], 0)
        # Blank notation must be the same as none. The channel that is always one stands in for the bias.
        self.weights["notation_bias"].requires_grad = False
        for stage, dilations in network.DILATIONS.items():
            pace = stage.removesuffix("_again")
            for index in range(len(dilations)):
                self._add_block(f"{stage}{index}", _WIDTHS[pace], _TOLD[pace])
        for quick, slow in pairwise(_WIDTHS):
            self._add(f"to_{slow}", network.STRIDES[slow] * _WIDTHS[quick], _WIDTHS[slow])
            self._add(f"from_{slow}", _WIDTHS[slow], network.STRIDES[slow] * _WIDTHS[quick], 0.3)
        # After the network's own outputs come beat and downbeat, which only teach it to mind the metre.
        self._add("out", _WIDTHS["frame"], len(QUALITIES) + 7, 0.3)

    def forward(
        self, magnitudes: Tensor, notation: Tensor | None, learns_notes: bool = False
    ) -> tuple[Tensor, Tensor]:
        """The logits of all outputs by root, and those of the notes."""
        with torch.set_grad_enabled(learns_notes):
            folded, notes = self._heard(magnitudes)
        frames = self._by_root(folded, "root")
        if notation is not None:
            frames = frames + self._by_root(notation, "notation")
        frames = self._named_stage(frames.relu(), "frame")
        chords = self._named_stage(self._slower(frames, "chord"), "chord")
        phrases = self._named_stage(self._slower(chords, "phrase"), "phrase")
        chords = self._named_stage(chords + self._quicker(phrases, "phrase"), "chord_again")
        frames = self._named_stage(frames + self._quicker(chords, "chord"), "frame_again")
        return self._linear(frames, "out").float(), notes

    def _slower(self, hidden: Tensor, stage: str) -> Tensor:
        groups = hidden.unflatten(1, (-1, network.STRIDES[stage])).transpose(2, 3).flatten(3)
        return self._linear(groups, f"to_{stage}")

    def _quicker(self, hidden: Tensor, stage: str) -> Tensor:
        groups = self._linear(hidden, f"from_{stage}").unflatten(3, (network.STRIDES[stage], -1))
        return groups.transpose(2, 3).flatten(1, 2)

    def _heard(self, magnitudes: Tensor) -> tuple[Tensor, Tensor]:
        levels = torch.log1p(network.COMPRESSION * magnitudes).numpy()
        views = torch.stack([torch.from_numpy(network.pitch_views(each)).bfloat16() for each in levels])
        first = product(views.transpose(2, 3), self.weights["overtones"], None)
        first = (first + self.weights["overtones_bias"].to(first.dtype)).relu_()
        judged = self._linear(first, "judge") + self._linear(self._linear(first, "weigh").relu(), "rejudge")
        logits, *others = judged.float().unbind(3)
        notes = logits.sigmoid()
        below = notes.cumsum(2) - notes
        edges = notes * (-2 * below).exp(), notes * (-2 * (notes.sum(2, keepdim=True) - below - notes)).exp()
        folded = [(each @ _REGISTERS).unflatten(2, (12, 4)) for each in (notes, *(x.relu() for x in others))]
        return torch.cat([*folded, *((each @ _OCTAVES)[..., None] for each in edges)], dim=3), logits

    def _named_stage(self, hidden: Tensor, name: str) -> Tensor:
        return self._stage(hidden, name, network.DILATIONS[name], _DROPOUT[name])
