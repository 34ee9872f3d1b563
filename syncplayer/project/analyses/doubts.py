"""The places that are worth a listen, the most doubtful first."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from enum import StrEnum
from functools import partial
from itertools import groupby

import numpy as np

from syncplayer.harmony.vocabulary import VOCABULARIES
from syncplayer.harmony.votes import ABSENT, chord_indices
from syncplayer.music.labels import LabelKind, Source
from syncplayer.music.placement import Passage
from syncplayer.music.timemap import Span, joined_spans, uncovered
from syncplayer.project.model.formatting import clock_text, span_text
from syncplayer.project.model.found_bars import doubtful_spans_s
from syncplayer.project.model.layers import OpenLayer
from syncplayer.project.model.study import Study
from syncplayer.project.model.work import Version, VersionKind

_SHORTEST_UNSURE_S, _SHORTEST_EXTRA_S = 1.5, 4.0
_UNSURE_CHORD, _CLEAR_MAJORITY = 0.65, 0.75


class Subject(StrEnum):
    CHORDS = "Chords"
    ALIGNMENT = "Alignment"
    BARS = "Bars"


@dataclass(frozen=True)
class Doubt:
    """A passage worth checking by ear. With `version_id` it is that version's alignment that is in doubt."""

    passage: Passage
    where: str
    why: str
    weight: float
    version_id: str | None = None
    is_about_bars: bool = False

    @property
    def subject(self) -> Subject:
        return (
            Subject.BARS if self.is_about_bars else Subject.ALIGNMENT if self.version_id else Subject.CHORDS
        )


def find_doubts(study: Study) -> list[Doubt]:
    shown = [version for version in study.work.versions if not version.is_hidden]
    extras = [doubt for version in shown for doubt in _extra_passages(study, version)]
    chords = _told_apart(study, list(_in_one_pass(study, _chord_doubts(study))))
    doubts = [*chords, *_unsure_passages(study, shown), *extras, *_doubtful_bars(study)]
    return sorted(doubts, key=lambda doubt: -doubt.weight)


def _doubtful_bars(study: Study) -> Iterator[Doubt]:
    for span_s in doubtful_spans_s(study.grid) if study.grid and study.found_bars else ():
        weight = min(0.6 + (span_s[1] - span_s[0]) / 40, 1.0)
        yield Doubt(Passage(span_s), span_text(study, span_s), "bar lines unsure", weight, is_about_bars=True)


def _in_one_pass(study: Study, doubts: Iterable[Doubt]) -> Iterable[Doubt]:
    """Keep one doubt for each written position, since a correction holds for every pass of a repeat."""
    written: dict[object, Doubt] = {}
    for doubt in doubts:
        start_s = doubt.passage.span_s[0]
        position = grid.position_at(start_s) if (grid := study.grid_at(start_s)) else None
        written.setdefault((position.bar.written, round(position.beat, 2)) if position else start_s, doubt)
    return written.values()


def _told_apart(study: Study, doubts: list[Doubt]) -> list[Doubt]:
    """Name the beat too where a bar has several doubtful chords."""
    counts, layer = Counter(doubt.where for doubt in doubts), OpenLayer(study, LabelKind.CHORDS)
    return [
        replace(doubt, where=layer.where(doubt.passage.span_s[0])) if counts[doubt.where] > 1 else doubt
        for doubt in doubts
    ]


def _unsure_passages(study: Study, versions: list[Version]) -> Iterator[Doubt]:
    """Yield one doubt for each passage with unsure alignment, naming the version that is worst there."""
    unsure: list[tuple[float, Span, Version]] = []
    for version in versions:
        time_map = study.placement(version).time_map
        for start_s, end_s in time_map.unsure_spans_s:
            if segment := time_map.segment_at((start_s + end_s) / 2):
                places_s = segment.place_at(start_s), segment.place_at(end_s)
                # Bars squeezed into a moment are a long doubt too.
                length_s = max(end_s - start_s, (places_s[1] - places_s[0]) / time_map.tempo_ratio)
                unsure += [(length_s, places_s, version)] * (length_s >= _SHORTEST_UNSURE_S)
    # A cadenza or a long bar may hold several, which would all have the same name.
    for where, spans in groupby(joined_spans(each[1] for each in unsure), partial(span_text, study)):
        starts_s, ends_s = zip(*spans, strict=True)
        span_s = starts_s[0], ends_s[-1]
        here = [each for each in unsure if span_s[0] <= each[1][0] <= span_s[1]]
        longest_s, _, worst = max(here, key=lambda each: each[0])
        others = len({each[2] for each in here}) - 1
        why = f"alignment unsure: {study.work.short_name(worst)}" + f" +{others}" * bool(others)
        yield Doubt(Passage(span_s), where, why, min(0.45 + longest_s / 25, 1.0), worst.id)


def _extra_passages(study: Study, version: Version) -> Iterator[Doubt]:
    time_map = study.placement(version).time_map
    inner_s = (
        (time_map.segments[0].time_span_s[0], time_map.segments[-1].time_span_s[1]) if time_map else (0, 0)
    )
    for span_s in uncovered((segment.time_span_s for segment in time_map), inner_s):
        if span_s[1] - span_s[0] >= _SHORTEST_EXTRA_S:
            where = f"{clock_text(span_s[0])}–{clock_text(span_s[1])}"
            yield Doubt(
                Passage(span_s, version.id),
                where,
                f"no match: {study.work.short_name(version)}",
                0.9,
                version.id,
            )


def _chord_doubts(study: Study) -> Iterator[Doubt]:
    chords, vocabulary = study.work_labels(LabelKind.CHORDS), VOCABULARIES[24]
    # A vote on each chord's own span, since one that is shorter than a beat could never win the beat's.
    borders_s = np.unique([0, *chords.bounds_s.ravel(), study.axis_duration_s])
    votes, middles_s = study.votes_between(borders_s, vocabulary), chords.bounds_s.mean(axis=1)
    ours = written = chord_indices(chords, middles_s, vocabulary)
    axis = study.work.axis
    if (
        axis
        and axis.kind is VersionKind.SCORE
        and not study.is_reduced(axis)
        and (own := study.own_harmony(axis))
    ):
        written = chord_indices(own.chords, middles_s, vocabulary)
    for index, (label, support) in enumerate(zip(chords, votes.support(chords), strict=True)):
        if label.source is not Source.COMPUTED or ours[index] == ABSENT:
            continue
        if support is not None and support <= 0.5 and len(votes.voters) > 1:
            split = votes.closest_split(label)
            is_close = len(split) > 1 and split[0] < _CLEAR_MAJORITY * sum(split)
            why = (
                f"versions split {' : '.join(map(str, split[:3]))}"
                if is_close
                else "most versions hear another chord"
            )
        elif written[index] not in (ours[index], ABSENT):
            why = "differs from the score"
        elif label.confidence < _UNSURE_CHORD:
            why = "no chord fits well"
        else:
            continue
        span_s = label.start_s, label.end_s
        yield Doubt(Passage(span_s), span_text(study, span_s), why, 1 - label.confidence)
