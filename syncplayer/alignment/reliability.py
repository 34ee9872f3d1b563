"""How far each moment of an alignment can be trusted, from 0 to 1; below one half it is unsure."""

from collections.abc import Sequence

import numpy as np
from scipy.ndimage import grey_closing

from syncplayer.alignment.refine import Trace
from syncplayer.arrays import Floats, moving_mean
from syncplayer.features.spectrogram import FRAME_RATE_HZ

# Where its lead over rival paths falls to this share of the usual lead, a path is in doubt.
_DOUBTFUL_MARGIN_SHARE, _USUAL_MARGINS = 0.44, (18, 27)
# The share of the cost of chance at which two passages no longer count as the same music.
SAME_MUSIC_COST_SHARE = 0.9
# Keeps a held chord, which fits everywhere nearby, from looking like chance.
_CHANCE_FLOOR = 0.3
_ERRATIC_LOG_RATIO = 0.22


def cost_shares(trace: Trace) -> Floats:
    """The cost along the path as a share of the cost beside it, over some eight seconds."""
    costs, chance = (moving_mean(each, 4 * FRAME_RATE_HZ) for each in (trace.costs, trace.chance_costs))
    return costs / np.maximum(chance, _CHANCE_FLOOR)


def is_erratic(traces: Sequence[Trace]) -> bool:
    """Whether the tempo lurches most of the time. People's rubato does not; a forced match has to."""
    lurches = [_lurches(trace, FRAME_RATE_HZ // 2, 4 * FRAME_RATE_HZ) for trace in traces]
    return bool(lurches) and float(np.median(np.concatenate(lurches))) > _ERRATIC_LOG_RATIO


def _lurches(trace: Trace, near_frames: int, wide_frames: int) -> Floats:
    """How far the pace of the moment is from the pace around it, as the size of a log ratio."""
    paces = np.gradient(trace.places_s)
    return np.abs(np.log(moving_mean(paces, near_frames) / moving_mean(paces, wide_frames)))


def judge(trace: Trace, cost_share_limit: float) -> Floats:
    """The lower of two verdicts: that the path is even and clearly best, and that the music is the same."""
    margins = np.maximum(moving_mean(trace.margins, FRAME_RATE_HZ // 5), 0)
    # Doubt that lasts under a second is the give between two attacks, not an error.
    margins = grey_closing(margins, (FRAME_RATE_HZ + 1,))
    margins *= np.exp(-1.5 * moving_mean(_lurches(trace, 12, 8 * FRAME_RATE_HZ), FRAME_RATE_HZ // 2))
    # An old or sung recording has smaller margins throughout, without being wrong more often.
    doubtful = _DOUBTFUL_MARGIN_SHARE * np.clip(np.median(margins), *_USUAL_MARGINS)
    is_clear = margins**3 / (margins**3 + doubtful**3)
    is_same = np.clip(0.5 + 5 * (cost_share_limit - cost_shares(trace)), 0, 1)
    reliability: Floats = np.minimum(is_clear, is_same)
    return reliability
