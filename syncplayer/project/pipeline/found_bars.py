"""Finding a work's bars in the sound of all its versions, around what a person has marked."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace

import numpy as np

from syncplayer.arrays import Floats
from syncplayer.errors import FileError
from syncplayer.music.bars import BarMark
from syncplayer.progress import Progress, stage
from syncplayer.project.model.results import FoundBars, features_id
from syncplayer.project.model.study import Study
from syncplayer.project.model.work import BarFinding, BarMarks, Version
from syncplayer.project.pipeline.feature_store import FeatureStore
from syncplayer.rhythm.activations import activations_of, pooled
from syncplayer.rhythm.bar_finding import find_bars
from syncplayer.rhythm.beat_features import BEAT_RATE_HZ
from syncplayer.rhythm.hints import SAME_BAR_LINE_S, BarHints


def found_bars(study: Study, feature_store: FeatureStore, axis: Version, progress: Progress) -> FoundBars:
    """The bars on the axis. Raises `FileError` if there is neither sound nor an earlier result to go by."""
    hints = _hints_on_axis(study, axis)
    activations = _work_activations(
        study, feature_store, axis, hints.listening_speed, stage(progress, 0, 0.9)
    )
    grid = find_bars(activations, hints, study.axis_duration_s)
    return FoundBars(features_id(axis), grid)


def _work_activations(
    study: Study, feature_store: FeatureStore, axis: Version, speed: int, progress: Progress
) -> Floats:
    """The beat activations on the axis, pooled over the versions and then over the passages that repeat."""
    placed = [version for version in study.work.versions if study.placement(version).time_map]
    heard, errors = [], []
    for index, version in enumerate(placed):
        share = stage(progress, index / (len(placed) + 1), (index + 1) / (len(placed) + 1))
        try:
            heard.append(
                (feature_store.beat_activations(version, speed, share), study.placement(version).time_map)
            )
        except FileError as error:
            errors.append(error)
    if errors and (earlier := study.found_bars) and earlier.grid:
        heard.append((activations_of(earlier.grid, study.axis_duration_s), study.placement(axis).time_map))
    if not heard:
        raise errors[0]
    activations = pooled(heard, int(study.axis_duration_s * BEAT_RATE_HZ) + 1)
    repeats = []
    with suppress(FileError):
        repeats = feature_store.repeat_maps(axis, stage(progress, len(placed) / (len(placed) + 1), 1))
    return pooled(
        [(activations, each) for each in (study.placement(axis).time_map, *repeats)], len(activations)
    )


def _hints_on_axis(study: Study, axis: Version) -> BarHints:
    """What is marked on a passage that the axis lacks is left out; of several passes, the first holds."""
    marks = study.work.bar_marks or BarMarks(axis.id, ())
    finding = marks.finding or BarFinding()
    time_map = study.placement(study.work.version(marks.version_id) or axis).time_map

    def places_s(times_s: Iterable[float]) -> tuple[float, ...]:
        return tuple(sorted(s for s in map(time_map.place_at, times_s) if s is not None))

    on_axis: list[BarMark] = []
    for segment in time_map:
        taken_s = np.array([mark.time_s for mark in on_axis])
        played = (m for m in marks.marks if segment.time_span_s[0] <= m.time_s <= segment.time_span_s[1])
        carried = (replace(mark, time_s=segment.place_at(mark.time_s)) for mark in played)
        on_axis += [mark for mark in carried if not np.any(np.abs(taken_s - mark.time_s) < SAME_BAR_LINE_S)]
    return BarHints(
        tuple(sorted(on_axis, key=lambda mark: mark.time_s)),
        places_s(marks.beats_s),
        places_s(finding.removed_s),
        finding.metre,
        finding.bar_length_s and finding.bar_length_s * time_map.tempo_ratio,
        finding.shift_beats,
    )
