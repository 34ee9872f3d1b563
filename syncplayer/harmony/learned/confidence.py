"""How much of each chord label is likely to be right."""

import numpy as np
from scipy.special import expit, logit

from syncplayer.arrays import Floats, Ints
from syncplayer.harmony.network_classes import TRIAD_CLASSES

# Logistic weights for `sureness`, from resources/harmony_network/calibrate.py.
_CALIBRATION = np.array([-0.42, 0.47, 0.39, 0.26, 0.2, -0.17])
_NEARBY_S = 4.0


def sureness(
    probabilities: Floats, changes: Floats, weights_s: Floats, chords: Ints, runs: list[tuple[int, int]]
) -> Floats:
    """The signs that a label is right, as (labels, 6). `runs` are the labels' units.

    They are: one; the log-odds of its chord and of its triad; those of the triads nearby; how clearly its
    ends are changes; and how often a second it seems to change inside.
    """
    if not runs:
        return np.zeros((0, len(_CALIBRATION)))
    starts, stops = np.array(runs).T
    own = probabilities[np.arange(len(chords)), chords].astype(float)
    triads = (probabilities * (TRIAD_CLASSES[chords, None] == TRIAD_CLASSES)).sum(axis=1, dtype=np.float32)
    times_s = np.append(0, np.cumsum(weights_s))

    def log_odds(values: Floats, firsts: Ints, ends: Ints) -> Floats:
        sums = np.append(0, np.cumsum(values * weights_s))
        means = (sums[ends] - sums[firsts]) / np.maximum(times_s[ends] - times_s[firsts], 1e-9)
        return np.asarray(logit((np.clip(means, 0, 1) + 0.01) / 1.02))

    lengths_s, change_sums = times_s[stops] - times_s[starts], np.append(0, np.cumsum(changes, dtype=float))
    before = np.searchsorted(times_s, times_s[starts] - _NEARBY_S)
    after = np.minimum(np.searchsorted(times_s, times_s[stops] + _NEARBY_S), len(chords))

    def changes_between(first_s: Floats, last_s: Floats) -> Floats:
        firsts, ends = np.minimum(np.searchsorted(times_s, [first_s, last_s]), len(chords))
        return np.asarray(np.maximum(change_sums[ends] - change_sums[firsts], 0))

    at_ends = [np.minimum(changes_between(each - 0.15, each + 0.15), 1) for each in times_s[[starts, stops]]]
    inside = changes_between(times_s[starts] + 0.15, times_s[stops] - 0.15) / lengths_s
    return np.column_stack(
        [
            np.ones(len(runs)),
            log_odds(own, starts, stops),
            log_odds(triads, starts, stops),
            log_odds(triads, before, after),
            np.mean(at_ends, axis=0),
            np.minimum(inside, 1),
        ]
    )


def confidences(signs: Floats) -> Floats:
    return np.asarray(expit(signs @ _CALIBRATION))
