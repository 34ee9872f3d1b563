"""A copy of unsaved work, kept current so that a crash or a kill loses at most the last second."""

import json
import time
import uuid
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from filelock import FileLock, Timeout
from platformdirs import user_state_path

from syncplayer.formats.files import make_folder, read_document, write_text
from syncplayer.project.model.project import Project
from syncplayer.project.model.study import Study
from syncplayer.project.storage.file_format import to_json
from syncplayer.project.storage.project_file import LARGEST_PROJECT_BYTES, parse_project, project_text
from syncplayer.project.storage.sources import PROJECT_SUFFIX


def recovery_folder() -> Path:
    return user_state_path("SyncPlayer", appauthor=False) / "unsaved"


class Autosave:
    """Writes a recovery copy in its own thread. Its lock tells other processes that the copy is in use."""

    def __init__(self, folder: Path) -> None:
        self._path = folder / f"{uuid.uuid4().hex}{PROJECT_SUFFIX}"
        self._lock = FileLock(self._path.with_suffix(".lock"), thread_local=False)
        self._writer = ThreadPoolExecutor(1, "safeguard")
        self._waiting: Future[None] | None = None

    def update(self, project: Project, after_s: float = 0.0) -> Future[None]:
        """Keep a copy of unsaved edits, or none if there are none. It is written `after_s` later."""
        if self._waiting:
            self._waiting.cancel()
        origin = {"path": str(project.path) if project.path else None, "file_hash": project.file_hash}
        self._waiting = self._writer.submit(
            self._write, project.study if project.is_modified else None, origin, after_s
        )
        return self._waiting

    def close(self) -> None:
        """Stop autosaving and delete the copy, once the work has been saved or given up."""
        self._writer.shutdown(cancel_futures=True)
        self._lock.release(force=True)
        Abandoned(self._path).discard()

    def _write(self, study: Study | None, origin: dict[str, str | None], after_s: float) -> None:
        if study is None:
            self._path.unlink(missing_ok=True)
            return
        time.sleep(after_s)
        make_folder(self._path.parent)
        if not self._lock.is_locked:
            self._lock.acquire()
        write_text(self._path, project_text(to_json(study, self._path.parent) | {"copy_of": origin}))


@dataclass(frozen=True)
class Abandoned:
    path: Path

    def restore(self) -> Project:
        """The project as it was, still unsaved and still belonging to its own file."""
        raw = read_document(self.path, LARGEST_PROJECT_BYTES)
        study, origin = parse_project(self.path, raw, self.path.parent), json.loads(raw).get("copy_of", {})
        project = Project(study.work, study.results)
        if origin.get("path"):
            project.mark_saved(Path(origin["path"]), origin["file_hash"])
        project.mark_unsaved()
        return project

    def discard(self) -> None:
        for path in (self.path, self.path.with_suffix(".lock")):
            with suppress(OSError):
                path.unlink()


def abandoned_copies(folder: Path, suffix: str = PROJECT_SUFFIX) -> list[Abandoned]:
    """The copies whose program is no longer running, the newest first."""
    found = []
    for path in folder.glob(f"[!.]*{suffix}"):
        with suppress(Timeout, OSError), FileLock(path.with_suffix(".lock"), timeout=0):
            found.append((path.stat().st_mtime, path))
    return [Abandoned(path) for _, path in sorted(found, reverse=True)]
