"""Where exactly each traced segment begins and ends."""

import itertools
from collections.abc import Sequence

import numpy as np

from syncplayer.alignment.refine import Trace
from syncplayer.arrays import Floats
from syncplayer.features.spectrogram import FRAME_RATE_HZ
from syncplayer.music.timemap import Span

_REACH_S = 2.0
_ADJOINING_S = 1.5
_MATCHING_COST_SHARE = 0.92
_BAR_LINE_BONUS = 4.0


def find_spans_s(rough_spans_s: Sequence[Span], traces: Sequence[Trace], bar_lines_s: Floats) -> list[Span]:
    """Move the rough ends of each segment to where its music stops matching, or the next matches better."""
    starts_s = [_open_end_s(trace, span, -1) for span, trace in zip(rough_spans_s, traces, strict=True)]
    ends_s = [_open_end_s(trace, span, 1) for span, trace in zip(rough_spans_s, traces, strict=True)]
    for index, (earlier, later) in enumerate(itertools.pairwise(rough_spans_s)):
        if later[0] - earlier[1] < _ADJOINING_S or starts_s[index + 1] < ends_s[index]:
            middle_s = (earlier[1] + later[0]) / 2
            around_s = max(middle_s - _REACH_S, sum(earlier) / 2), min(middle_s + _REACH_S, sum(later) / 2)
            ends_s[index] = starts_s[index + 1] = _jump_s(
                traces[index], traces[index + 1], around_s, bar_lines_s
            )
    return list(zip(starts_s, ends_s, strict=True))


def _open_end_s(trace: Trace, span_s: Span, outward: int) -> float:
    end_s = span_s[outward > 0]
    inner_s = min(_REACH_S, (span_s[1] - span_s[0]) / 2)
    times_s = end_s + outward * np.arange(-inner_s, _REACH_S, 1 / FRAME_RATE_HZ)
    gains = np.interp(times_s, trace.times_s, _MATCHING_COST_SHARE * trace.chance_costs - trace.costs)
    # A chord dying away matches a held note badly, but the outline has heard music there.
    gains[: round(inner_s * FRAME_RATE_HZ)] += 0.1
    return float(times_s[np.argmax(np.cumsum(gains))]) + outward * 0.06


def _jump_s(earlier: Trace, later: Trace, around_s: Span, bar_lines_s: Floats) -> float:
    times_s = np.arange(around_s[0], around_s[1] + 1e-6, 1 / FRAME_RATE_HZ)
    before, after = (np.interp(times_s, trace.times_s, trace.costs) for trace in (earlier, later))
    prices = np.cumsum(before - after) - (before - after)
    for trace in (earlier, later) if len(bar_lines_s) else ():
        lines_s = np.interp(bar_lines_s, trace.places_s, trace.times_s)
        # Just ahead of the bar line, so that the attack on it falls after the jump.
        distances_s = np.abs(times_s[:, None] + 0.02 - np.unique(lines_s)).min(axis=1)
        prices -= _BAR_LINE_BONUS * np.maximum(1 - distances_s / 0.15, 0)
    return float(times_s[np.argmin(prices)])
