"""A version's own chords and keys, and the work's, by the methods that the settings name."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from syncplayer.arrays import Floats
from syncplayer.errors import FileError
from syncplayer.features.spectrogram import POOLED_RATE_HZ
from syncplayer.harmony.decoding import Evidence, decode, frame_evidence
from syncplayer.harmony.fusion import FusionInput, fuse, posteriors_of
from syncplayer.harmony.labelling import chords_from_chroma, keys_from_chroma, unit_means, voted_chords
from syncplayer.harmony.learned.signatures import signature_layer, spelled_as_written
from syncplayer.harmony.learned.spelled_roots import rooted_as_written
from syncplayer.harmony.models import Example, Model, fit_model
from syncplayer.harmony.network import Posteriors
from syncplayer.harmony.network_classes import key_class
from syncplayer.harmony.results import Harmony
from syncplayer.harmony.settings import HarmonySettings
from syncplayer.harmony.vocabulary import VOCABULARIES
from syncplayer.harmony.votes import ABSENT, UNBARRED_STEP_S, Unit, chord_indices, unit_borders_s
from syncplayer.music.bars import even_borders_s, played_points
from syncplayer.music.key import parse_key
from syncplayer.music.labels import LabelLayer, spelled_for_keys
from syncplayer.music.notes import Score
from syncplayer.music.timemap import TimeMap, uncovered
from syncplayer.progress import Progress, stage
from syncplayer.project.model.study import Study
from syncplayer.project.model.work import Version, VersionKind
from syncplayer.project.pipeline.chromas import Chroma, chroma_of
from syncplayer.project.pipeline.feature_store import FeatureStore


def own_harmony(study: Study, feature_store: FeatureStore, version: Version, progress: Progress) -> Harmony:
    """Recognise a version's chords and keys from it alone, so that agreement between versions means
    something.
    """
    settings, borders_s = study.work.settings, _borders_s(study, version)

    def by_network() -> Harmony:
        evidence = frame_evidence(
            feature_store.posteriors(version, stage(progress, 0, 0.9)), study.duration_s(version)
        )
        heard = decode(evidence if settings.unit == "frame" else _pooled(evidence, borders_s))
        score = _written_score(feature_store, version)
        return _as_written(heard, score, TimeMap.identity(score.duration_s)) if score else heard

    if settings.recogniser == settings.keys == "network":
        return replace(by_network(), candidates=())
    chroma, model = chroma_of(study, feature_store, version, settings, progress), None
    heard = (
        by_network() if "network" in (settings.recogniser, settings.keys) or settings.needs_model else None
    )
    if settings.model:
        model = Model.parse(settings.model)
    elif settings.needs_model and heard:
        model = fit_model([example_of(chroma, heard.chords, heard.keys, settings)], settings)
    if heard and settings.recogniser == "network":
        chords = heard.chords
    else:
        chords = chords_from_chroma(chroma.from_c, chroma.is_silent, borders_s, settings, model)
    if heard and settings.keys == "network":
        keys = heard.keys
    else:
        music_span_s = feature_store.features(version).music_span_s
        keys = keys_from_chroma(chroma.from_c, chroma.is_silent, settings, model, music_span_s)
    return Harmony(spelled_for_keys(chords, keys), keys)


def example_of(chroma: Chroma, chords: LabelLayer, keys: LabelLayer, settings: HarmonySettings) -> Example:
    times_s = (np.arange(len(chroma.frames)) + 0.5) / POOLED_RATE_HZ
    times_s[chroma.is_silent] = np.nan
    key_classes = np.array([*(key_class(parse_key(label.text)) for label in keys), ABSENT])
    return Example(
        chroma.from_c,
        chord_indices(chords, times_s, VOCABULARIES[settings.vocabulary]),
        key_classes[keys.indices_at(times_s)],
    )


def _borders_s(study: Study, version: Version) -> Floats:
    """The borders of the units, such as frames or beats, that each get one chord, on the version's clock."""
    unit, duration_s, time_map = (
        Unit(study.work.settings.unit),
        study.duration_s(version),
        study.placement(version).time_map,
    )
    if unit is Unit.FRAME:
        return np.append(np.arange(max(int(duration_s * POOLED_RATE_HZ), 1)) / POOLED_RATE_HZ, duration_s)
    if study.grid is None or not time_map:
        return unit_borders_s(unit, None, duration_s)
    _, times_s = played_points(unit_borders_s(unit, study.grid, study.axis_duration_s), time_map)
    # What is not aligned, such as a cadenza, goes by seconds.
    unaligned_s = uncovered((segment.time_span_s for segment in time_map), (0, duration_s))
    even_s = [each for span_s in unaligned_s for each in even_borders_s(span_s, UNBARRED_STEP_S[unit])[:-1]]
    return np.unique(
        np.round([0, *times_s, *even_s, *(segment.time_span_s[1] for segment in time_map), duration_s], 3)
    )


def _pooled(frames: Evidence, borders_s: Floats) -> Evidence:
    chords, basses, keys = (
        unit_means(each.astype(np.float32), borders_s) for each in (frames.chords, frames.basses, frames.keys)
    )
    return Evidence(borders_s, chords, basses, keys, np.ones(len(chords)), np.diff(borders_s))


def work_harmony(study: Study, feature_store: FeatureStore, progress: Progress) -> Harmony:
    def inputs() -> Iterator[FusionInput]:
        for index, version in enumerate(study.contributing_versions):
            progress(index / len(study.contributing_versions))
            if own := study.own_harmony(version):
                posteriors = _posteriors(study, feature_store, version, own, stage(progress, 0, 0))
                yield FusionInput(posteriors, study.placement(version), version.kind is VersionKind.SCORE)

    settings = study.work.settings
    fused = fuse(
        inputs(), study.grid, study.axis_duration_s, reads_keys_from_chords=settings.keys == "network"
    )
    for version in study.contributing_versions:
        placement = study.placement(version)
        if not placement.transposition and (score := _written_score(feature_store, version)):
            fused = _as_written(fused, score, placement.time_map)
            break
    if settings.fusion == "average":
        return fused
    votes = study.votes(VOCABULARIES[settings.vocabulary], Unit(settings.unit))
    return Harmony(spelled_for_keys(voted_chords(votes, settings.vote_threshold), fused.keys), fused.keys)


def _written_score(feature_store: FeatureStore, version: Version) -> Score | None:
    """None unless the version is a score that spells its notes or keys, and its file is there."""
    if version.kind is VersionKind.SCORE:
        with suppress(FileError):
            score = feature_store.score(version)
            return score if score.key_signatures or len(score.spellings) else None
    return None


def _as_written(harmony: Harmony, score: Score, to_harmony: TimeMap) -> Harmony:
    """Name keys and roots as the score does. `to_harmony` leads from its clock to the harmony's."""
    starts_s, ends_s, names = score.spellings.T
    spellings = np.column_stack([to_harmony.places_at(starts_s), to_harmony.places_at(ends_s), names])
    signatures = to_harmony.labels_to_places(signature_layer(score))
    return spelled_as_written(rooted_as_written(harmony, spellings), signatures)


def _posteriors(
    study: Study, feature_store: FeatureStore, version: Version, own: Harmony, progress: Progress
) -> Posteriors:
    """A version's posteriors for fusion: the network's if it is used and the audio is there, else from
    its labels.
    """
    settings = study.work.settings
    try:
        heard = (
            feature_store.posteriors(version, progress)
            if settings.recogniser == "network" and settings.unit == "frame"
            else None
        )
    except FileError:
        heard = None
    if heard and settings.keys == "network":
        return heard
    labelled = posteriors_of(
        own, len(heard.keys) if heard else max(int(study.duration_s(version) * POOLED_RATE_HZ), 1)
    )
    return replace(heard, keys=labelled.keys) if heard else labelled
