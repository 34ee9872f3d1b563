"""Where the works of a corpus are, and where its results go."""

import hashlib
from dataclasses import dataclass
from pathlib import Path

from syncplayer.errors import FileError
from syncplayer.formats.labels.label_files import LABEL_SUFFIXES
from syncplayer.harmony.settings import HarmonySettings
from syncplayer.project.results import digest
from syncplayer.project.sources import PROJECT_SUFFIX, VERSION_SUFFIXES, listing
from syncplayer.release import VERSION

USUAL_OUTPUT = "SyncPlayer results"
INDEX_NAME, NOTES_FOLDER = "corpus.json", "progress"


@dataclass(frozen=True)
class WorkFolder:
    """All paths are absolute, so that they mean the same on every machine of a cluster.

    `settings` is None where each project is to keep its own.
    """

    folder: Path
    output: Path
    settings: HarmonySettings | None = None

    @property
    def name(self) -> str:
        return self.folder.name

    @property
    def own_project(self) -> Path | None:
        """One that a person keeps in the folder. It is read, and never written."""
        projects = [each for each in listing(self.folder) if each.suffix.lower() == PROJECT_SUFFIX]
        return projects[0] if len(projects) == 1 else None

    @property
    def project(self) -> Path:
        return self.own_project or self.output / "projects" / f"{self.name}{PROJECT_SUFFIX}"

    def note(self, suffix: str) -> Path:
        """A file that holds what is done, so that an interrupted run can go on."""
        return self.output / NOTES_FOLDER / f"{self.name}{suffix}"

    def labels(self, stem: str) -> Path | None:
        files = (each for each in listing(self.folder) if each.suffix.lower() in LABEL_SUFFIXES)
        return next((each for each in files if each.stem.casefold() == stem.casefold()), None)

    def signature(self) -> str:
        """Changes with anything that the results depend on."""
        files = [
            each for each in listing(self.folder) if each.suffix.lower() in VERSION_SUFFIXES | LABEL_SUFFIXES
        ]
        try:
            stamps = [(each.name, each.stat().st_size, each.stat().st_mtime_ns) for each in files]
            saved = hashlib.sha256(self.project.read_bytes()).hexdigest() if self.project.exists() else None
        except OSError as error:
            raise FileError(self.folder, error) from error
        return digest(VERSION, self.settings and self.settings.changed(), stamps, saved)


def works_in(folder: Path, output: Path, settings: HarmonySettings | None = None) -> list[WorkFolder]:
    """Every subfolder, but for those that hold results."""
    if output.resolve() == folder.resolve():
        raise FileError(output, "the results need a folder of their own")
    folders = [
        each
        for each in listing(folder)
        if each.is_dir()
        and not output.resolve().is_relative_to(each.resolve())
        and not (
            (each / NOTES_FOLDER).is_dir() and ((each / "projects").is_dir() or (each / INDEX_NAME).exists())
        )
    ]
    if not folders:
        raise FileError(folder, "a corpus needs a subfolder for each work, and this folder has none")
    return [WorkFolder(each.absolute(), output.absolute(), settings) for each in folders]
