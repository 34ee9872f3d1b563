"""Edits to the bars: tapping and moving them, and setting upbeat, metre, beat unit and numbers."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from syncplayer.errors import SyncPlayerError
from syncplayer.music.bar_changes import BarChange
from syncplayer.music.bars import BarMark, Metre
from syncplayer.music.placement import equal_time
from syncplayer.project.edits.found_bar_edits import counted, has_written_bars, with_finding
from syncplayer.project.edits.timing_edits import add_pin
from syncplayer.project.model.project import Edit
from syncplayer.project.model.study import Study
from syncplayer.project.model.work import BarMarks, MetreOverrides, Version
from syncplayer.rhythm.hints import SAME_BAR_LINE_S, SHORTEST_RUN, runs_of_bars

# A tap this close to an earlier one is meant to replace it.
_SAME_BEAT_S = 0.12


def tap(study: Study, version: Version, time_s: float, *, is_downbeat: bool) -> Edit:
    """Apply a tap: with a score it pins the nearest bar line or beat, and without one it marks a new one."""
    work, grid = study.work, study.grid
    if has_written_bars(study) and grid:
        if (place_s := study.placement(version).time_map.nearest_place(time_s)) is None:
            raise SyncPlayerError(
                f"{study.work.short_name(version)} is not aligned, so there is no bar to pin."
            )
        places_s = grid.starts_s if is_downbeat else grid.beat_borders_s
        nearest_s = float(places_s[np.abs(places_s - place_s).argmin()])
        if grid.is_in_hole(place_s) and abs(nearest_s - place_s) > SAME_BAR_LINE_S:
            raise SyncPlayerError("The score is not aligned here, so there is no bar to pin.")
        return add_pin(work, version, time_s, nearest_s)
    marks, time_s = _marks_and_time(study, version, time_s)
    if not is_downbeat:
        beats_s = sorted([*(each for each in marks.beats_s if abs(each - time_s) > _SAME_BEAT_S), time_s])
        return Edit("Tap beat", replace(work, bar_marks=replace(marks, beats_s=tuple(beats_s))))
    tapped = _with_mark(marks, BarMark(time_s, "", is_tapped=True))
    if len(marks.marks) < SHORTEST_RUN == len(tapped.marks):
        tapped = with_finding(tapped)
    return Edit("Tap bar", replace(work, bar_marks=tapped))


def remove_bar_line(study: Study, version: Version, time_s: float) -> Edit:
    """Remove the bar line nearest to a time. In place of a marked one, a bar line may be found again."""
    marks, time_s = _marks_and_time(study, version, time_s)
    return Edit("Remove bar line", replace(study.work, bar_marks=_without_line(study, marks, time_s)))


def move_bar_line(study: Study, place_s: float, version: Version, time_s: float) -> Edit:
    """Move the marked or found bar line at a place to a time in a version. That makes it a marked one."""
    marks, time_s = _marks_and_time(study, version, time_s)
    from_s = study.placement(study.work.version(marks.version_id) or version).time_map.nearest_time(place_s)
    if from_s is None or marks is not study.work.bar_marks:
        raise SyncPlayerError("There is no marked or found bar line here.")
    index = next(
        (i for i, mark in enumerate(marks.marks) if abs(mark.time_s - from_s) < SAME_BAR_LINE_S), None
    )
    if index is None:
        moved = _with_mark(_without_line(study, marks, from_s) or marks, BarMark(time_s, ""))
    else:  # In place, so that imported numbers stay.
        others = [*marks.marks[:index], *marks.marks[index + 1 :]]
        mark = replace(marks.marks[index], time_s=time_s, is_tapped=False)
        moved = replace(marks, marks=(*others[:index], mark, *others[index:]))
        if any(b.time_s - a.time_s < _SAME_BEAT_S for a, b in pairwise(moved.marks)):
            moved = _with_mark(replace(marks, marks=tuple(others)), mark)
    return Edit("Move bar line", replace(study.work, bar_marks=moved))


def _with_mark(marks: BarMarks, new: BarMark) -> BarMarks:
    kept = [mark for mark in marks.marks if abs(mark.time_s - new.time_s) > SAME_BAR_LINE_S]
    changed = counted(marks, [*kept, new])
    if (finding := marks.finding) is None:
        return changed
    runs = runs_of_bars(np.array([mark.time_s for mark in changed.marks]))
    is_in_run = any(changed.marks[index].time_s == new.time_s for run in runs for index in run)
    finding = replace(
        finding,
        bar_length_s=None if is_in_run else finding.bar_length_s,  # The latest word on the length holds.
        removed_s=tuple(each for each in finding.removed_s if abs(each - new.time_s) > SAME_BAR_LINE_S),
    )
    return replace(changed, finding=finding)


def _without_line(study: Study, marks: BarMarks, time_s: float) -> BarMarks | None:
    owner = study.work.version(marks.version_id)
    if marks.finding and owner and study.found_bars and (grid := study.grid_in(owner)):
        downbeats = (bar for bar in grid.bars if bar.first_beat == 1)
        nearest = min(downbeats, key=lambda bar: abs(bar.start_s - time_s), default=None)
        if nearest and nearest.confidence is not None:
            removed_s = tuple(sorted([*marks.finding.removed_s, round(nearest.start_s, 4)]))
            return replace(marks, finding=replace(marks.finding, removed_s=removed_s))
    kept = sorted(marks.marks, key=lambda mark: abs(mark.time_s - time_s))[1:]
    return counted(marks, kept) if marks.marks else study.work.bar_marks


def _marks_and_time(study: Study, version: Version, time_s: float) -> tuple[BarMarks, float]:
    """The work's bar marks, which all lie on the version that got the first, and a time converted to that
    version.
    """
    marks = study.work.bar_marks or BarMarks(version.id, ())
    owner = study.work.version(marks.version_id) or version
    there_s = (
        time_s if owner == version else equal_time(study.placement(version), time_s, study.placement(owner))
    )
    if there_s is None:
        raise SyncPlayerError(
            f"The bars are marked on {study.work.short_name(owner)}, which has no match for this passage."
        )
    return marks, round(there_s, 4)


def set_metre_throughout(study: Study, metre: Metre) -> Edit:
    """Give all marked and found bars one metre. Found bar lines may move to suit it."""
    marks, overrides = study.work.bar_marks, study.work.metre_overrides
    if marks is None or has_written_bars(study):
        return change_bars(study, 0.0, None, metre, None)
    overrides = (overrides or MetreOverrides(marks.version_id)).without_metres()
    # As a change too, for bars whose beats were given and for metres that cannot be found.
    changes = (BarChange(0.0, metre=metre), *overrides.changes)
    finding = marks.finding and replace(marks.finding, metre=metre)
    changed = replace(
        study.work,
        bar_marks=replace(marks, metre=metre, finding=finding),
        metre_overrides=replace(overrides, changes=changes),
    )
    return Edit("Change the metre", changed)


def change_bars(
    study: Study, place_s: float, number: int | None, metre: Metre | None, upbeat: float | None
) -> Edit:
    """Set the number and metre from the bar at a place on, and the piece's upbeat in beats. None changes
    nothing.
    """
    source, grid = study.grid_source, study.grid
    if source is None or grid is None:
        raise SyncPlayerError("The work has no bars yet. Add a score, tap them, or import bar times.")
    if study.found_bars and study.work.bar_marks:  # Its clock stays when the axis moves.
        source = study.work.version(study.work.bar_marks.version_id) or source
    bar = grid.bars[grid.index_at(place_s)]
    if source.is_engraved and (upbeat is not None or (metre and metre.quarters != bar.metre.quarters)):
        raise SyncPlayerError(
            "The bar lines are the score’s. Numbers and the beat unit can be changed; the rest only there."
        )
    metre_overrides = (
        study.work.metre_overrides
        if study.work.metre_overrides and study.work.metre_overrides.version_id == source.id
        else MetreOverrides(source.id)
    )
    time_s = round(study.placement(source).time_map.nearest_time(bar.start_s) or 0.0, 4)
    earlier = next(
        (each for each in metre_overrides.changes if abs(each.time_s - time_s) < 0.02), BarChange(time_s)
    )
    change = BarChange(time_s, earlier.number if number is None else number, metre or earlier.metre)
    changes = (
        *(each for each in metre_overrides.changes if each is not earlier),
        *[change] * (change != BarChange(time_s)),
    )
    return Edit(
        "Change the bars",
        replace(
            study.work,
            metre_overrides=MetreOverrides(
                source.id, changes, metre_overrides.upbeat if upbeat is None else upbeat
            ),
        ),
    )
