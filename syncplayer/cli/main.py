"""The `syncplayer` command. Heavy modules load only once the command is known, so help is instant."""

import atexit
import gc
import io
import logging
import os
import sys
from collections.abc import Sequence
from importlib import import_module
from pathlib import Path

from syncplayer.cli.parser import make_parser
from syncplayer.cli.terminal import complain, explain_columns
from syncplayer.errors import SyncPlayerError
from syncplayer.log import log_path, start_log

_INTERNAL_ERROR, _INTERRUPTED = 70, 130
_OBJECTS_PER_COLLECTION = 200_000


def main(arguments: Sequence[str] | None = None) -> int:
    # Work is spread over threads already; a thread pool inside each matrix product would only contend.
    for name in ("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"):
        os.environ.setdefault(name, "1")
    for name in ("stdout", "stderr"):  # A program started without a console on Windows has neither.
        setattr(sys, name, getattr(sys, name) or Path(os.devnull).open("w", encoding="utf-8"))  # noqa: SIM115
    if isinstance(sys.stdout, io.TextIOWrapper):  # A pipe on Windows has a code page without ♭ or γ.
        sys.stdout.reconfigure(errors="replace")
    words = list(sys.argv[1:] if arguments is None else arguments)
    parser, modules = make_parser()
    if not words or not (words[0] in modules or words[0].startswith("-")):
        words.insert(0, "open")
    options = parser.parse_args(words)
    start_log(words)
    thresholds = gc.get_threshold()
    if options.command in ("open", "demo"):
        # Until the window is up: collecting while its modules load would take a seventh of the start.
        gc.disable()
    else:
        # A command makes many objects and few cycles, so it seldom needs a collection.
        atexit.register(gc.freeze)  # Or Python searches every loaded module once more before it ends.
        gc.set_threshold(_OBJECTS_PER_COLLECTION)
    try:
        module = import_module(f"{__package__}.{modules[options.command]}")
        status: int = getattr(module, f"run_{options.command}")(options)
    except SyncPlayerError as error:
        complain(error)
        if hasattr(options, "columns"):
            explain_columns(error)
        return 1
    except BrokenPipeError:  # The reader has seen enough, as `head` does; the rest goes nowhere.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except KeyboardInterrupt:
        return _INTERRUPTED
    except Exception as error:
        logging.getLogger(__name__).exception("Unexpected error")
        complain(f"something went wrong ({error!r}); for a bug report, see {log_path()}")
        return _INTERNAL_ERROR
    finally:
        gc.set_threshold(*thresholds)
        gc.enable()
    return status
