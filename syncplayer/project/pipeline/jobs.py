"""What is still to be analysed in a work, as jobs. The window and the command line run the same ones."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np

from syncplayer.alignment.align import align
from syncplayer.alignment.completeness import most_complete
from syncplayer.alignment.pinning import apply_pins
from syncplayer.errors import FileError
from syncplayer.features.version_features import ScoreFeatures
from syncplayer.progress import Progress, stage
from syncplayer.project.model.method_versions import HARMONY_METHOD
from syncplayer.project.model.results import (
    Alignment,
    Consensus,
    Results,
    VersionInfo,
    alignment_result_key,
    digest,
    features_id,
    harmony_result_key,
    pins_of,
)
from syncplayer.project.model.study import Study
from syncplayer.project.model.work import Version, VersionKind, Work
from syncplayer.project.pipeline.cross_checking import (
    cross_checked_alignments,
    unpinned_alignments,
    versions_to_cross_check,
)
from syncplayer.project.pipeline.feature_store import FeatureStore
from syncplayer.project.pipeline.found_bars import found_bars
from syncplayer.project.pipeline.recognition import own_harmony, work_harmony
from syncplayer.project.pipeline.rereading import Rereading, needs_rereading, score_info
from syncplayer.retrieval.copies import make_fingerprint

# A job returns how to add its result to those known by then, the id of the version chosen as axis, or a
# score that was read again.
ResultUpdate = Callable[[Results], Results]
Outcome = ResultUpdate | str | Rereading
JOBS_PER_VERSION = 4
_LAST_FEW = 3


@dataclass(frozen=True)
class Job:
    """Equal ids mean equal work. `run` is for a worker thread and changes nothing but the cache.

    `is_renewal` says that its result replaces one of an older method, which changes the project.
    """

    id: str
    title: str
    version: Version | None
    run: Callable[[Progress], Outcome]
    is_renewal: bool = False


def ready_jobs(study: Study, feature_store: FeatureStore, *, for_playing: bool) -> list[Job]:
    """The jobs that can start now, most wanted first. There are none once the work is fully analysed."""
    usable = [version for version in study.work.versions if not study.problem(version)]
    if stale := [version for version in usable if needs_rereading(study, version)]:
        # All else would mix the score's saved clock with its new one.
        recordings = [version for version in usable if version.kind is VersionKind.RECORDING]
        jobs = [
            *_rereading_jobs(study, feature_store, stale),
            *_checking_jobs(study, feature_store, stale),
            *_sound_jobs(study, feature_store, recordings, for_playing),
        ]
        return list({job.id: job for job in jobs}.values())
    jobs = [
        *_sound_jobs(study, feature_store, usable, for_playing),
        *_analysis_jobs(study, feature_store, usable),
    ]
    is_settled = all(job.id.startswith("sound") for job in jobs)
    kept = study.results.consensuses.get(study.consensus_result_key)
    # Without all files, a new consensus could be made only from labels and would be the worse one.
    is_due = kept is None or (
        study.results.is_due(kept) and all(map(study.has_file, study.contributing_versions))
    )
    if is_settled and study.contributing_versions and is_due:
        run, is_renewal = partial(_fuse, study, feature_store), study.results.is_catching_up
        jobs.append(Job(study.consensus_result_key, "Comparing the versions’ chords", None, run, is_renewal))
    jobs += _checking_jobs(study, feature_store, usable)
    return list({job.id: job for job in jobs}.values())


def _checking_jobs(study: Study, feature_store: FeatureStore, versions: list[Version]) -> Iterator[Job]:
    for version in versions:
        if (version.path, version.content_hash) not in study.results.file_notices:
            job_id, run = (
                f"check {version.path} {version.content_hash}",
                partial(_check_file, feature_store, version),
            )
            yield Job(job_id, f"Checking {version.path.name}", None, run)


def _rereading_jobs(study: Study, feature_store: FeatureStore, versions: list[Version]) -> Iterator[Job]:
    def reread(version: Version, old: VersionInfo, _progress: Progress) -> Outcome:
        return Rereading.of(version, old, feature_store.score(version))

    for version in filter(study.has_file, versions):
        if old := study.version_info(version):
            title = f"Reading {study.work.short_name(version)}"
            yield Job(f"reread {features_id(version)}", title, version, partial(reread, version, old))


def _sound_jobs(
    study: Study, feature_store: FeatureStore, usable: list[Version], for_playing: bool
) -> Iterator[Job]:
    for version in usable:
        is_wanted = for_playing or (
            version.kind is VersionKind.RECORDING and _lacks_what_sound_gives(study, version)
        )
        if is_wanted and not study.sound(version):
            run = partial(_decode, feature_store, version)
            title = f"Reading {study.work.short_name(version)}"
            yield Job(f"sound {version.content_hash}", title, version, run)


def _lacks_what_sound_gives(study: Study, version: Version) -> bool:
    """A fingerprint is made up for if the file is at hand, but a project without its files needs none."""
    lacks_fingerprint = not study.fingerprint(version) and study.has_file(version)
    return study.results.is_due(study.version_info(version)) or lacks_fingerprint


def _analysis_jobs(study: Study, feature_store: FeatureStore, usable: list[Version]) -> Iterator[Job]:
    work, axis, is_due = study.work, study.work.axis, study.results.is_due
    described = [version for version in usable if not is_due(study.version_info(version))]
    if axis is None and described and described == usable:
        job_id = f"axis {digest(*map(features_id, usable))}"
        yield Job(
            job_id, "Finding the most complete version", None, partial(_choose_axis, feature_store, usable)
        )
    unplaced = [
        v for v in usable if not study.is_aligned(v) or (axis in usable and study.needs_new_alignment(v))
    ]
    is_all_placed = not unplaced and described == usable
    unchecked = versions_to_cross_check(study, usable) if is_all_placed else []
    if axis and unchecked:
        job_id = f"cross-check {digest([alignment_result_key(each, axis) for each in usable])}"
        run = partial(_cross_check, study, feature_store, usable, axis)
        yield Job(
            job_id, "Checking the alignments against each other", None, run, study.results.is_catching_up
        )
    needs_bars = bool(study.bar_finding) and is_due(study.results.found_bars.get(study.found_bars_result_key))
    if axis and needs_bars and is_all_placed and not unchecked:
        run = partial(_find_bars, study, feature_store, axis)
        yield Job(f"bars {study.found_bars_result_key}", "Finding bars", None, run, not study.is_finding_bars)
    # Version by version, so that results fill in and each one's features are still in memory. The last few
    # are aligned before any more chords are found, so that the cross-check does not end up running alone.
    postponed: list[Job] = []
    for version in sorted(usable, key=lambda version: version != axis):
        if version not in described:
            if version.kind is not VersionKind.RECORDING or study.sound(version):
                job_id, run = (
                    f"describe {features_id(version)}",
                    partial(_describe, work, feature_store, version),
                )
                yield Job(
                    job_id,
                    f"Analysing {work.short_name(version)}",
                    version,
                    run,
                    bool(study.version_info(version)),
                )
            continue
        if axis and axis in described and version in unplaced:
            job_id = f"align {alignment_result_key(version, axis)} {digest(pins_of(work, version))}"
            is_renewal = bool(study.alignment(version)) and study.needs_new_alignment(version)
            run = partial(_align, study, feature_store, version, axis)
            yield Job(job_id, f"Aligning {work.short_name(version)}", version, run, is_renewal)
        own = study.own_harmony(version)
        if is_due(own) and not (work.settings.needs_axis and (unchecked or needs_bars or not is_all_placed)):
            job_id, run = (
                f"harmony {harmony_result_key(work, version)}",
                partial(_recognise, study, feature_store, version),
            )
            job = Job(job_id, f"Finding chords in {work.short_name(version)}", version, run, own is not None)
            if len(unplaced) <= _LAST_FEW:
                postponed.append(job)
            else:
                yield job
    yield from postponed


def _decode(feature_store: FeatureStore, version: Version, progress: Progress) -> Outcome:
    sound = feature_store.sound(version, progress)
    fingerprint = make_fingerprint(sound) if version.kind is VersionKind.RECORDING else None
    return lambda results: replace(
        results,
        sounds={**results.sounds, version.content_hash: sound},
        fingerprints={**results.fingerprints, version.content_hash: fingerprint},
    )


def _check_file(feature_store: FeatureStore, version: Version, _progress: Progress) -> Outcome:
    notice: dict[tuple[Path, str], str | None] = {(version.path, version.content_hash): None}
    try:
        feature_store.unchanged_path(version)
    except FileError as error:
        notice[version.path, version.content_hash] = error.cause
    return lambda results: replace(results, file_notices={**results.file_notices, **notice})


def _describe(work: Work, feature_store: FeatureStore, version: Version, progress: Progress) -> Outcome:
    features = feature_store.features(version, progress)
    if isinstance(features, ScoreFeatures):
        found = score_info(features.score)
    else:
        last_onset_s = float(np.clip(features.music_span_s[1] - 2, 0, features.duration_s))
        found = VersionInfo(features.duration_s, features.tuning_hz, last_onset_s)

    def file(results: Results) -> Results:
        result_key = features_id(version)
        if old := results.version_infos.get(result_key):
            is_changed = (old.duration_s, old.tuning_hz) != (found.duration_s, found.tuning_hz)
            results = _with_outdated_harmonies(
                results, work, [version] * is_changed + _placed_by(work, version)
            )
        return replace(results, version_infos={**results.version_infos, result_key: found})

    return file


def _choose_axis(feature_store: FeatureStore, versions: list[Version], progress: Progress) -> Outcome:
    return versions[
        most_complete((feature_store.features(version) for version in versions), len(versions), progress)
    ].id


def _align(
    study: Study, feature_store: FeatureStore, version: Version, axis: Version, progress: Progress
) -> Outcome:
    features = [feature_store.features(each, stage(progress, 0, 0)) for each in (version, axis)]
    kept = None if study.needs_new_alignment(version) else study.alignment(version)
    base = kept or Alignment((), align(features[0], features[1], version.transposition, progress))
    found = [base]
    if (pins := pins_of(study.work, version)) != base.pins:
        pinned = apply_pins(features[0], features[1], base.placement, pins, progress)
        found.append(replace(base, pins=pins, placement=pinned))
    found[-1].placement.prepare()

    def file(results: Results) -> Results:
        result_key = alignment_result_key(version, axis)
        earlier = results.alignments.get(result_key, ())
        newest = max(each.method_version for each in (*found, *earlier))
        known = {each.pins: each for each in (*found, *earlier) if each.method_version == newest}
        if any(each.method_version < newest for each in earlier):
            results = _with_outdated_harmonies(results, study.work, _placed_by(study.work, version))
        return replace(results, alignments={**results.alignments, result_key: tuple(known.values())})

    return file


def _cross_check(
    study: Study, feature_store: FeatureStore, usable: list[Version], axis: Version, progress: Progress
) -> Outcome:
    found = cross_checked_alignments(study, feature_store, usable, progress)
    for alignment in found.values():
        alignment.placement.prepare()
    moved = [
        v
        for v, each in found.items()
        if each.placement is not unpinned_alignments(study, [v, axis])[v].placement
    ]
    stale_keys = {harmony_result_key(study.work, each) for v in moved for each in _placed_by(study.work, v)}

    def file(results: Results) -> Results:
        """Pins are applied anew to an alignment that has changed."""
        alignments = dict(results.alignments)
        for version, alignment in found.items():
            result_key = alignment_result_key(version, axis)
            pinned = [each for each in alignments.get(result_key, ()) if each.pins and version not in moved]
            alignments[result_key] = (alignment, *pinned)
        harmonies = {key: each for key, each in results.harmonies.items() if key not in stale_keys}
        return replace(results, alignments=alignments, harmonies=harmonies)

    return file


def _placed_by(work: Work, version: Version) -> list[Version]:
    """The versions whose own harmony depends on where this one lies, or on its bars."""
    if not work.settings.needs_axis:
        return []
    marks = work.bar_marks
    supplies_bars = version == work.score or (marks and (marks.finding or marks.version_id == version.id))
    return list(work.versions) if supplies_bars else [version]


def _with_outdated_harmonies(results: Results, work: Work, versions: Iterable[Version]) -> Results:
    """For harmonies made from a result that is now replaced. They stay in use until they are made again."""
    result_keys = {harmony_result_key(work, version) for version in versions} & results.harmonies.keys()
    ours = (
        result_key
        for result_key in result_keys
        if results.harmonies[result_key].method_version <= HARMONY_METHOD
    )
    outdated = {result_key: replace(results.harmonies[result_key], method_version=0) for result_key in ours}
    return replace(results, harmonies={**results.harmonies, **outdated})


def _recognise(study: Study, feature_store: FeatureStore, version: Version, progress: Progress) -> Outcome:
    harmony = replace(own_harmony(study, feature_store, version, progress), method_version=HARMONY_METHOD)
    result_key = harmony_result_key(study.work, version)
    return lambda results: replace(results, harmonies={**results.harmonies, result_key: harmony})


def _find_bars(study: Study, feature_store: FeatureStore, axis: Version, progress: Progress) -> Outcome:
    found, result_key = found_bars(study, feature_store, axis, progress), study.found_bars_result_key

    def file(results: Results) -> Results:
        if result_key in results.found_bars:
            results = _with_outdated_harmonies(results, study.work, _placed_by(study.work, axis))
        return replace(results, found_bars={**results.found_bars, result_key: found})

    return file


def _fuse(study: Study, feature_store: FeatureStore, progress: Progress) -> Outcome:
    axis_features_id = features_id(study.work.axis) if study.work.axis else ""
    found = Consensus(axis_features_id, work_harmony(study, feature_store, progress))
    return lambda results: replace(
        results, consensuses={**results.consensuses, study.consensus_result_key: found}
    )
