"""How far each moment of an alignment can be trusted, from 0 to 1; below one half it is unsure."""

import numpy as np
from scipy.ndimage import grey_closing

from syncplayer.alignment.refine import Trace
from syncplayer.arrays import Floats, moving_mean
from syncplayer.features.spectrogram import FRAME_RATE_HZ

# A path whose rivals cost this much more is as likely right as wrong.
_DOUBTFUL_MARGIN = 13.0
# The share of the cost of chance at which two passages no longer count as the same music.
SAME_MUSIC_COST_SHARE = 0.88
# Keeps a held chord, which fits everywhere nearby, from looking like chance.
_CHANCE_FLOOR = 0.3


def cost_shares(trace: Trace) -> Floats:
    """The cost along the path as a share of the cost beside it, over some eight seconds."""
    costs, chance = (moving_mean(each, 4 * FRAME_RATE_HZ) for each in (trace.costs, trace.chance_costs))
    return costs / np.maximum(chance, _CHANCE_FLOOR)


def judge(trace: Trace, cost_share_limit: float) -> Floats:
    """The lower of two verdicts: that the path is the clear best, and that the music is the same at all."""
    margins = np.maximum(moving_mean(trace.margins, FRAME_RATE_HZ // 5), 0)
    # Doubt that lasts under a second is the give between two attacks, not an error.
    margins = grey_closing(margins, (FRAME_RATE_HZ + 1,))
    is_clear = margins**3 / (margins**3 + _DOUBTFUL_MARGIN**3)
    is_same = np.clip(0.5 + 5 * (cost_share_limit - cost_shares(trace)), 0, 1)
    reliability: Floats = np.minimum(is_clear, is_same)
    return reliability
