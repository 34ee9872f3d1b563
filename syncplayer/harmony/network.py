"""The network that hears chords, bass notes and keys, run with NumPy alone.

It first judges each pitch from its neighbours and overtones, and folds that into pitch classes by register;
of a score it also reads the notation. It then looks at the result from each of the twelve roots with the
same weights, so that it treats all transpositions alike. The stages that follow form a U-Net: they work
on frames, on chords at half that rate and on phrases at an eighth, where they see half a minute either side,
and then on chords and frames again.
"""

import math
from dataclasses import dataclass
from functools import cache
from importlib import resources

import numpy as np
from scipy.special import expit, softmax

from syncplayer.arrays import Floats
from syncplayer.features.salience import chroma_matrix
from syncplayer.features.spectrogram import PITCH_COUNT
from syncplayer.harmony.learned.layers import TILE_STEPS, Layers
from syncplayer.harmony.network_classes import NO_CHORD_CLASS, QUALITIES
from syncplayer.progress import Progress, stage, unwatched

# What a pitch is judged from: levels so many frames and semitones away, and the growth of the levels.
_LEVEL_OFFSETS = (-24, -19, -12, -2, -1, 0, 1, 2, 12, 19, 24, 28)
_GROWTH_OFFSETS = (-12, 0, 12, 19)
_FURTHER_VIEWS = (
    *((frames, 0) for frames in (1, -1, 2, -2)),
    *((0, semitones) for semitones in (-31, -28, -7, -5, 7, 31)),
    (1, 12),
)
VIEW_COUNT = len(_LEVEL_OFFSETS) + len(_GROWTH_OFFSETS) + len(_FURTHER_VIEWS)
DILATIONS = {
    "frame": (1,),
    "chord": (1, 2, 4),
    "phrase": (1, 2, 4, 8, 16),
    "chord_again": (2,),
    "frame_again": (1,),
}
# So many steps of the stage before make one of this.
STRIDES = {"chord": 2, "phrase": 4}
COMPRESSION = 20

# Sections bound the memory, and overlap by all that the network can see. Both are whole phrase steps.
_SECTION_FRAMES, _CONTEXT_FRAMES = 8000, 280
_SOUNDING = 0.25


@dataclass(frozen=True, eq=False)
class Posteriors:
    """Ten frames a second: the probabilities of chord classes, of bass notes, of keys, that the chord has
    just changed, and of each pitch sounding.
    """

    chords: Floats
    basses: Floats
    keys: Floats
    changes: Floats
    notes: Floats


@cache
def register_folder() -> Floats:
    """Pitches by 12 × 4: pitch classes in four overlapping registers."""
    pitches, centres = np.arange(PITCH_COUNT), (15, 29, 43, 57)
    registers = np.column_stack([np.interp(pitches, centres, row) for row in np.eye(4)])
    return (chroma_matrix()[:, :, None] * registers[:, None, :]).reshape(PITCH_COUNT, 48).astype(np.float32)


def predict(magnitudes: Floats, progress: Progress = unwatched, notation: Floats | None = None) -> Posteriors:
    """Run the network on (frames, 88) `magnitudes`: the pooled pitch spectrogram over its local level.

    A score gives its `notation_features` too, for the same frames, and is read with weights of its own.
    """
    frames = len(magnitudes)
    padding = 0, -frames % math.prod(STRIDES.values())
    levels = np.log1p(COMPRESSION * np.pad(magnitudes, (padding, (0, 0))), dtype=np.float32)
    if notation is not None:
        notation = np.pad(notation, (padding, (0, 0), (0, 0)))
    layers = _layers(notation is not None)
    outputs = np.empty((len(levels), 12, layers.width("out")), np.float32)
    notes = np.empty_like(levels)
    for start in range(0, len(levels), _SECTION_FRAMES):
        first, own = max(start - _CONTEXT_FRAMES, 0), slice(start, start + _SECTION_FRAMES)
        wide, inner = slice(first, own.stop + _CONTEXT_FRAMES), slice(start - first, own.stop - first)
        section = _run(
            layers,
            levels[wide],
            None if notation is None else notation[wide],
            stage(progress, start / len(levels), min(own.stop / len(levels), 1)),
        )
        outputs[own], notes[own] = (each[inner] for each in section)
    posteriors = _read_out(outputs[:frames], notes[:frames])
    # In the silence before a piece the network tends to imagine an upbeat dominant.
    posteriors.chords[: np.argmax(posteriors.notes.max(axis=1) > _SOUNDING)] = np.eye(NO_CHORD_CLASS + 1)[-1]
    return posteriors


def _read_out(outputs: Floats, notes: Floats) -> Posteriors:
    by_output, count = outputs.transpose(0, 2, 1), len(QUALITIES)
    no_chord, bass, change = by_output[:, count], by_output[:, count + 1], by_output[:, count + 2]
    chords = np.column_stack([by_output[:, :count].reshape(len(outputs), -1), no_chord.mean(axis=1)])
    keys = by_output[:, count + 3 : count + 5].reshape(len(outputs), 24)
    parts = softmax(chords, 1), softmax(bass, 1), softmax(keys, 1), expit(change.mean(axis=1)), notes
    # Numbers too small for half precision are very slow to convert.
    return Posteriors(*(np.maximum(part, 1e-4).astype(np.float16) for part in parts))


def pitch_views(levels: Floats) -> Floats:
    """For each frame and pitch, all that it is judged from, as (frames, `VIEW_COUNT`, 88)."""
    padded = np.pad(levels, ((2, 2), (31, 31)))
    growth = np.maximum(np.diff(padded, axis=0, prepend=np.float32(0)), 0)

    def view(values: Floats, frames: int, semitones: int) -> Floats:
        return values[2 + frames :, 31 + semitones :][: len(levels), :PITCH_COUNT]

    return np.stack(
        [
            *(view(padded, 0, offset) for offset in _LEVEL_OFFSETS),
            *(view(growth, 0, offset) for offset in _GROWTH_OFFSETS),
            *(view(padded, *offsets) for offsets in _FURTHER_VIEWS),
        ],
        axis=1,
    )


@cache
def _layers(reads_notation: bool) -> Layers:
    return Layers(resources.files(__package__) / ("score_network.npz" if reads_notation else "network.npz"))


def _run(
    layers: Layers, levels: Floats, notation: Floats | None, progress: Progress
) -> tuple[Floats, Floats]:
    """The outputs as (frames, 12 roots, outputs), and the probabilities of the notes."""
    progress(0)
    frames, width = len(levels), layers.width("root")

    def run_stage(values: Floats, name: str) -> Floats:
        return layers.stage(values, name, DILATIONS[name])

    hidden, notes = np.empty((frames, 12, width), np.float32), np.empty_like(levels)
    for start in range(0, frames, TILE_STEPS):
        first, tile = max(start - 2, 0), slice(start, start + TILE_STEPS)
        views = pitch_views(levels[first : tile.stop + 2])[start - first : tile.stop - first]
        folded, notes[tile] = _heard(layers, views)
        hidden[tile] = layers.by_root(folded, "root")
        if notation is not None:
            hidden[tile] += layers.by_root(notation[tile], "notation")
    progress(0.3)
    hidden = run_stage(np.maximum(hidden, 0, out=hidden), "frame")
    chords = run_stage(layers.slower(hidden, "to_chord", STRIDES["chord"]), "chord")
    progress(0.6)
    phrases = run_stage(layers.slower(chords, "to_phrase", STRIDES["phrase"]), "phrase")
    layers.add_quicker(chords, phrases, "from_phrase")
    progress(0.8)
    layers.add_quicker(hidden, run_stage(chords, "chord_again"), "from_chord")
    return layers.linear(run_stage(hidden, "frame_again"), "out"), notes


def _heard(layers: Layers, views: Floats) -> tuple[Floats, Floats]:
    """What sounds, as (frames, 12 pitch classes, 14), and the probabilities of the notes."""
    linear = layers.by_pitch
    first = linear(views, "overtones")
    second = linear(np.maximum(first, 0, out=first), "weigh")
    judged = linear(first, "judge") + linear(np.maximum(second, 0, out=second), "rejudge")
    judged = np.ascontiguousarray(judged.swapaxes(0, 1))
    notes = 0.5 + 0.5 * np.tanh(0.5 * judged[0])  # The logistic function, quicker than `expit`.
    below = np.cumsum(notes, axis=1) - notes
    above = notes.sum(axis=1, keepdims=True) - below - notes
    channels = notes, np.maximum(judged[1], 0), np.maximum(judged[2], 0)
    by_register = [(each @ register_folder()).reshape(-1, 12, 4) for each in channels]
    outer_voices = [(notes * np.exp(-2 * each) @ chroma_matrix())[..., None] for each in (below, above)]
    return np.concatenate([*by_register, *outer_voices], axis=2), notes
