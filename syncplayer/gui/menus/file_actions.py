"""Opening, saving and adding, without ever losing work on the way."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

from syncplayer.demo import demo_files
from syncplayer.errors import SyncPlayerError
from syncplayer.formats.cue_sheets import CUE_SUFFIX
from syncplayer.formats.labels.label_formats import label_suffixes
from syncplayer.gui.actions.import_actions import ImportActions
from syncplayer.gui.exercises.rating_drafts import offer_lost_ratings
from syncplayer.gui.state.workbench import Workbench
from syncplayer.project.edits.version_edits import relink
from syncplayer.project.model.project import Project
from syncplayer.project.model.splice import SourceFile
from syncplayer.project.storage.autosave import abandoned_copies, recovery_folder
from syncplayer.project.storage.project_file import ChangedOnDisk, open_project
from syncplayer.project.storage.sources import PROJECT_SUFFIX, find_lost, version_suffixes

_PROJECTS = f"SyncPlayer projects (*{PROJECT_SUFFIX})"


def version_kinds() -> str:
    """The file dialog's filters for recordings and scores."""
    patterns = " ".join(f"*{suffix}" for suffix in sorted({*version_suffixes(), CUE_SUFFIX}))
    return f"Recordings and scores ({patterns});;All files (*)"


def _opened(path: Path) -> Project:
    """Open a project, and work out in this thread what the window will ask first."""
    project = open_project(path)
    for version in project.work.versions:
        project.study.placement(version).prepare()
    return project


class FileActions:
    def __init__(self, bench: Workbench) -> None:
        self._bench, self._document, self._dialogs = bench, bench.document, bench.dialogs

    def open_paths(self, paths: Sequence[Path]) -> None:
        """A project is opened, and anything else is added to the open one."""
        others = [path for path in paths if path.suffix.lower() != PROJECT_SUFFIX]
        project_path = next((path for path in paths if path not in others), None)
        if project_path is None:
            label_files = [path for path in others if path.suffix.lower() in label_suffixes()]
            if sources := [path for path in others if path not in label_files]:
                self._document.add_files(sources)
            self._bench.attempt(lambda: ImportActions(self._bench).import_labels(label_files))
        elif self.may_discard():
            work = self._document.work
            self._bench.background.run(
                lambda _progress: _opened(project_path), lambda p: self._take(p, others, work)
            )

    def _take(self, project: Project, others: Sequence[Path], agreed_to_discard: object) -> None:
        if self._document.work is agreed_to_discard or self.may_discard():
            self._document.take(project)
            self._bench.preferences.remember_project(str(project.path))
            self.open_paths(others)

    def new(self) -> None:
        if self.may_discard():
            self._document.take(Project())

    def start_with(self, paths: Sequence[Path]) -> None:
        if self.may_discard():
            self._document.take(Project())
            self._document.add_files(paths)

    def open(self) -> None:
        if path := self._dialogs.file_to_open("Open project", _PROJECTS):
            self.open_paths([path])

    def add_versions(self) -> None:
        self.open_paths(self._dialogs.files_to_open("Add recordings or a score", version_kinds()))

    def find_missing(self) -> None:
        def use(paths: dict[SourceFile, Path]) -> None:
            self._document.apply(relink(self._document.work, paths))
            self._document.resume_analysis()  # A lost file may also be back in its old place.
            self._bench.noted.emit(
                f"Found {len(paths)} by their content." if paths else "No missing file is in there."
            )

        if folder := self._dialogs.folder("Look for the missing files in"):
            self._bench.background.run(partial(find_lost, self._document.work, folder), use)

    def open_demo(self) -> None:
        if self.may_discard():
            self._document.take(Project())
            self._bench.noted.emit(
                "Making the demo: three synthetic performances of Bach’s Prelude in C major…"
            )
            self._bench.background.run(lambda _progress: demo_files(), self._document.add_files)

    def save(self) -> bool:
        return self._save_to(self._document.project.path) if self._document.project.path else self.save_as()

    def save_as(self) -> bool:
        versions = self._document.work.versions
        folder = versions[0].path.parent if versions else Path()
        suggestion = self._document.project.path or folder / f"{folder.name or 'Untitled'}{PROJECT_SUFFIX}"
        path = self._dialogs.file_to_save("Save project", suggestion, _PROJECTS)
        if path and path.suffix.lower() != PROJECT_SUFFIX:
            path = path.with_name(path.name + PROJECT_SUFFIX)
            if path.exists() and not self._dialogs.choose(f"{path.name} exists already.", ["Replace it"]):
                return False
        return path is not None and self._save_to(path)

    def _save_to(self, path: Path, overwrite_changes: bool = False) -> bool:
        try:
            self._document.save(path, overwrite_changes=overwrite_changes)
        except ChangedOnDisk:
            question = f"{path.name} was changed by another program since you opened it."
            answer = self._dialogs.choose(question, ["Save under another name…", "Overwrite it"])
            return answer is not None and (
                self._save_to(path, True) if answer == "Overwrite it" else self.save_as()
            )
        except SyncPlayerError as error:
            project = self._document.project
            saved = project.path, project.file_hash
            self._bench.warned_while.emit(
                f"Not saved. {error}. Your work is still here; try Save As.",
                lambda: (project.path, project.file_hash) == saved,
            )
            return False
        self._bench.preferences.remember_project(str(path.absolute()))
        self._bench.noted.emit(f"Saved {path.name}.")
        return True

    def may_discard(self) -> bool:
        """Offer to save any unsaved edits. Returns False if the user cancels or saving fails."""
        if not self._document.project.is_modified:
            return True
        answer = self._dialogs.choose(
            f"Save the changes to “{self._document.title or 'Untitled'}”?", ["Save", "Don’t save"]
        )
        return answer is not None and (answer != "Save" or self.save())

    def offer_recovery(self) -> bool:
        """Offer the autosaved edits of a run that crashed. Returns whether the user opened them."""
        self._bench.attempt(lambda: offer_lost_ratings(self._bench.dialogs))
        for copy in abandoned_copies(recovery_folder()):
            try:
                project = copy.restore()
            except SyncPlayerError as error:
                self._bench.report(error)
                continue
            name = (
                project.path.stem
                if project.path
                else ", ".join(map(project.work.short_name, project.work.versions[:3]))
            )
            answer = self._dialogs.choose(
                f"SyncPlayer ended with unsaved work on “{name}”.", ["Restore it", "Discard it"]
            )
            if answer == "Restore it":
                self._document.take(project)
                self._document.guard_now()
            if answer:
                copy.discard()
            if answer != "Discard it":
                return answer is not None
        return False
