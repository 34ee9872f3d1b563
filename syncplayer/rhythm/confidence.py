"""How likely each found bar line is to be right: a logistic regression on how clearly it stands out."""

import numpy as np

from syncplayer.arrays import Bools, Floats, moving_mean
from syncplayer.rhythm.activations import BEAT, DOWNBEAT
from syncplayer.rhythm.bar_pointer import BeatPath
from syncplayer.rhythm.beat_features import BEAT_RATE_HZ
from syncplayer.rhythm.hints import usual_length_s

# Printed by `resources.beat_network.calibrate`: a weight for each of `bar_line_clues`.
_OWN_LENGTH_WEIGHTS = (0.58, -0.1, 0.12, 0.26, -1.68, -2.3, 0.4, 0.32, 0.94, -0.02, -0.87)
_GIVEN_LENGTH_WEIGHTS = (-0.33, 0.39, 0.35, 0.19, -2.72, -3.44, 1.13)
_NEIGHBOURS, _MARK_REACH_BARS = 3, 6.0


def bar_line_confidences(
    activations: Floats, path: BeatPath, is_marked: Bools, is_length_given: bool
) -> Floats:
    """For each downbeat of the path, the probability that a bar begins there."""
    weights = np.array(_GIVEN_LENGTH_WEIGHTS if is_length_given else _OWN_LENGTH_WEIGHTS)
    return 1 / (1 + np.exp(-bar_line_clues(activations, path, is_marked, is_length_given) @ weights))


def bar_line_clues(activations: Floats, path: BeatPath, is_marked: Bools, is_length_given: bool) -> Floats:
    """Shape (downbeats, clues). The path needs two downbeats or more, and `is_marked` has a flag for each.

    Once a person has given the length, a weak bar line between strong ones is no reason for doubt.
    """
    firsts = np.flatnonzero(path.counts == 0)
    beat_odds, downbeat_odds = activations[path.frames, BEAT], activations[path.frames, DOWNBEAT]
    line_odds, lengths_s = downbeat_odds[firsts], np.gradient(path.frames[firsts] / BEAT_RATE_HZ)
    strongest_other = np.maximum.reduceat(np.where(path.counts == 0, -6, downbeat_odds), firsts)
    mean_beat_odds = np.add.reduceat(beat_odds, firsts) / np.diff(firsts, append=len(beat_odds))
    unevenness = np.abs(np.diff(np.log(np.diff(path.frames[firsts])), prepend=np.nan, append=np.nan))
    clues = [
        np.ones(len(firsts)),
        beat_odds[firsts],
        moving_mean(line_odds - strongest_other, _NEIGHBOURS),
        moving_mean(mean_beat_odds, _NEIGHBOURS),
        moving_mean(np.minimum(np.nan_to_num(unevenness), 0.7), 1),
        np.minimum(np.abs(np.log(lengths_s / usual_length_s(lengths_s))), 0.7),
        np.exp(-_bars_to_nearest_mark(is_marked) / _MARK_REACH_BARS),
    ]
    if is_length_given:
        return np.column_stack(clues)
    # Half bars taken for whole ones are short, and every second is weaker than its neighbours.
    signs = (-1.0) ** np.arange(len(firsts))
    alternation = signs * moving_mean(signs * (line_odds - moving_mean(line_odds, 2)), 2 * _NEIGHBOURS)
    of_length = [line_odds, alternation, np.log(np.clip(lengths_s, 0.5, 4)), path.beats_per_bar[firsts] == 2]
    return np.column_stack([*clues, *of_length])


def _bars_to_nearest_mark(is_marked: Bools) -> Floats:
    positions = np.where(is_marked, np.arange(len(is_marked)), np.nan)
    before, after = np.fmax.accumulate(positions), np.fmin.accumulate(positions[::-1])[::-1]
    distances = np.fmin(np.arange(len(is_marked)) - before, after - np.arange(len(is_marked)))
    return np.nan_to_num(distances, nan=np.inf)
