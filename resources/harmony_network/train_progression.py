"""Fit the network that reads keys from chord progressions, and write its weights. Needs PyTorch.

usage: python -m resources.harmony_network.train_progression CORPUS WEIGHTS.npz [--steps N]
"""

import argparse
from itertools import islice
from pathlib import Path

import numpy as np
import torch
from torch import Tensor
from torch.nn import functional

from resources.harmony_network.layers import Layers
from resources.harmony_network.pieces import Piece, read_corpus
from resources.harmony_network.progressions import classical_progression, popular_progression
from syncplayer.harmony.learned.progression import CHANNELS, DILATIONS, progression_features
from syncplayer.harmony.network_classes import (
    CHORD_TONES,
    IGNORED,
    NO_CHORD_CLASS,
    TRIAD_CLASSES,
    chord_class,
    key_class,
)
from syncplayer.music.chord import Chord, parse_harte
from syncplayer.music.key import parse_key
from syncplayer.music.pitch import pitch_class

_WIDTH, _TOLD = 32, 4
_CROPS, _CROP_CHORDS = 8, 128
_MADE_UP_COUNT, _MADE_UP_FRACTION, _POP_WEIGHT = 400, 0.3, 0.08


class ProgressionNetwork(Layers):
    def __init__(self) -> None:
        super().__init__()
        self._add("root", 12 * CHANNELS, _WIDTH)
        for index in range(len(DILATIONS)):
            self._add_block(f"key{index}", _WIDTH, _TOLD)
        self._add("out", _WIDTH, 2, 0.3)

    def forward(self, features: Tensor) -> Tensor:
        hidden = functional.dropout(self._by_root(features, "root").relu(), 0.1, self.training)
        return self._linear(self._stage(hidden, "key", DILATIONS), "out").transpose(2, 3).flatten(2)


def table_of(rows: list[tuple[Chord, int, float]]) -> np.ndarray:
    """A row for each chord that the network knows: class, bass, key class and hundredths of a second."""
    table = np.array(
        [(chord_class(chord), pitch_class(chord.bass_note or 0), key, 1 + 100 * s) for chord, key, s in rows],
        int,
    )
    return table[(table[:, 0] != IGNORED) & (table[:, 0] != NO_CHORD_CLASS)]


def analysed_table(piece: Piece) -> np.ndarray:
    rows = []
    for label in piece.chords:
        key = piece.keys.at(label.middle_s)
        number = key_class(parse_key(key.text)) if key and ":" in key.text else IGNORED
        rows.append((parse_harte(label.text), number, label.end_s - label.start_s))
    return table_of(rows)


def made_up_table(rng: np.random.Generator) -> np.ndarray:
    progression = (classical_progression if rng.random() < 0.85 else popular_progression)(rng, 4)
    harmonies = islice(progression, int(rng.integers(30, 150)))
    return table_of([(each.chord, key_class(each.key), each.beats / 2) for each in harmonies])


def misheard(table: np.ndarray, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    """Features and keys of a piece or an excerpt, with the mistakes that a recogniser makes."""
    if rng.random() < 0.25:
        table = table[rng.integers(len(table) // 2 + 1) :][: rng.integers(16, 200)]
    chords, basses, keys, lengths = table[
        (rng.random(len(table)) > 0.1) | (table[:, 3] >= np.median(table[:, 3]))
    ].T
    chords = np.where(rng.random(len(chords)) < 0.15, TRIAD_CLASSES[chords], chords)
    for index in np.flatnonzero(rng.random(len(chords)) < 0.06):
        chords[index] = rng.choice(
            np.flatnonzero(CHORD_TONES[:, CHORD_TONES[chords[index]]].sum(axis=1) >= 2)
        )
    basses = np.where(rng.random(len(chords)) < 0.2, chords % 12, basses)
    starts = np.flatnonzero(np.diff(chords * 12 + basses, prepend=-1))
    lengths_s = np.add.reduceat(lengths, starts) / 100 * np.exp(rng.normal(0, 0.2, len(starts)))
    return progression_features(chords[starts], basses[starts], lengths_s), keys[starts]


def batch(tables: list[np.ndarray], weights: np.ndarray, rng: np.random.Generator) -> tuple[Tensor, Tensor]:
    features = np.zeros((_CROPS, _CROP_CHORDS, 12, CHANNELS), np.float32)
    keys = np.full((_CROPS, _CROP_CHORDS), IGNORED)
    for row, index in enumerate(rng.choice(len(tables), _CROPS, p=weights)):
        own_features, own_keys = misheard(tables[index], rng)
        first = int(np.clip(rng.uniform(-0.2, 1.2), 0, 1) * max(len(own_keys) - _CROP_CHORDS, 0))
        crop, count = slice(first, first + _CROP_CHORDS), min(len(own_keys), _CROP_CHORDS)
        features[row, :count], keys[row, :count] = own_features[crop], own_keys[crop]
    return torch.from_numpy(features), torch.from_numpy(keys)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpus", type=Path)
    parser.add_argument("weights", type=Path)
    parser.add_argument("--steps", type=int, default=1600)
    args = parser.parse_args()
    torch.manual_seed(1)
    rng, pieces = np.random.default_rng(1), read_corpus(args.corpus, freely_licensed=True)
    tables = [*map(analysed_table, pieces), *(made_up_table(rng) for _ in range(_MADE_UP_COUNT))]
    weights = np.array(
        [len(each.chords) ** 0.5 * (_POP_WEIGHT if each.style == "band" else 1) for each in pieces]
    )
    weights *= (1 - _MADE_UP_FRACTION) / weights.sum()
    weights = np.append(weights, np.full(_MADE_UP_COUNT, _MADE_UP_FRACTION / _MADE_UP_COUNT))
    model = ProgressionNetwork()
    optimiser = torch.optim.AdamW(model.parameters(), weight_decay=0.15, fused=True)
    schedule = torch.optim.lr_scheduler.OneCycleLR(optimiser, 5e-3, args.steps, pct_start=0.1)
    for _ in range(args.steps):
        features, keys = batch(tables, weights, rng)
        with torch.autocast("cpu", torch.bfloat16):
            logits = model(features).float()
        optimiser.zero_grad()
        functional.cross_entropy(logits.flatten(0, 1), keys.flatten(), ignore_index=IGNORED).backward()
        torch.nn.utils.clip_grad_norm_(model.parameters(), 1)
        optimiser.step()
        schedule.step()
    model.save(args.weights)


if __name__ == "__main__":
    main()
