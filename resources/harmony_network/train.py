"""Fit the network to rendered rounds, and write its weights. Needs PyTorch.

usage: python -m resources.harmony_network.train ROUNDS WEIGHTS.npz [--steps N] [--start-from WEIGHTS.npz]
       [--only-scores]

It keeps a checkpoint beside the weights, and carries on from it when started again.
"""

import argparse
from pathlib import Path

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from resources.harmony_network.model import Network
from syncplayer.features.salience import transposed
from syncplayer.harmony.network_classes import IGNORED, NO_CHORD_CLASS, QUALITIES

Rounds = dict[str, np.ndarray]
Batch = dict[str, Tensor]

_CROPS, _HEARD_CROPS, _CROP_FRAMES = 7, 5, 400
_LEARNING_RATE, _WARM_UP_STEPS, _COOLING_FRACTION = 2e-3, 100, 0.7
_STEPS_PER_CHECKPOINT = 1000
# The layers that hear notes are small and soon right, but cost a third of a step.
_STEPS_PER_NOTE_LESSON = 6


def measures(model: Network, batch: Batch, learns_notes: bool = False) -> tuple[Tensor, list[float]]:
    """The loss, and the fractions of chords, bass notes and keys that are right."""
    with torch.autocast("cpu", torch.bfloat16):
        outputs, notes = model(batch["magnitudes"], batch.get("notation"), learns_notes)
    by_output, count = outputs.transpose(2, 3), len(QUALITIES)
    no_chord = by_output[:, :, count].mean(2, keepdim=True)
    heads = {
        "chords": torch.cat([by_output[:, :, :count].flatten(2), no_chord], dim=2),
        "basses": by_output[:, :, count + 1],
        "keys": by_output[:, :, count + 3 : count + 5].flatten(2),
    }
    loss = 6 * functional.binary_cross_entropy_with_logits(notes, batch["notes"].float())
    right = []
    for (name, logits), weight in zip(heads.items(), (1, 0.3, 0.5), strict=True):
        truth = batch[name].long()
        losses = functional.cross_entropy(
            logits.flatten(0, 1), truth.flatten(), ignore_index=IGNORED, reduction="none"
        )
        loss += weight * losses.mean()
        right.append(float((logits.argmax(2) == truth)[truth != IGNORED].float().mean()))
    labels = batch["chords"].long() * 13 + batch["basses"] * (batch["chords"] != NO_CHORD_CLASS)
    is_known = (batch["chords"][:, 1:] != IGNORED) & (batch["chords"][:, :-1] != IGNORED)
    changes = by_output[:, 1:, count + 2].mean(2)
    loss += 2 * functional.binary_cross_entropy_with_logits(
        changes, (labels.diff() != 0).float(), is_known.float()
    )
    if "beats" in batch:
        is_marked = batch["beats"][..., None] >= torch.tensor([1, 2])
        loss += functional.binary_cross_entropy_with_logits(by_output[:, :, -2:].mean(3), is_marked.float())
    return loss, right


def read_rounds(folder: Path, pattern: str) -> Rounds:
    rounds = [np.load(path) for path in sorted(folder.glob(pattern))]
    return {name: np.concatenate([each[name] for each in rounds]) for name in rounds[0] if name != "lengths"}


def crop(rounds: Rounds, rng: np.random.Generator, is_varied: bool) -> Rounds:
    """A stretch of the rounds. A varied one has another tempo, pitch and tone colour."""
    pace = np.exp(rng.uniform(-0.2, 0.2)) if is_varied else 1
    positions = rng.integers(len(rounds["keys"]) - 2 * _CROP_FRAMES) + pace * np.arange(_CROP_FRAMES)
    stretch = {name: values[np.round(positions).astype(int)] for name, values in rounds.items()}
    stretch["magnitudes"] = stretch["magnitudes"].astype(np.float32)
    if "notation" in stretch:
        stretch["notation"] = stretch["notation"] * np.float32(0.01)
    if is_varied:
        # A beat must not be lost or doubled with the frames that another tempo skips or repeats.
        first = int(positions[0])
        marked = np.flatnonzero(rounds["beats"][first : int(positions[-1])])
        stretch["beats"] = np.zeros_like(stretch["beats"])
        frames = np.round((first + marked - positions[0]) / pace).clip(0).astype(int)
        stretch["beats"][frames] = rounds["beats"][first + marked]
        shift = int(rng.integers(-2, 3))
        colour = np.interp(np.arange(88), np.linspace(0, 87, 7), rng.normal(0, 0.25, 7)) + rng.normal(
            0, 0.1, 88
        )
        stretch["magnitudes"] = transposed(stretch["magnitudes"], shift) * np.exp(colour, dtype=np.float32)
        stretch["notes"] = transposed(stretch["notes"], shift)
        for name in ("chords", "basses", "keys"):
            classes = stretch[name].astype(int)
            has_root = (classes != IGNORED) & (classes != NO_CHORD_CLASS)
            stretch[name] = np.where(has_root, classes // 12 * 12 + (classes + shift) % 12, classes)
    return stretch


def batch_of(crops: list[Rounds]) -> Batch:
    """Crops of recordings get blank notation if any crop is of a score."""
    notations = [each["notation"] for each in crops if "notation" in each]
    blank = {"notation": np.zeros_like(notations[0])} if notations else {}
    crops = [blank | each for each in crops]
    return {name: torch.from_numpy(np.stack([each[name] for each in crops])) for name in crops[0]}


def optimisers_of(model: Network) -> list[torch.optim.Optimizer]:
    """Muon for the hidden matrices, on which it needs far fewer steps, and AdamW for the rest."""
    matrices, others = [], []
    for name, weights in model.weights.items():
        is_hidden = weights.ndim == 2 and min(weights.shape) >= 48
        (matrices if is_hidden and not name.endswith("bias") else others).append(weights)
    return [
        torch.optim.Muon(matrices, weight_decay=0.1, adjust_lr_fn="match_rms_adamw"),
        torch.optim.AdamW(others, weight_decay=0.02, betas=(0.9, 0.98), fused=True),
    ]


def report(model: Network, held_out: dict[str, list[Batch]], step: int) -> None:
    with torch.no_grad():
        for kind, batches in held_out.items():
            right = np.nanmean([measures(model.eval(), batch)[1] for batch in batches], axis=0)
            print(step, kind, "held-out chords, basses, keys:", right.round(3), flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("rounds", type=Path)
    parser.add_argument("weights", type=Path)
    parser.add_argument("--steps", type=int, default=10000)
    parser.add_argument("--start-from", type=Path)
    parser.add_argument("--only-scores", action="store_true", help="adapt it gently to reading scores")
    args = parser.parse_args()
    heard_crops = 0 if args.only_scores else _HEARD_CROPS
    learning_rate = _LEARNING_RATE / 4 if args.only_scores else _LEARNING_RATE
    torch.manual_seed(1)
    torch.set_flush_denormal(True)
    rng, held_out = np.random.default_rng(1), {}
    for kind in ("heard", "written"):
        rounds = read_rounds(args.rounds, f"held-out-{kind}.npz")
        held_out[kind] = [batch_of([crop(rounds, rng, False) for _ in range(7)]) for _ in range(9)]
    heard, written = (read_rounds(args.rounds, f"{kind}-*.npz") for kind in ("heard", "written"))
    model, done, checkpoint = Network(), 0, args.weights.with_suffix(".checkpoint")
    optimisers = optimisers_of(model)
    if checkpoint.exists():
        done, *states = torch.load(checkpoint)
        for part, state in zip([model, *optimisers], states, strict=True):
            part.load_state_dict(state)
    elif args.start_from:
        model.start_from(args.start_from)
    report(model, held_out, done)
    for step in range(done + 1, args.steps + 1):
        rng = np.random.default_rng(step)
        crops = [crop(heard, rng, True) for _ in range(heard_crops)]
        crops += [crop(written, rng, False) for _ in range(_CROPS - heard_crops)]
        model.zero_grad()
        measures(model.train(), batch_of(crops), step % _STEPS_PER_NOTE_LESSON == 0)[0].backward()
        nn.utils.clip_grad_norm_(model.parameters(), 1.5)
        rate = min(step / _WARM_UP_STEPS, 1, (args.steps + 1 - step) / args.steps / _COOLING_FRACTION)
        for optimiser in optimisers:
            optimiser.param_groups[0]["lr"] = learning_rate * rate
            optimiser.step()
        if step % _STEPS_PER_CHECKPOINT == 0 or step == args.steps:
            draft = checkpoint.with_suffix(".draft")
            torch.save([step, *(part.state_dict() for part in (model, *optimisers))], draft)
            draft.replace(checkpoint)
            model.save(args.weights)
            report(model, held_out, step)


if __name__ == "__main__":
    main()
