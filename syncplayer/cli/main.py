"""The `syncplayer` command. Heavy modules load only once the command is known, so help is instant."""

import argparse
import os
import sys
from collections.abc import Sequence
from pathlib import Path

from syncplayer import __version__
from syncplayer.cli.harmony_options import add_harmony_options
from syncplayer.errors import SyncPlayerError
from syncplayer.harmony.settings import CHROMA_FIELDS

_USAGE = """syncplayer [PROJECT | FILE... | FOLDER]   open the window
       syncplayer COMMAND ...                    see the commands below"""
_INTERRUPTED = 130


def main(arguments: Sequence[str] | None = None) -> int:
    # Work is spread over threads already; a thread pool inside each matrix product would only contend.
    for name in ("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"):
        os.environ.setdefault(name, "1")
    words = list(sys.argv[1:] if arguments is None else arguments)
    parser, commands = _parser()
    if not words or not (words[0] in commands or words[0].startswith("-")):
        words.insert(0, "open")
    options = parser.parse_args(words)
    from syncplayer.cli import commands as handlers

    try:
        status: int = getattr(handlers, f"run_{options.command}")(options)
    except SyncPlayerError as error:
        handlers.complain(error)
        return 1
    except KeyboardInterrupt:
        return _INTERRUPTED
    return status


def _parser() -> tuple[argparse.ArgumentParser, list[str]]:
    parser = argparse.ArgumentParser("syncplayer", _USAGE, "Compare performances of one piece.")
    parser.add_argument("--version", action="version", version=f"SyncPlayer {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND", prog="syncplayer")

    window = commands.add_parser("open", help="open the window (the default)")
    window.add_argument("paths", nargs="*", type=Path, metavar="FILE")
    commands.add_parser("demo", help="open the window on a synthetic example")

    analyze = commands.add_parser("analyze", help="align recordings and a score, and save a project")
    analyze.add_argument("files", nargs="*", type=Path, metavar="FILE", help="recordings, scores or folders")
    analyze.add_argument(
        "--reference", type=Path, metavar="FILE", help="the version whose time is the common axis"
    )
    analyze.add_argument(
        "-o", "--output", type=Path, required=True, metavar="PROJECT", help="made, or added to"
    )

    analyze.add_argument("--model", type=Path, metavar="FILE", help="a model written by train")
    add_harmony_options(analyze)

    train = commands.add_parser(
        "train", help="fit the theses’ trainable recognisers to your corrected projects"
    )
    train.add_argument("projects", nargs="+", type=Path, metavar="PROJECT")
    train.add_argument("-o", "--output", type=Path, required=True, metavar="MODEL")
    add_harmony_options(train, (*CHROMA_FIELDS, "vocabulary"))

    export = commands.add_parser("export", help="write a project's results as tables and label files")
    export.add_argument("project", type=Path, metavar="PROJECT")
    export.add_argument("-o", "--output", type=Path, required=True, metavar="FOLDER")
    export.add_argument("--only", metavar="PART,...", help="such as bars,tempo; everything by default")
    export.add_argument(
        "--name", action="append", metavar="VERSION", help="only this version; may be repeated"
    )
    return parser, list(commands.choices)
