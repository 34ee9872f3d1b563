"""The open project, kept analysed and safe while the window stays free."""

import logging
from collections.abc import Sequence
from concurrent.futures import Future
from pathlib import Path

from PySide6.QtCore import QObject, Qt, QTimer, Signal

from syncplayer.errors import FileError
from syncplayer.gui.state.background import Background
from syncplayer.project.edits.version_edits import add_versions, move_axis, new_score, relink
from syncplayer.project.model.project import Edit, Project
from syncplayer.project.model.short_names import piece_name
from syncplayer.project.model.study import Study
from syncplayer.project.model.work import Work
from syncplayer.project.pipeline.feature_store import FeatureStore
from syncplayer.project.pipeline.inspection import Inspection, inspect_files, not_yet_in
from syncplayer.project.pipeline.runner import Runner
from syncplayer.project.storage.autosave import Autosave, recovery_folder
from syncplayer.project.storage.project_file import save_project

_LOG = logging.getLogger(__name__)
# The safety copy waits this long, so that writing it does not slow down the drawing of the edit.
_DRAWING_S = 0.12


class Document(QObject):
    changed = Signal()
    replaced = Signal()
    progressed = Signal()
    failed = Signal(object)
    warned = Signal(str)
    _woken = Signal()

    def __init__(self, parent: QObject, background: Background) -> None:
        super().__init__(parent)
        self.project = Project()
        self.feature_store = FeatureStore()
        self.runner = Runner(self.project, self.feature_store, for_playing=True, wake=self._woken.emit)
        self._background = background
        self._autosave = Autosave(recovery_folder())
        self._announced: Study | None = None
        self._guarded: Work | None = None
        self._coming_axis_id: str | None = None
        self._openings = 0
        self._is_closed = False
        self._woken.connect(self._step, Qt.ConnectionType.QueuedConnection)
        self._ticker = QTimer(self, interval=100)
        self._ticker.timeout.connect(self.progressed)

    @property
    def study(self) -> Study:
        return self.project.study

    @property
    def work(self) -> Work:
        return self.project.work

    @property
    def is_busy(self) -> bool:
        return self.runner.is_busy or self._openings > 0

    @property
    def title(self) -> str:
        if self.project.path:
            return self.project.path.stem
        return "Untitled" if self.work.versions else ""

    @property
    def piece_name(self) -> str:
        """A name for what is exported: the project's, or before it is saved what its files are called."""
        if self.project.path:
            return self.title
        performances = [each for each in self.work.versions if each != self.work.score]
        return piece_name([each.path.stem for each in performances or self.work.versions]) or self.title

    def take(self, project: Project) -> None:
        self.project, self._coming_axis_id, self._guarded = project, None, None
        self.runner.turn_to(project)
        self._background.forget()
        self.replaced.emit()
        self._step()

    def add_files(self, paths: Sequence[Path]) -> None:
        project, work = self.project, self.work
        self._openings += 1

        def add(found: Inspection) -> None:
            self._openings -= 1
            versions, found_again, errors, warnings = found
            if self.work.versions != work.versions:
                versions = not_yet_in(self.work, versions)
            for error in errors:
                self.failed.emit(error)
            for warning in warnings:
                self.warned.emit(warning)
            if not (versions or found_again or errors):
                if any(
                    self.study.problem(each) or self.study.file_notice(each) for each in self.work.versions
                ):
                    self.resume_analysis()  # A lost file may be back in its old place.
                else:
                    self.warned.emit("The project has these files already.")
            if project is self.project and found_again:
                project.apply(relink(self.work, found_again))
                self.resume_analysis()
            if project is self.project and versions:
                score = new_score(self.work, versions)
                self._coming_axis_id = score.id if score else self._coming_axis_id
                self.runner.is_paused = False
                project.apply(add_versions(self.work, versions))
            self._step()

        def give_up(error: BaseException) -> None:
            self._openings -= 1
            self.failed.emit(error)
            self.progressed.emit()

        self._background.run(lambda _progress: inspect_files(self.feature_store, paths, work), add, give_up)
        self.progressed.emit()

    def apply(self, edit: Edit) -> None:
        if _requests(edit.work) != _requests(self.work):
            self.runner.is_paused = False
        self.project.apply(edit)
        self._step()

    def undo(self) -> None:
        self.project.undo()
        self._step()

    def redo(self) -> None:
        self.project.redo()
        self._step()

    def cancel_analysis(self) -> None:
        self.runner.is_paused = True
        self._step()

    def resume_analysis(self) -> None:
        self.runner.resume()
        self._background.forget()
        self._step()

    def analyse_again(self) -> None:
        self.runner.catch_up()
        self._step()

    def save(self, path: Path, *, overwrite_changes: bool = False) -> None:
        save_project(self.project, path, overwrite_changes=overwrite_changes)
        self.guard()
        self.changed.emit()

    def guard_now(self) -> None:
        """Autosave any unsaved edits, and wait until they are on disk."""
        self._autosave.update(self.project).result()

    def close(self) -> None:
        self._is_closed = True
        self._ticker.stop()
        self.runner.close()
        self._autosave.close()
        self.feature_store.cache.close()

    def _step(self) -> None:
        if self._is_closed:
            return
        errors = self.runner.step()
        # A score that came after people's labels takes over the axis as soon as they can be carried to it.
        if (score := self.work.version(self._coming_axis_id)) and self.study.is_aligned(score):
            self._coming_axis_id = None
            if score != self.work.axis and self.study.placement(score).time_map:
                self.project.apply(move_axis(self.study, score))
                errors += self.runner.step()
        unreadable = {version.path for version in self.work.versions if self.study.problem(version)}
        for error in errors:
            # The study itself tells of those, for as long as they last.
            if not (isinstance(error, FileError) and error.path in unreadable):
                self.failed.emit(error)
        if self.study is not self._announced:
            self._announced = self.study
            self.changed.emit()
        if self.work is not self._guarded:
            self.guard()
        if self.runner.is_busy:
            self._ticker.start()
        elif self._ticker.isActive():
            self._ticker.stop()
            _LOG.info(
                "Analysed %d of %d versions", len(self.study.contributing_versions), len(self.work.versions)
            )
        self.progressed.emit()

    def guard(self) -> None:
        """Autosave any unsaved edits in the background."""

        def check(future: Future[None]) -> None:
            if not future.cancelled() and (error := future.exception()):
                self.warned.emit(f"No safety copy of your unsaved work can be kept ({error}). Save often.")

        self._guarded = self.work
        self._autosave.update(self.project, _DRAWING_S).add_done_callback(check)


def _requests(work: Work) -> object:
    """The parts of a work whose change starts the analysis again, even after the user has cancelled it."""
    return work.pins, work.settings, {version.id for version in work.versions if version.is_same_piece}
