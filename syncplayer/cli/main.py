"""The `syncplayer` command. Heavy modules load only once the command is known, so help is instant."""

import argparse
import os
import sys
from collections.abc import Callable, Sequence
from importlib import import_module
from pathlib import Path

from syncplayer.cli.harmony_options import add_harmony_options
from syncplayer.errors import SyncPlayerError
from syncplayer.harmony.settings import CHROMA_FIELDS
from syncplayer.release import VERSION

_USAGE = """syncplayer [PROJECT | FILE... | FOLDER]   open the window
       syncplayer COMMAND ...                    see the commands below"""
_INTERRUPTED = 130
_LABEL_COMMANDS = ("convert", "import", "evaluate")
_KINDS = ("chords", "keys", "form", "text", "markers")
_FORMATS = ("lab", "txt", "csv", "tsv", "swd", "jams", "svl", "mid")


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
        module = (
            import_module(f"{__package__}.label_commands") if options.command in _LABEL_COMMANDS else handlers
        )
        status: int = getattr(module, f"run_{options.command}")(options)
    except SyncPlayerError as error:
        handlers.complain(error)
        return 1
    except BrokenPipeError:  # The reader has seen enough, as `head` does; the rest goes nowhere.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except KeyboardInterrupt:
        return _INTERRUPTED
    return status


def _parser() -> tuple[argparse.ArgumentParser, list[str]]:
    parser = argparse.ArgumentParser("syncplayer", _USAGE, "Compare performances of one piece.")
    parser.add_argument("--version", action="version", version=f"SyncPlayer {VERSION}")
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
    export.add_argument(
        "--format",
        action="append",
        choices=_FORMATS,
        help="of the label files; lab by default; may be repeated",
    )
    _add_label_commands(commands.add_parser)
    return parser, list(commands.choices)


def _add_label_commands(add_command: Callable[..., argparse.ArgumentParser]) -> None:
    convert = add_command("convert", help="write a label file in another format")
    convert.add_argument("labels", type=Path, metavar="LABELS")
    convert.add_argument(
        "-o", "--output", required=True, metavar="OUT", help="the suffix gives the format; - prints .lab"
    )
    convert.add_argument(
        "--format", choices=_FORMATS, help="whatever the suffix; swd is the Winterreise data set’s CSV"
    )

    importing = add_command("import", help="add label files to a project as layers")
    importing.add_argument("project", type=Path, metavar="PROJECT")
    importing.add_argument("labels", type=Path, nargs="+", metavar="LABELS")
    importing.add_argument(
        "--version", metavar="NAME", help="whose clock the seconds are on; the axis’s by default"
    )
    importing.add_argument(
        "--to-work", action="store_true", help="then carry them to the work, and so to every version"
    )

    for each in (convert, importing):
        each.add_argument("--kind", choices=_KINDS, help="what the labels are, or which layers to take")
        each.add_argument(
            "--in-bars", action="store_true", help="times such as 10.5 mean halfway through bar 10"
        )
        each.add_argument("--sample-rate", type=_positive, metavar="HZ", help="if the times count samples")

    evaluate = add_command("evaluate", help="measure chords or keys against a reference")
    evaluate.add_argument("reference", type=Path, metavar="REFERENCE", help="a file, or a folder of files")
    evaluate.add_argument("estimate", type=Path, metavar="ESTIMATE")
    evaluate.add_argument("--json", action="store_true")
    evaluate.add_argument("--kind", choices=_KINDS[:2])
    harte = evaluate.add_argument_group("Harte’s measures")
    harte.add_argument(
        "--cardinality", type=int, choices=range(1, 8), default=3, metavar="M", help="tones compared (3)"
    )
    harte.add_argument("--unordered", action="store_true", help="compare sets of tones")
    harte.add_argument("--spelled", action="store_true", help="tell C sharp from D flat")
    harte.add_argument("--with-bass", action="store_true")
    harte.add_argument("--dictionary", default="maj min", metavar="TYPES", help="such as 'N maj min 7'")


def _positive(text: str) -> float:
    if not (number := float(text)) > 0:
        raise argparse.ArgumentTypeError("it must be above zero")
    return number
