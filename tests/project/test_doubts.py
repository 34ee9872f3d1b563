from dataclasses import replace

import numpy as np

from syncplayer.harmony.results import Harmony
from syncplayer.music.labels import Label, LabelKind, LabelLayer
from syncplayer.music.timemap import Segment, TimeMap
from syncplayer.project.analyses.doubts import Subject, find_doubts
from tests.support.studies import with_placement


def test_several_unsure_moments_in_one_long_bar_are_listed_once(study):
    version = next(each for each in study.work.versions if each != study.work.axis)
    bar = study.grid.bars[2]
    # The bar is held for ten seconds, of which the second to fourth and the sixth to eighth are unsure.
    times_s = np.arange(0, 10.1, 0.5)
    is_unsure = (np.abs(times_s - 2.5) <= 1) | (np.abs(times_s - 7) <= 1)
    held = Segment(times_s, np.linspace(bar.start_s, bar.end_s, len(times_s)), 1.0 - is_unsure)
    doubts = find_doubts(with_placement(study, version, time_map=TimeMap((held,))))
    (doubt,) = (
        each for each in doubts if each.subject is Subject.ALIGNMENT and each.version_id == version.id
    )
    assert doubt.passage.span_s[0] <= held.place_at(1.5) and doubt.passage.span_s[1] >= held.place_at(8)


def test_two_doubtful_chords_in_one_bar_are_told_apart_by_their_beats(study):
    beats_s, next_bar = study.grid.bars[1].beat_borders_s, study.grid.bars[2]
    spans_s = (beats_s[0], beats_s[2]), (beats_s[2], beats_s[4]), (next_bar.start_s, next_bar.end_s)
    labels = (
        Label(*span_s, text, confidence=0.2)
        for span_s, text in zip(spans_s, ("F#:maj", "B:maj", "C#:min"), strict=True)
    )
    harmony = Harmony(LabelLayer(LabelKind.CHORDS, tuple(labels)), LabelLayer(LabelKind.KEYS))
    consensuses = {study.consensus_result_key: replace(study.consensus_result, harmony=harmony)}
    doubts = find_doubts(replace(study, results=replace(study.results, consensuses=consensuses)))
    places = [each.where for each in doubts if each.subject is Subject.CHORDS]
    assert places == ["Bar 2, beat 1", "Bar 2, beat 3", "Bar 3"]
