"""Where exactly each traced segment begins and ends."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from syncplayer.alignment.refine import Trace
from syncplayer.arrays import Floats, rising
from syncplayer.features.spectrogram import FRAME_RATE_HZ
from syncplayer.music.timemap import Span

_REACH_S = 2.0
_ADJOINING_S = 1.5
_MATCHING_COST_SHARE = 0.92
_BAR_LINE_BONUS = 4.0
# So close to a jump each side is heard against the wrong neighbour, and its path cannot be trusted.
_DISTURBED_S = 0.3


def find_seams(
    rough_spans_s: Sequence[Span], traces: Sequence[Trace], bar_lines_s: Floats
) -> list[tuple[Trace, Span]]:
    """Move the rough ends of each segment to where its music stops matching, or the next matches better."""
    traces = list(traces)
    starts_s = [_open_end_s(trace, span, -1) for span, trace in zip(rough_spans_s, traces, strict=True)]
    ends_s = [_open_end_s(trace, span, 1) for span, trace in zip(rough_spans_s, traces, strict=True)]
    for index, (earlier, later) in enumerate(pairwise(rough_spans_s)):
        if later[0] - earlier[1] < _ADJOINING_S or starts_s[index + 1] < ends_s[index]:
            middle_s = (earlier[1] + later[0]) / 2
            around_s = max(middle_s - _REACH_S, sum(earlier) / 2), min(middle_s + _REACH_S, sum(later) / 2)
            jump_s = _jump_s(traces[index], traces[index + 1], around_s, bar_lines_s)
            ends_s[index] = starts_s[index + 1] = jump_s
            traces[index] = _straightened(traces[index], jump_s, -1, bar_lines_s)
            traces[index + 1] = _straightened(traces[index + 1], jump_s, 1, bar_lines_s)
    return list(zip(traces, zip(starts_s, ends_s, strict=True), strict=True))


def _open_end_s(trace: Trace, span_s: Span, outward: int) -> float:
    end_s = span_s[outward > 0]
    inner_s = min(_REACH_S, (span_s[1] - span_s[0]) / 2)
    times_s = end_s + outward * np.arange(-inner_s, _REACH_S, 1 / FRAME_RATE_HZ)
    gains = np.interp(times_s, trace.times_s, _MATCHING_COST_SHARE * trace.chance_costs - trace.costs)
    # A chord dying away matches a held note badly, but the outline has heard music there.
    gains[: round(inner_s * FRAME_RATE_HZ)] += 0.1
    return float(times_s[np.argmax(np.cumsum(gains))]) + outward * 0.06


def _jump_s(earlier: Trace, later: Trace, around_s: Span, bar_lines_s: Floats) -> float:
    """The attack nearest to where the later segment begins to match better, bar lines preferred."""
    times_s = np.arange(around_s[0], around_s[1] + 1e-6, 1 / FRAME_RATE_HZ)
    before, after = (np.interp(times_s, trace.times_s, trace.costs) for trace in (earlier, later))
    prices = np.cumsum(before - after) - (before - after)
    for trace in (earlier, later) if len(bar_lines_s) else ():
        lines_s = np.unique(np.interp(bar_lines_s, trace.places_s, trace.times_s))
        prices -= _BAR_LINE_BONUS * np.maximum(1 - np.abs(times_s[:, None] - lines_s).min(axis=1) / 0.15, 0)
    # An attack is unlike most places, so the cost of chance peaks on it.
    distances = np.abs(times_s - times_s[np.argmin(prices)]) / _DISTURBED_S
    attacks = (
        np.interp(times_s, later.times_s, later.chance_costs) * (1 - 0.2 * distances) * (distances < 1.2)
    )
    return float(times_s[np.argmax(attacks)])


def _straightened(trace: Trace, jump_s: float, inward: int, bar_lines_s: Floats) -> Trace:
    """Carry the pace of the undisturbed second beside a jump up to it, and onto a bar line if one is near."""
    inner_s = jump_s + inward * _DISTURBED_S
    inner_place_s, further_place_s = np.interp([inner_s, inner_s + inward], trace.times_s, trace.places_s)
    reach_s = (further_place_s - inner_place_s) * _DISTURBED_S
    place_s = inner_place_s - reach_s
    near_s = bar_lines_s[np.abs(bar_lines_s - place_s) < 0.8 * abs(reach_s)]
    place_s = near_s[0] if len(near_s) else place_s
    line_s = place_s + (trace.times_s - jump_s) * (inner_place_s - place_s) / (inner_s - jump_s)
    is_disturbed = inward * (trace.times_s - inner_s) < 0
    return replace(trace, places_s=rising(np.where(is_disturbed, line_s, trace.places_s), 1e-5))
