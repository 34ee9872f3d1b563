"""Local keys, from what the network hears and from what the chords imply."""

import numpy as np

from syncplayer.arrays import Floats, Ints, equal_runs
from syncplayer.harmony.learned.progression import implied_keys
from syncplayer.harmony.network_classes import NO_CHORD_CLASS
from syncplayer.harmony.viterbi import viterbi_uniform

# Prices are in seconds of log-probability: a change must explain the music this much better.
_TONIC_CHANGE_S, _MODE_CHANGE_S = 2.0, 2.0
# The networks are surer of keys than they should be, so no key counts as less likely than this.
_LEAST_KEY, _LEAST_TONIC, _LEAST_MODE = 0.01, 0.02, 0.05
# How much a tonic gains from being usual in the piece, and a mode from its tonic chord sounding.
_HOME_WEIGHT, _TONIC_CHORD_WEIGHT = 1.0, 2.0
_PROGRESSION_WEIGHT = 0.35


def with_implied_keys(heard: Floats, chords: Ints, basses: Ints, weights_s: Floats) -> Floats:
    """Combine the heard probabilities of keys, (units, 24), with those that the decoded chords imply."""
    units = np.flatnonzero((chords != NO_CHORD_CLASS) & (weights_s > 0))
    if not len(units):
        return heard
    starts, stops = np.array(list(equal_runs((chords * 12 + basses)[units]))).T
    implied = implied_keys(
        chords[units[starts]], basses[units[starts]], np.add.reduceat(weights_s[units], starts)
    )
    both = heard.astype(np.float32)
    both[units] = (both[units] + _LEAST_KEY) ** (1 - _PROGRESSION_WEIGHT)
    both[units] *= np.repeat(implied + _LEAST_KEY, stops - starts, axis=0) ** _PROGRESSION_WEIGHT
    both[units] = np.maximum(both[units] - _LEAST_KEY, 1e-6)
    return np.asarray(both / np.maximum(both.sum(axis=1, keepdims=True), 1e-9))


def decode_keys(keys: Floats, chord_probabilities: Floats, chords: Ints, weights_s: Floats) -> Ints:
    """A key class for each unit: first the tonic, which changes reluctantly, so that a tonicisation stays in
    its key; then the mode, which follows the tonic's own chord.
    """
    by_mode, weights_s = keys.astype(np.float32).reshape(-1, 2, 12), weights_s[:, None]
    # A key changes with a chord, never inside one.
    is_inside_chord = 1e6 * (np.diff(chords, prepend=-1) == 0)
    tonic_fractions = by_mode.sum(axis=1)
    usual = (tonic_fractions * weights_s).sum(axis=0) / max(weights_s.sum(), 1e-9)
    tonic_scores = np.log(tonic_fractions + _LEAST_TONIC) + _HOME_WEIGHT * np.log(usual + 0.05)
    tonics = viterbi_uniform(tonic_scores * weights_s, _TONIC_CHANGE_S + is_inside_chord)
    units = np.arange(len(tonics))
    modes = by_mode[units, :, tonics]
    mode_scores = np.log(modes / np.maximum(modes.sum(axis=1, keepdims=True), 1e-9) + _LEAST_MODE)
    mode_scores += (
        _TONIC_CHORD_WEIGHT * chord_probabilities[units[:, None], np.stack([tonics, tonics + 12], axis=1)]
    )
    prices = np.where(np.diff(tonics, prepend=-1) != 0, 0, _MODE_CHANGE_S + is_inside_chord)
    return tonics + 12 * viterbi_uniform(mode_scores * weights_s, prices)
