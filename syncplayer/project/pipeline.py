"""What is still to be analysed in a work, as jobs. The window and the command line run the same ones."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np

from syncplayer.alignment.align import align
from syncplayer.alignment.anchoring import apply_pins
from syncplayer.alignment.completeness import most_complete
from syncplayer.errors import FileError
from syncplayer.features.material import NotatedMaterial
from syncplayer.music.pitch import CONCERT_A_HZ
from syncplayer.progress import Progress, stage
from syncplayer.project.library import Library
from syncplayer.project.recognition import own_harmony, work_harmony
from syncplayer.project.results import (
    Alignment,
    Consensus,
    Description,
    Results,
    alignment_key,
    digest,
    harmony_key,
    material_key,
    pins_of,
)
from syncplayer.project.study import Study
from syncplayer.project.work import Version, VersionKind
from syncplayer.retrieval.copies import make_fingerprint

# A job returns how to add its result to those known by then, or else the id of the version chosen as axis.
Filing = Callable[[Results], Results]
Outcome = Filing | str
JOBS_PER_VERSION = 4


@dataclass(frozen=True)
class Job:
    """Equal keys mean equal work. `run` is for a worker thread and changes nothing but the cache."""

    key: str
    title: str
    version: Version | None
    run: Callable[[Progress], Outcome]


def ready_jobs(study: Study, library: Library, *, for_playing: bool) -> list[Job]:
    """The jobs that can start now, most wanted first. There are none once the work is fully analysed."""
    usable = [version for version in study.work.versions if not study.problem(version)]
    jobs = [*_sound_jobs(study, library, usable, for_playing), *_analysis_jobs(study, library, usable)]
    is_settled = all(job.key.startswith("sound") for job in jobs)
    if is_settled and study.witnesses and study.consensus_key not in study.results.consensuses:
        jobs.append(
            Job(study.consensus_key, "Comparing the versions’ chords", None, partial(_fuse, study, library))
        )
    for version in usable:
        if (version.path, version.content_hash) not in study.results.file_notices:
            key = f"check {version.path} {version.content_hash}"
            jobs.append(
                Job(key, f"Checking {version.path.name}", None, partial(_check_file, library, version))
            )
    return list({job.key: job for job in jobs}.values())


def _sound_jobs(study: Study, library: Library, usable: list[Version], for_playing: bool) -> Iterator[Job]:
    for version in usable:
        is_wanted = for_playing or (
            version.kind is VersionKind.RECORDING and _lacks_what_sound_gives(study, version)
        )
        if is_wanted and not study.sound(version):
            run = partial(_decode, library, version)
            yield Job(f"sound {version.content_hash}", f"Reading {version.path.name}", version, run)


def _lacks_what_sound_gives(study: Study, version: Version) -> bool:
    """A fingerprint is made up for if the file is at hand, but a project without its files needs none."""
    return not study.description(version) or (not study.fingerprint(version) and study.has_file(version))


def _analysis_jobs(study: Study, library: Library, usable: list[Version]) -> Iterator[Job]:
    work, axis = study.work, study.work.axis
    described = [version for version in usable if study.description(version)]
    if axis is None and described and described == usable:
        key = f"axis {digest(*map(material_key, usable))}"
        yield Job(key, "Finding the most complete version", None, partial(_choose_axis, library, usable))
    is_placed = all(study.is_aligned(version) for version in usable)
    # Version by version, so that results fill in and each one's features are still in memory.
    for version in sorted(usable, key=lambda version: version != axis):
        if version not in described:
            if version.kind is not VersionKind.RECORDING or study.sound(version):
                run = partial(_describe, library, version)
                yield Job(f"describe {material_key(version)}", f"Analysing {version.name}", version, run)
            continue
        if axis and axis in described and not study.is_aligned(version):
            key = f"align {alignment_key(version, axis)} {digest(pins_of(work, version))}"
            yield Job(
                key, f"Aligning {version.name}", version, partial(_align, study, library, version, axis)
            )
        if not study.own_harmony(version) and (is_placed or not work.settings.needs_axis):
            run = partial(_recognise, study, library, version)
            yield Job(
                f"harmony {harmony_key(work, version)}", f"Finding chords in {version.name}", version, run
            )


def _decode(library: Library, version: Version, progress: Progress) -> Outcome:
    sound = library.sound(version, progress)
    fingerprint = make_fingerprint(sound) if version.kind is VersionKind.RECORDING else None
    return lambda results: replace(
        results,
        sounds={**results.sounds, version.content_hash: sound},
        fingerprints={**results.fingerprints, version.content_hash: fingerprint},
    )


def _check_file(library: Library, version: Version, _progress: Progress) -> Outcome:
    notice: dict[tuple[Path, str], str | None] = {(version.path, version.content_hash): None}
    try:
        library.unchanged_path(version)
    except FileError as error:
        notice[version.path, version.content_hash] = error.cause
    return lambda results: replace(results, file_notices={**results.file_notices, **notice})


def _describe(library: Library, version: Version, progress: Progress) -> Outcome:
    material = library.material(version, progress)
    if isinstance(material, NotatedMaterial):
        last_attack_s, bass_line = float(material.notes.start_s.max()), tuple(material.notes.bass_line())
        found = Description(material.duration_s, CONCERT_A_HZ, last_attack_s, material.score.grid, bass_line)
    else:
        last_attack_s = float(np.clip(material.music_span_s[1] - 2, 0, material.duration_s))
        found = Description(material.duration_s, material.tuning_hz, last_attack_s)
    return lambda results: replace(
        results, descriptions={**results.descriptions, material_key(version): found}
    )


def _choose_axis(library: Library, versions: list[Version], progress: Progress) -> Outcome:
    return versions[
        most_complete((library.material(version) for version in versions), len(versions), progress)
    ].id


def _align(study: Study, library: Library, version: Version, axis: Version, progress: Progress) -> Outcome:
    materials = [library.material(each, stage(progress, 0, 0)) for each in (version, axis)]
    found = [
        study.alignment(version)
        or Alignment((), align(materials[0], materials[1], version.transposition, progress))
    ]
    if (pins := pins_of(study.work, version)) != found[0].pins:
        found.append(
            Alignment(pins, apply_pins(materials[0], materials[1], found[0].placement, pins, progress))
        )

    def file(results: Results) -> Results:
        key = alignment_key(version, axis)
        known = {each.pins: each for each in (*found, *results.alignments.get(key, ()))}
        return replace(results, alignments={**results.alignments, key: tuple(known.values())})

    return file


def _recognise(study: Study, library: Library, version: Version, progress: Progress) -> Outcome:
    harmony, key = (
        own_harmony(study, library, version, progress),
        harmony_key(study.work, version),
    )
    return lambda results: replace(results, harmonies={**results.harmonies, key: harmony})


def _fuse(study: Study, library: Library, progress: Progress) -> Outcome:
    axis_key = material_key(study.work.axis) if study.work.axis else ""
    found = Consensus(axis_key, work_harmony(study, library, progress))
    return lambda results: replace(results, consensuses={**results.consensuses, study.consensus_key: found})
