"""The task for one work of a corpus: bring its project up to date, and sum it up."""

from contextlib import closing, suppress
from dataclasses import replace

import numpy as np

from syncplayer.arrays import Floats
from syncplayer.corpus.folders import WorkFolder
from syncplayer.corpus.summary import THRESHOLDS, Summary, Tally, read_summaries, write_summaries
from syncplayer.errors import FileError
from syncplayer.formats.files import make_folder
from syncplayer.formats.labels.annotation import Reading
from syncplayer.formats.labels.label_files import read_labels
from syncplayer.harmony.key_profiles import global_key, published_profiles
from syncplayer.harmony.reduction import VOCABULARIES
from syncplayer.harmony.tonal_centres import chord_counts, home_key
from syncplayer.harmony.votes import Unit
from syncplayer.music.labels import LabelKind
from syncplayer.project.batch import analyse_files, open_or_start
from syncplayer.project.importing import import_annotations
from syncplayer.project.library import Library
from syncplayer.project.project import Project
from syncplayer.project.sources import is_lost
from syncplayer.project.storage import save_project
from syncplayer.project.study import Study
from syncplayer.project.tonal_centres import tonal_centres
from syncplayer.project.tonal_profiles import by_semitone, fine_profiles, mean_profile
from syncplayer.project.training import set_methods
from syncplayer.project.wording import warnings_about
from syncplayer.project.work import Work


def analysed(work: WorkFolder) -> tuple[Study, list[FileError]]:
    """With the errors of the files that are left out."""
    project = open_or_start(work.project)
    if not (work.own_project or project.work.has_peoples_work) and any(map(is_lost, project.work.versions)):
        project = Project(Work(settings=project.work.settings), project.study.results)
    if work.settings:
        project.apply(set_methods(project.work, work.settings))
    errors = analyse_files(project, [] if work.own_project else [work.folder])
    if not project.study.witnesses:
        raise errors[0] if errors else FileError(work.folder, "nothing in it could be analysed")
    if not work.own_project:
        make_folder(work.project.parent)
        save_project(project, work.project)
    return project.study, errors


def with_folder_labels(study: Study, work: WorkFolder, kind: LabelKind) -> Study:
    """A file such as `form.csv` stands in where the project has no labels of that kind by people."""
    if study.work.labels(kind) or (path := work.labels(kind)) is None:
        return study
    return replace(
        study, work=import_annotations(study, path, read_labels(path, Reading(kind))[:1], None).work
    )


def finished_summary(work: WorkFolder) -> Summary | None:
    with suppress(FileError):
        summaries, signature = read_summaries(work.note(".json"))
        if summaries and signature == work.signature():
            return summaries[0]
    return None


def summarise(work: WorkFolder) -> Summary:
    study, errors = analysed(work)
    signature = work.signature()
    try:
        study = with_folder_labels(study, work, LabelKind.FORM)
    except FileError as error:
        errors.append(error)
    votes, centres, profile = study.votes(VOCABULARIES[24], Unit.BAR), tonal_centres(study), _profile(study)
    fitting = global_key(profile[None], published_profiles("temperley-1999", "three"))
    passing = (chord_counts(votes, centres[0].units, threshold).sum() for threshold in THRESHOLDS)
    summary = Summary(
        work.name,
        work.project,
        len(study.voters),
        round(float(np.mean([study.duration_s(each) for each in study.voters])), 1),
        study.grid is not None,
        home_key(study.work_labels(LabelKind.KEYS)) or fitting.key,
        fitting.key,
        round(fitting.strength, 3),
        tuple(profile.round(4).tolist()),
        tuple(round(int(each) / max(len(centres[0].units), 1), 4) for each in passing),
        tuple(Tally(each.section, len(each.units), tuple(each.counts.tolist())) for each in centres),
        tuple(map(str, errors)),
        tuple(f"{v.path}: {text}" for v in study.work.versions for text in warnings_about(study, v)),
    )
    make_folder(work.note("").parent)
    # A file that could not be read may be readable next time.
    write_summaries(work.note(".json"), [summary], "" if errors else signature)
    return summary


def _profile(study: Study) -> Floats:
    library, profiles = Library(), []
    with closing(library.cache):
        library.cache.keep(each.content_hash for each in study.voters)
        for version in study.voters:
            if description := study.description(version):
                own = mean_profile(by_semitone(fine_profiles(library, version, description.tuning_hz)))
                profiles.append(np.roll(own, -study.placement(version).transposition))
    return mean_profile(np.array(profiles))
