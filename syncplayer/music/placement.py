"""Where a version lies on the work's axis, and the equal place in another version."""

import math
from dataclasses import dataclass, field, fields
from enum import StrEnum
from functools import cached_property
from typing import NamedTuple

from syncplayer.music.timemap import Segment, Span, TimeMap, uncovered

# Below this fraction of reliably aligned time, the first alignment method took a version for another piece.
SAME_PIECE_COVERAGE = 0.2
# Two segments meet at a jump only to within the accuracy of the alignment.
_SEAM_S = 0.25


class Pin(NamedTuple):
    """A time in a version that is known to be at a place on the axis."""

    time_s: float
    place_s: float


class ReducedSide(StrEnum):
    """Which of the two is a reduced score, with only some of the notes that sound in the other."""

    NEITHER = "neither"
    AXIS = "axis"
    VERSION = "version"


@dataclass(frozen=True, eq=False)
class Placement:
    """`time_map` leads from the version to the axis.

    `stand_ins` leads from places that the version skips to its times with the same music, as from the
    second pass of a repeat not taken to the first. `transposition` is in semitones above the axis.
    `is_doubted` says that the version fits no better than another piece would; the maps are then the best
    attempt, kept for a person who knows that it is the same piece.
    """

    time_map: TimeMap
    transposition: int = 0
    stand_ins: TimeMap = field(default_factory=TimeMap)
    is_doubted: bool = False
    reduced_side: ReducedSide = ReducedSide.NEITHER

    @cached_property
    def from_axis(self) -> TimeMap:
        """From a place to the first time that is reliably aligned to it."""
        return self.time_map.reliable.inverted()

    def prepare(self) -> None:
        """Work out `from_axis` now, in a worker, since it would take the window a moment."""
        _ = self.from_axis

    def __reduce__(self) -> tuple[type["Placement"], tuple[object, ...]]:
        """Without the cached values, which another thread may be adding meanwhile."""
        return Placement, tuple(getattr(self, each.name) for each in fields(self))

    def inverted(self) -> "Placement":
        """Where the axis lies in the version. The version's later passes of a place become stand-ins."""
        first_passes = self.time_map.inverted()
        later_s = uncovered((segment.place_span_s for segment in first_passes), (0, math.inf))
        sides = {ReducedSide.AXIS: ReducedSide.VERSION, ReducedSide.VERSION: ReducedSide.AXIS}
        return Placement(
            TimeMap.of([*first_passes, *self.stand_ins]).rounded(),
            -self.transposition,
            TimeMap.of(segment.during(*span_s) for segment in self.time_map for span_s in later_s).rounded(),
            self.is_doubted,
            sides.get(self.reduced_side, ReducedSide.NEITHER),
        )

    def pass_at(self, time_s: float) -> int:
        """How often the place of a time has been played before."""
        segment = self.time_map.segment_at(time_s)
        if segment is None:
            return 0
        earlier = TimeMap(self.time_map.segments[: self.time_map.segments.index(segment)])
        return len(earlier.times_at(segment.place_at(time_s)))

    def time_for(self, place_s: float, pass_index: int = 0) -> float | None:
        """The time of a place in the matching pass, else the nearest; None if the version lacks it."""
        if times_s := self.time_map.times_at(place_s):
            return times_s[min(pass_index, len(times_s) - 1)]
        if (stand_in_s := self.stand_ins.place_at(place_s)) is not None:
            return stand_in_s
        return next(iter(self.time_map.times_at(place_s, slack_s=_SEAM_S)), None)

    def span_for(self, places_s: Span, near_s: float | None = None) -> Span | None:
        """When this version plays a passage: the pass nearest `near_s`, else the first."""
        start_s, end_s = places_s
        passes = [*self.time_map, *(segment.swapped() for segment in self.stand_ins)]
        passes = [s for s in passes if s.place_span_s[0] < end_s and s.place_span_s[1] > start_s]
        stretches = [(first, self._last_in_passage(first, places_s)) for first in passes]
        if not stretches:
            return None
        # A pass that only touches the passage does not count while another holds all of it.
        held_s = [
            min(last.place_span_s[1], end_s) - max(first.place_span_s[0], start_s)
            for first, last in stretches
        ]
        spans = [
            (first.time_at(start_s), last.time_at(end_s))
            for (first, last), each_s in zip(stretches, held_s, strict=True)
            if each_s >= 0.6 * max(held_s)
        ]
        if near_s is None:
            return spans[0]
        return min(spans, key=lambda span: max(span[0] - near_s, near_s - span[1], 0))

    def _last_in_passage(self, first: Segment, places_s: Span) -> Segment:
        """Follow the version from `first` over cuts and insertions until it leaves the passage."""
        last = first
        if first in self.time_map.segments:
            for following in self.time_map.segments[self.time_map.segments.index(first) + 1 :]:
                if not last.place_span_s[1] - _SEAM_S <= following.place_span_s[0] < places_s[1]:
                    break
                last = following
        return last


@dataclass(frozen=True)
class Passage:
    """A stretch of the axis; or, with `version_id`, of a version where it has no place on the axis."""

    span_s: Span
    version_id: str | None = None

    def with_edge(self, place_s: float, is_start: bool, whole_s: Span) -> "Passage | None":
        """On the axis. If the new edge passes the other, that one goes to its end of the whole."""
        start_s, end_s = whole_s if self.version_id else self.span_s
        if is_start:
            start_s, end_s = place_s, end_s if end_s > place_s else whole_s[1]
        else:
            start_s, end_s = start_s if start_s < place_s else whole_s[0], place_s
        return Passage((start_s, end_s)) if start_s < end_s else None

    def span_in(self, version_id: str, placement: Placement, near_s: float | None = None) -> Span | None:
        if self.version_id is None:
            return placement.span_for(self.span_s, near_s)
        return self.span_s if self.version_id == version_id else None


def equal_time(source: Placement, time_s: float, target: Placement) -> float | None:
    """The time in `target` at which it plays what `source` plays at `time_s`."""
    place_s = source.time_map.place_at(time_s)
    if place_s is not None:
        return target.time_for(place_s, source.pass_at(time_s))
    if not source.time_map or not target.time_map:
        return None
    # Before the first note and after the last, keep the distance to the music.
    first, last = source.time_map.segments[0], source.time_map.segments[-1]
    edge_s = min(max(time_s, first.time_span_s[0]), last.time_span_s[1])
    if edge_s == time_s:
        nearest_s = source.time_map.nearest_place(time_s)
        is_seam = nearest_s is not None and any(
            abs(each_s - time_s) <= _SEAM_S for each_s in source.time_map.times_at(nearest_s)
        )
        return target.time_for(nearest_s) if is_seam and nearest_s is not None else None
    edge_in_target_s = equal_time(source, edge_s, target)
    return None if edge_in_target_s is None else max(edge_in_target_s + time_s - edge_s, 0.0)
