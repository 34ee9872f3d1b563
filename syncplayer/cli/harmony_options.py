"""A flag for every harmony setting."""

import argparse
from collections.abc import Collection
from dataclasses import fields, replace
from typing import Any

from syncplayer.harmony.settings import PRESETS, HarmonySettings


def add_harmony_options(
    parser: argparse.ArgumentParser, only: Collection[str] | None = None, *, has_presets: bool = True
) -> None:
    group = parser.add_argument_group("chords and keys")
    if has_presets:
        group.add_argument(
            "--preset", choices=PRESETS, help="a set of the options below, which can then be changed"
        )
    for field in fields(HarmonySettings):
        if field.metadata and (only is None or field.name in only):
            flag, rule = f"--{field.name.replace('_', '-')}", field.metadata
            if isinstance(field.default, bool):
                group.add_argument(flag, action=argparse.BooleanOptionalAction, help=rule["caption"])
            else:
                choices = f": {', '.join(map(str, rule['choices']))}" if "choices" in rule else ""
                group.add_argument(
                    flag, type=type(field.default), metavar="X", help=rule["caption"] + choices
                )


def has_settings(options: argparse.Namespace) -> bool:
    return bool(options.preset or _changes(options))


def chosen_settings(options: argparse.Namespace, otherwise: HarmonySettings) -> HarmonySettings:
    return replace(PRESETS.get(getattr(options, "preset", ""), otherwise), **_changes(options))


def _changes(options: argparse.Namespace) -> dict[str, Any]:
    given = {
        field.name: getattr(options, field.name, None) for field in fields(HarmonySettings) if field.metadata
    }
    return {name: value for name, value in given.items() if value is not None}
