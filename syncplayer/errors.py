"""The errors a user can cause. Their text is shown as it is, so it names the file and the cause."""

from pathlib import Path


class SyncPlayerError(Exception):
    """Base of every error that is the input's fault rather than the program's."""


class FileError(SyncPlayerError):
    """A file cannot be read or written."""

    def __init__(self, path: Path, cause: str | OSError, line: int | None = None) -> None:
        if isinstance(cause, OSError):
            cause = (cause.strerror or str(cause)).lower()
        super().__init__(f"{path}{f', line {line}' if line else ''}: {cause}")
        self.path = path
        self.cause = cause


class LabelError(SyncPlayerError):
    """Text is not a chord or a key."""


class Cancelled(SyncPlayerError):
    """The user stopped a long job."""
