"""From probabilities over time to chord and key labels."""

from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from syncplayer.arrays import Floats, Ints, equal_runs
from syncplayer.features.spectrogram import POOLED_RATE_HZ
from syncplayer.harmony.learned.confidence import confidences, sureness
from syncplayer.harmony.learned.keys import decode_keys, with_implied_keys
from syncplayer.harmony.network import Posteriors
from syncplayer.harmony.network_classes import (
    CHORD_TONES,
    NO_CHORD_CLASS,
    TRIAD_CLASSES,
    class_chord,
    class_key,
)
from syncplayer.harmony.results import Candidate, Harmony
from syncplayer.harmony.viterbi import viterbi_uniform
from syncplayer.music.labels import Label, LabelKind, LabelLayer, spelled_for_keys
from syncplayer.music.pitch import degree_to_fifths, pitch_class

# Prices are in seconds of log-probability: a change must explain the sound this much better.
_CHORD_CHANGE_S, _BASS_CHANGE_S = 0.03, 0.4
# A chord is judged this much by its triad, so that doubt about the seventh does not count against it.
_TRIAD_WEIGHT = 0.5
_SAME_TRIAD = (TRIAD_CLASSES[:, None] == TRIAD_CLASSES).astype(np.float32)
_ALTERNATIVES = 4


@dataclass(frozen=True)
class Evidence:
    """For the units between `borders_s`: probabilities of chord classes, bass notes and keys, that of a
    chord change at the unit's start, and the seconds for which it sounds: zero if nobody plays it.

    Units that `are_frames` are no beats, so a chord may change inside one.
    """

    borders_s: Floats
    chords: Floats
    basses: Floats
    keys: Floats
    changes: Floats
    weights_s: Floats
    are_frames: bool = False


def frame_evidence(posteriors: Posteriors, duration_s: float) -> Evidence:
    borders_s = np.append(np.arange(len(posteriors.changes)) / POOLED_RATE_HZ, duration_s)
    borders_s[-1] = max(borders_s[-1], borders_s[-2] + 0.01)
    weights_s = np.full(len(posteriors.changes), 1 / POOLED_RATE_HZ)
    return Evidence(
        borders_s,
        posteriors.chords,
        posteriors.basses,
        posteriors.keys,
        posteriors.changes,
        weights_s,
        are_frames=True,
    )


def decode(evidence: Evidence, *, reads_keys_from_chords: bool = True) -> Harmony:
    """The likeliest chords and keys, with their confidence and each chord's runners-up."""
    chords, basses = decode_chords(evidence)
    if evidence.are_frames:
        evidence = replace(evidence, borders_s=_borders_between_frames_s(evidence, chords))
    if reads_keys_from_chords:
        evidence = replace(
            evidence, keys=with_implied_keys(evidence.keys, chords, basses, evidence.weights_s)
        )
    keys = _key_layer(
        evidence, decode_keys(evidence.keys, evidence.chords, chords, evidence.weights_s), chords
    )
    runs, labels, candidates = chord_runs(evidence, chords, basses), [], []
    sure = confidences(sureness(evidence.chords, evidence.changes, evidence.weights_s, chords, runs))
    heard, weights_s = evidence.chords.astype(np.float32), evidence.weights_s.astype(np.float32)
    for (start, stop), confidence in zip(runs, sure.tolist(), strict=True):
        chord, bass = int(chords[start]), int(basses[start])
        mean = weights_s[start:stop] @ heard[start:stop] / weights_s[start:stop].sum()
        labels.append(_label(evidence, start, stop, _with_bass(chord, bass), confidence))
        candidates.append(_candidates(mean, chord, bass, confidence))
    layer = spelled_for_keys(LabelLayer(LabelKind.CHORDS, tuple(labels)), keys)
    return Harmony(layer, keys, tuple(candidates))


def decode_chords(evidence: Evidence) -> tuple[Ints, Ints]:
    """The chord class and the bass's pitch class of each unit."""

    def scores(probabilities: Floats) -> Floats:
        logs: Floats = np.log(np.maximum(probabilities, 1e-4), dtype=np.float32)
        return logs * evidence.weights_s[:, None].astype(np.float32)

    heard = evidence.chords.astype(np.float32)
    change_prices = _CHORD_CHANGE_S * (1 - np.log(evidence.changes.astype(np.float64) + 1e-3))
    chord_scores = (1 - _TRIAD_WEIGHT) * scores(heard) + _TRIAD_WEIGHT * scores(heard @ _SAME_TRIAD)
    chords = viterbi_uniform(chord_scores, change_prices)
    return chords, _basses(chords, scores(evidence.basses))


def _borders_between_frames_s(evidence: Evidence, chords: Ints) -> Floats:
    """Move each change towards the frame in which both of its chords are heard, by up to 0.04 s."""
    changes = np.flatnonzero(np.diff(chords[:-1])) + 1

    def share_of_new(frames: Ints) -> Floats:
        new, old = (evidence.chords[frames, chords[each]].astype(float) for each in (changes, changes - 1))
        return (new + 1e-6) / (new + old + 2e-6)

    borders_s = evidence.borders_s.copy()
    borders_s[changes] += (
        np.clip(1 - share_of_new(changes) - share_of_new(changes - 1), -0.4, 0.4) / POOLED_RATE_HZ
    )
    return borders_s


def chord_runs(evidence: Evidence, chords: Ints, basses: Ints) -> list[tuple[int, int]]:
    """The first unit of each label and the one after its last. What nobody plays has no label."""
    runs = equal_runs(np.where(evidence.weights_s > 0, chords * 12 + basses, -1))
    return [(start, stop) for start, stop in runs if evidence.weights_s[start] > 0]


def _candidates(probabilities: Floats, chord: int, bass: int, confidence: float) -> tuple[Candidate, ...]:
    """The chord gets its confidence, and its rivals share up to the rest."""
    fractions = probabilities * min((1 - confidence) / max(1 - float(probabilities[chord]), 1e-3), 1.5)
    fractions[chord] = confidence
    return tuple(
        Candidate(_with_bass(each, bass), round(float(fractions[each]), 2))
        for each in np.argsort(-fractions)[:_ALTERNATIVES].tolist()
        if fractions[each] >= 0.02
    )


def _label(evidence: Evidence, start: int, stop: int, text: str, confidence: float) -> Label:
    start_s, end_s = (round(float(evidence.borders_s[index]), 4) for index in (start, stop))
    return Label(start_s, end_s, text, confidence=round(float(confidence), 2))


def _key_layer(evidence: Evidence, keys: Ints, chords: Ints) -> LabelLayer:
    """Keys from the first chord to the last; silence and applause around the piece have none."""
    sounding = np.flatnonzero((chords != NO_CHORD_CLASS) & (evidence.weights_s > 0))
    if not len(sounding):
        return LabelLayer(LabelKind.KEYS)
    runs = [
        (start + sounding[0], stop + sounding[0])
        for start, stop in equal_runs(keys[sounding[0] : sounding[-1] + 1])
    ]
    home = class_key(int(np.bincount(keys[sounding], evidence.weights_s[sounding]).argmax()))
    labels = []
    for start, stop in runs:
        key = class_key(int(keys[start])).spelled_near(home)
        labels.append(
            _label(evidence, start, stop, str(key), float(evidence.keys[start:stop, keys[start]].mean()))
        )
    return LabelLayer(LabelKind.KEYS, tuple(labels))


def _basses(chords: Ints, scores: Floats) -> Ints:
    """The bass of each unit, among the tones of its chord."""
    prices = np.where(np.diff(chords, prepend=-1) != 0, 0, _BASS_CHANGE_S)
    return np.where(
        chords == NO_CHORD_CLASS, 0, viterbi_uniform(np.where(CHORD_TONES[chords], scores, -1e3), prices)
    )


@cache
def _with_bass(chord_class: int, bass: int) -> str:
    chord = class_chord(chord_class)
    degrees = [d for d in chord.degrees if pitch_class((chord.root or 0) + degree_to_fifths(d)) == bass]
    return str(replace(chord, bass=degrees[0]) if degrees else chord)
