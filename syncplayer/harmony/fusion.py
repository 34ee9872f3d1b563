"""The work's chords and keys, from all versions together."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from syncplayer.arrays import Floats, Ints, RunningSums
from syncplayer.features.spectrogram import POOLED_RATE_HZ
from syncplayer.harmony.decoding import Evidence, decode
from syncplayer.harmony.network import Posteriors
from syncplayer.harmony.network_classes import IGNORED, NO_CHORD_CLASS, chord_class, key_class
from syncplayer.harmony.results import Harmony
from syncplayer.music.bars import BarGrid
from syncplayer.music.chord import parse_harte
from syncplayer.music.key import parse_key
from syncplayer.music.pitch import pitch_class
from syncplayer.music.placement import Placement

_LONGEST_UNIT_S = 0.4
# A score has no noise, pedal or wrong notes, but it is one reading only.
_SCORE_WEIGHT = 1.5
_KEYS_FROM, _CHANGE = NO_CHORD_CLASS + 13, NO_CHORD_CLASS + 37


@dataclass(frozen=True)
class FusionInput:
    posteriors: Posteriors
    placement: Placement
    is_score: bool


def fuse(
    inputs: Iterable[FusionInput],
    grid: BarGrid | None,
    duration_s: float,
    *,
    reads_keys_from_chords: bool = True,
) -> Harmony:
    """Average what the versions hear at each place where they are reliably aligned, and decode that."""
    borders_s, beat_strengths = _units(grid, duration_s)
    totals, weights = np.zeros((len(beat_strengths), _CHANGE + 2)), np.zeros(len(beat_strengths))
    for fusion_input in inputs:
        heard, passes = _heard_in_units(fusion_input, borders_s)
        weight = (_SCORE_WEIGHT if fusion_input.is_score else 1) * (passes > 0)
        totals += heard * (weight / np.maximum(passes, 1))[:, None]
        weights += weight
    means = totals / np.maximum(weights, 1e-9)[:, None]
    chords, basses, keys, rest = np.split(means, [NO_CHORD_CLASS + 1, _KEYS_FROM, _CHANGE], axis=1)
    return decode(
        Evidence(
            borders_s,
            chords,
            basses,
            keys,
            np.minimum(rest[:, 0] * beat_strengths, 1),
            rest[:, 1],
            are_frames=grid is None,
        ),
        reads_keys_from_chords=reads_keys_from_chords,
    )


def posteriors_of(harmony: Harmony, frame_count: int) -> Posteriors:
    """Labels as probabilities, for a version of which nothing else is known; fusing these is a vote."""
    times_s = (np.arange(frame_count) + 0.5) / POOLED_RATE_HZ
    chords, basses, keys = (
        np.full((len(times_s), count), 1 / count, np.float32) for count in (NO_CHORD_CLASS + 1, 12, 24)
    )
    changes = np.full(len(times_s), 0.02, np.float32)
    for label in harmony.chords:
        frames, chord = (
            slice(*np.searchsorted(times_s, [label.start_s, label.end_s])),
            parse_harte(label.text),
        )
        if (number := chord_class(chord)) != IGNORED:
            fraction = 0.8 + 0.2 * label.confidence  # Confidence only breaks ties.
            chords[frames] *= 1 - fraction
            chords[frames, number] += fraction
            changes[frames.start : frames.start + 1] = 1
        if chord.bass_note is not None:
            basses[frames] = np.eye(12)[pitch_class(chord.bass_note)]
    for label in harmony.keys:
        frames = slice(*np.searchsorted(times_s, [label.start_s, label.end_s]))
        keys[frames] = 0.9 * np.eye(24)[key_class(parse_key(label.text))] + 0.1 / 24
    return Posteriors(chords, basses, keys, changes, np.zeros((len(times_s), 0)))


def _units(grid: BarGrid | None, duration_s: float) -> tuple[Floats, Floats]:
    """Where chords may change, and how readily: on beats and their parts; without bars, anywhere."""
    if grid is None:
        # The network's own frames, so that the reference's are not blurred by being resampled.
        frames = np.arange(max(int(duration_s * POOLED_RATE_HZ), 1))
        borders_s: Floats = np.append(frames / POOLED_RATE_HZ, duration_s)
        return borders_s, np.ones(len(borders_s) - 1)
    borders_s = grid.unit_borders_s(lambda each: _beat_parts(each)[0], duration_s, 1 / POOLED_RATE_HZ)
    # A short rest before or after the bars is one unit.
    before_s, after_s = (
        [0.0] * int(borders_s[0] > 0.01),
        [duration_s] * int(duration_s > borders_s[-1] + 0.01),
    )
    borders_s = np.concatenate([before_s, borders_s, after_s])
    strengths = np.ones(len(borders_s) - 1)
    for parts_s, part_strengths in map(_beat_parts, grid.stretches):
        strengths[np.searchsorted(borders_s, parts_s[:-1])] = part_strengths
    return borders_s, strengths


def _beat_parts(stretch: BarGrid) -> tuple[Floats, list[float]]:
    """The borders of the beats and their parts in bars without a hole, and the strength of each part."""
    starts_s: list[float] = []
    strengths: list[float] = []
    for position, start_s, length_s in zip(
        stretch.beat_positions, stretch.beat_starts_s, np.diff(stretch.beat_borders_s), strict=True
    ):
        parts = (
            1
            if length_s <= _LONGEST_UNIT_S
            else 2
            if position.bar.metre.beats == position.bar.metre.count
            else 3
        )
        parts *= 2 if length_s / parts > 2 * _LONGEST_UNIT_S else 1
        starts_s += (start_s + length_s * np.arange(parts) / parts).tolist()
        strengths += [2.0 if position.beat == 1 else 1.0, *[0.3] * (parts - 1)]
    return np.array([*starts_s, stretch.span_s[1]]), strengths


def _heard_in_units(fusion_input: FusionInput, borders_s: Floats) -> tuple[Floats, Ints]:
    """Per unit, summed over the version's passes: mean probabilities in the axis's key, that of a change,
    and the seconds it takes. Then the number of passes.
    """
    posteriors, shift = fusion_input.posteriors, fusion_input.placement.transposition
    order = (np.arange(12) + shift) % 12
    chord_order = np.append((12 * np.arange(NO_CHORD_CLASS // 12)[:, None] + order).ravel(), NO_CHORD_CLASS)
    frames = np.hstack(
        [
            posteriors.chords[:, chord_order],
            posteriors.basses[:, order],
            posteriors.keys[:, [*order, *order + 12]],
        ]
    )
    sums = RunningSums(frames)
    change_sums = np.concatenate([[0], np.cumsum(posteriors.changes, dtype=np.float64)])
    heard, passes = np.zeros((len(borders_s) - 1, _CHANGE + 2)), np.zeros(len(borders_s) - 1, int)
    for segment in fusion_input.placement.time_map.reliable:
        first, stop = np.searchsorted((borders_s[:-1] + borders_s[1:]) / 2, segment.place_span_s)
        times_s = np.interp(borders_s[first : stop + 1], segment.places_s, segment.times_s)
        positions = np.clip(times_s * POOLED_RATE_HZ, 0, len(frames))
        heard[first:stop, :_CHANGE] += sums.means_between(positions)
        # A change belongs to the unit whose start is nearest.
        middles = np.concatenate([positions[:1] - 1, (positions[:-1] + positions[1:]) / 2]) + 0.5
        heard[first:stop, _CHANGE] += np.diff(np.interp(middles, np.arange(len(change_sums)), change_sums))
        heard[first:stop, _CHANGE + 1] += np.diff(times_s)
        passes[first:stop] += 1
    return heard, passes
