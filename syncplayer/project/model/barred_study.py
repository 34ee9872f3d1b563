"""The second part of a study: the bars on the axis, and the tempo that follows from them."""

from dataclasses import dataclass
from functools import cached_property, lru_cache

from syncplayer.arrays import Floats
from syncplayer.music.bar_changes import changed_grid, with_tapped_beats
from syncplayer.music.bars import BarGrid
from syncplayer.music.placement import Placement
from syncplayer.music.timemap import TimeMap
from syncplayer.performance.curves import Curve
from syncplayer.performance.tempo import DEFAULT_WINDOW_S, TempoMethod, tempo_curves
from syncplayer.project.model.found_bars import changed_found_grid, confidence_map
from syncplayer.project.model.method_versions import FIRST_METHOD
from syncplayer.project.model.placed_study import PlacedStudy
from syncplayer.project.model.results import (
    FoundBars,
    VersionInfo,
    digest,
    features_id,
)
from syncplayer.project.model.work import BarFinding, BarMarks, MetreOverrides, Version

_MOST_OF_THE_PIECE = 0.75


@dataclass(frozen=True, eq=False)
class BarredStudy(PlacedStudy):
    """See `Study`."""

    @cached_property
    def bar_finding(self) -> BarFinding | None:
        """What a person has said about the found bars; None unless bars are to be found."""
        score, marks = self.work.score, self.work.bar_marks
        return None if marks is None or (score and self.placement(score).time_map) else marks.finding

    @cached_property
    def found_bars_result_key(self) -> str:
        placed = sorted((features_id(v), self.placement(v).time_map.checksum) for v in self.work.versions)
        return digest(self.work.axis and features_id(self.work.axis), placed, self.work.bar_marks)

    @cached_property
    def found_bars(self) -> FoundBars | None:
        """While the bars are being found anew, the latest on the same axis stand in."""
        if not (self.bar_finding and self.work.axis):
            return None
        known, axis_features_id = self.results.found_bars, features_id(self.work.axis)
        on_axis = [each for each in known.values() if each.axis_features_id == axis_features_id]
        return known.get(self.found_bars_result_key) or next(reversed(on_axis), None)

    @property
    def is_finding_bars(self) -> bool:
        """Whether the bars that are asked for are still to come."""
        return bool(self.bar_finding) and self.found_bars_result_key not in self.results.found_bars

    @cached_property
    def grid_source(self) -> Version | None:
        """The version that supplies the bars: the score, else the one on which they were found or marked."""
        score, marks = self.work.score, self.work.bar_marks
        if score and self.placement(score).time_map:
            return score
        if self.found_bars and self.found_bars.grid:
            return self.work.axis
        return self.work.version(marks.version_id) if marks and len(marks.marks) > 1 else None

    @cached_property
    def grid(self) -> BarGrid | None:
        """The bars on the axis, with holes where their source is not aligned to it."""
        source, own = self.grid_source, self._source_grid
        if source is None or own is None or source == self.work.axis:
            return own
        return _carried_grid(own, self.placement(source))

    def has_unplaced_bar(self, number: str, movement: int | None = None) -> bool:
        """Whether the source of the bars has one of this number that is nowhere on the axis."""
        own = self._source_grid
        return (
            own is not self.grid
            and bool(own and own.numbered(number, movement))
            and not (self.grid and self.grid.numbered(number, movement))
        )

    @cached_property
    def _source_grid(self) -> BarGrid | None:
        if (source := self.grid_source) is None or (version_info := self.version_info(source)) is None:
            return None
        if self.found_bars and self.found_bars.grid:
            overrides = self.work.metre_overrides
            owner = self.work.version(overrides.version_id) if overrides else None
            return changed_found_grid(
                self.found_bars.grid, overrides, self.placement(owner or source).time_map
            )
        metre_overrides = (
            self.work.metre_overrides
            if self.work.metre_overrides and self.work.metre_overrides.version_id == source.id
            else None
        )
        marks = None if version_info.grid else self.work.bar_marks
        return _own_grid(version_info, marks, metre_overrides, moves_lines=not (marks or source.is_engraved))

    def grid_at(self, place_s: float) -> BarGrid | None:
        """The bars, if they reach a place."""
        return self.grid if self.grid and self.grid.covers(place_s) else None

    def grid_in(self, version: Version) -> BarGrid | None:
        """The bars on a version's clock."""
        return _grid_in(self.grid, self.placement(version).time_map) if self.grid else None

    def tempo(
        self,
        version: Version,
        window_s: float = DEFAULT_WINDOW_S,
        method: TempoMethod = TempoMethod.RECTIFIED,
        path: TimeMap | None = None,
        *,
        by_beats: bool = True,
    ) -> tuple[Curve, ...]:
        """`path` stands in for the version's time map. Unless `by_beats`, it is as if there were no bars."""
        version_info = self.version_info(self.work.axis) if self.work.axis else None
        if version_info is None:
            return ()
        time_map = self.placement(version).time_map if path is None else path
        grid, bars_map = (self.grid, self._bars_map) if by_beats else (None, None)
        return _tempo_curves(time_map, grid, version_info.last_onset_s, window_s, method, bars_map)

    @property
    def is_barred_throughout(self) -> bool:
        """False without bars, and while a person has marked those of only a part of the piece."""
        if self.grid is None or self.found_bars or self.grid_source == self.work.score:
            return self.grid is not None
        return self.grid.span_s[1] - self.grid.span_s[0] > _MOST_OF_THE_PIECE * self.axis_duration_s

    def bar_reliability(self, version: Version, times_s: Floats) -> Floats:
        """The reliability of the bars at some times: the lower of the version’s and that of their source."""
        time_map = self.placement(version).time_map
        return (time_map.then(self._bars_map) if self._bars_map else time_map).reliability_at(times_s + 1e-3)

    @cached_property
    def _bars_map(self) -> TimeMap | None:
        """From the axis to the source of the bars, if its reliability is to count for the tempo."""
        source = self.grid_source
        if self.found_bars and self.found_bars.grid:
            return confidence_map(self.found_bars.grid)
        if not (source and self.grid and (alignment := self.alignment(source))) or source == self.work.axis:
            return None
        # Projects of the first method export what they always did, unless they have a gap to correct.
        is_as_saved = alignment.method_version == FIRST_METHOD and not self.grid.holes_s
        return None if is_as_saved else _to_source(alignment.placement)


# Every edit makes a new study from mostly the same results, so what is derived from those is remembered.


@lru_cache(maxsize=4)
def _own_grid(
    version_info: VersionInfo,
    marks: BarMarks | None,
    metre_overrides: MetreOverrides | None,
    moves_lines: bool,
) -> BarGrid | None:
    grid = version_info.grid
    if marks and len(marks.marks) > 1:
        grid = with_tapped_beats(
            BarGrid.from_downbeats(marks.marks, version_info.duration_s, marks.metre), marks.beats_s
        )
    return (
        changed_grid(grid, metre_overrides.changes, metre_overrides.upbeat, moves_lines=moves_lines)
        if grid and metre_overrides
        else grid
    )


@lru_cache(maxsize=4)
def _to_source(placement: Placement) -> TimeMap:
    return TimeMap.of([*placement.time_map.inverted(), *placement.stand_ins])


@lru_cache(maxsize=4)
def _carried_grid(grid: BarGrid, placement: Placement) -> BarGrid | None:
    return grid.carried(_to_source(placement))


_grid_in = lru_cache(maxsize=4)(BarGrid.carried)


_tempo_curves = lru_cache(maxsize=128)(tempo_curves)
