"""The outline of an alignment: its repeats, cuts and insertions, to a few tenths of a second."""

import itertools
from collections.abc import Sequence

import numpy as np

from syncplayer.alignment.coarse import CHANCE_LIKENESS, FRAME_S, Comparison, Frames
from syncplayer.alignment.relation import Relation
from syncplayer.alignment.route_search import UNMATCHED, Prices, Route, best_route
from syncplayer.arrays import Floats, Ints, moving_mean, rising, true_runs
from syncplayer.features.salience import Salience
from syncplayer.music.placement import Pin
from syncplayer.music.timemap import Segment, Span, TimeMap
from syncplayer.progress import Progress, stage, unwatched

_MOST_CELLS = 6e7
_LOOSE_STEP_PRICE, _CLOSE_STEP_PRICE = 0.07, 0.15
_CHANCE_RISE = (0.8, 0.95), (0.0, 0.25)
_PACE_WINDOW_S = 8.0
_LATE_JUMP_BONUS = 0.03
_LONGEST_PAUSE_S = 6.0


def find_outline(
    version: Salience,
    axis: Salience,
    relation: Relation,
    span_s: Span | None = None,
    pins: Sequence[Pin] = (),
    progress: Progress = unwatched,
) -> TimeMap:
    """A rough map of the version, or of its stretch `span_s`, onto the whole axis."""
    span_s = span_s or (0.0, version.duration_s)
    cells = (span_s[1] - span_s[0]) * axis.duration_s / relation.pace / FRAME_S**2
    frame_s = FRAME_S * max(cells / _MOST_CELLS, 1) ** 0.5
    # First loosely, to learn how the pace changes from section to section; then closely, at that pace.
    loose_s = frame_s * (2 if cells > 1e6 else 1)
    rows, columns = Frames.even(version, loose_s, span_s), Frames.even(axis, loose_s * relation.pace)
    loose = Comparison.of(rows, columns, relation.transposition)
    route = loose.route(loose_s, _LOOSE_STEP_PRICE, pins, stage(progress, 0, 0.3))
    rows, columns = (
        Frames.even(version, frame_s, span_s),
        Frames.cut(axis, _paced_borders_s(loose, route, frame_s)),
    )
    # The more alike the two sound where they match, the more it takes to count as a match.
    gains = loose.gains(route)
    usual = CHANCE_LIKENESS + (float(np.median(gains)) if len(gains) else 0.0)
    chance = CHANCE_LIKENESS + float(np.interp(usual, *_CHANCE_RISE))
    close = Comparison.of(rows, columns, relation.transposition, chance=chance)
    route = _with_late_jumps(
        close, close.route(frame_s, _CLOSE_STEP_PRICE, pins, stage(progress, 0.3, 1)), pins
    )
    return TimeMap.of(_segment(close, route.columns, run) for run in _sounding_runs(route, rows))


def _unbroken_runs(route: Route) -> list[tuple[int, int]]:
    runs: list[tuple[int, int]] = []
    for start, stop in true_runs(route.columns != UNMATCHED):
        edges = [start, *(np.flatnonzero(route.is_jump[start + 1 : stop]) + start + 1).tolist(), stop]
        runs += itertools.pairwise(edges)
    return runs


def _paced_borders_s(comparison: Comparison, route: Route, frame_s: float) -> Floats:
    """Borders on the axis that the version, going by `route`, passes about every `frame_s`."""
    rows, columns = comparison.rows, comparison.columns
    spent, visits = np.zeros((2, len(columns.music)))
    for start, stop in _unbroken_runs(route):
        visited = route.columns[start:stop]
        spent += np.bincount(visited, rows.music[start:stop], len(spent))
        visits[visited[0] : visited[-1] + 1] += 1
    row_s = float(rows.borders_s[1] - rows.borders_s[0])
    radius = max(round(_PACE_WINDOW_S / row_s), 3)
    # The small addition gives places that were never visited the overall pace.
    rows_per_column = (moving_mean(spent, radius) + 0.02) / (
        moving_mean(visits * columns.music, radius) + 0.02
    )
    elapsed_s = np.concatenate([[0], np.cumsum(np.clip(rows_per_column, 0.2, 8) * row_s)])
    even_s = np.linspace(0, elapsed_s[-1], max(round(elapsed_s[-1] / frame_s), 2) + 1)
    return np.interp(even_s, elapsed_s, columns.borders_s)


def _with_late_jumps(comparison: Comparison, route: Route, pins: Sequence[Pin]) -> Route:
    """Between two passes of a repeat any moment will do for the jump. Musicians take the last."""
    rows, columns, music = comparison.row_vectors, comparison.column_vectors, comparison.rows.music
    found, is_jump = route.columns.copy(), route.is_jump.copy()
    pinned = [comparison.rows.index_at(pin.time_s) for pin in pins]
    for start, stop in _unbroken_runs(route)[1:]:
        column = int(found[start - 1])
        stop = min([stop, *(row for row in pinned if start <= row < stop)])
        if column == UNMATCHED or stop - start < 2:
            continue
        onward = columns[column : column + 2 * (stop - start)]
        no_jumps = Prices(_CLOSE_STEP_PRICE, 1e4, 1e4, *np.zeros((2, len(onward))))
        going_on = best_route(
            rows[start - 1 : stop], onward, music[start - 1 : stop], no_jumps, {0: 0}
        ).columns[1:]
        going_on = going_on[going_on != UNMATCHED] + column
        shared = slice(start, start + len(going_on))
        leads = np.einsum("ij,ij->i", rows[shared], columns[going_on] - columns[found[shared]])
        taken = int(np.argmax(np.concatenate([[0], np.cumsum(leads + _LATE_JUMP_BONUS * music[shared])])))
        if taken:
            found[start : start + taken], is_jump[start] = going_on[:taken], False
            is_jump[start + taken : start + taken + 1] = True
            if music[start + taken : stop].sum() < 4 and not music[stop:].sum() > 4:
                found[start + taken :] = UNMATCHED  # Only the last chord's echo is left.
    return Route(found, is_jump, route.gain)


def _sounding_runs(route: Route, rows: Frames) -> list[tuple[int, int]]:
    """The route's unbroken stretches less silence at their ends, parted where only the version pauses."""
    is_music = rows.music > 0.3
    is_playing = is_music.copy()
    for start, stop in true_runs(~is_music):
        is_short = rows.borders_s[stop] - rows.borders_s[start] < _LONGEST_PAUSE_S
        is_playing[start:stop] = is_short or np.ptp(route.columns[start:stop]) > 0.4 * (stop - start)
    runs = []
    for start, stop in _unbroken_runs(route):
        for first, last in true_runs(is_playing[start:stop]):
            sounding = np.flatnonzero(is_music[start + first : start + last]) + start + first
            if len(sounding):
                runs.append((int(sounding[0]), int(sounding[-1]) + 1))
    return runs


def _segment(comparison: Comparison, found: Ints, run: tuple[int, int]) -> Segment | None:
    rows, columns, (start, stop) = comparison.rows, comparison.columns, run
    visited = found[start:stop]
    times_s = np.concatenate([rows.borders_s[[start]], rows.centres_s[start:stop], rows.borders_s[[stop]]])
    places_s = np.concatenate(
        [columns.borders_s[visited[:1]], columns.centres_s[visited], columns.borders_s[visited[-1:] + 1]]
    )
    return Segment.through(times_s, rising(places_s, 1e-4), np.ones(len(times_s)))
