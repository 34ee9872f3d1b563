"""Labels as a person sees and types them, which is in the key of the version shown as reference."""

import re

from syncplayer.errors import LabelError
from syncplayer.music.chord_symbols import parse_chord
from syncplayer.music.key import Key, parse_key
from syncplayer.music.labels import Label, LabelKind, Source
from syncplayer.music.naming import ChordStyle, chord_name, in_key
from syncplayer.music.pitch import parse_note
from syncplayer.project.study import Study

_TYPED_KEY = re.compile(r"([A-Ga-g])([b#]*)[:\s-]*(maj(?:or)?|min(?:or)?|m)?", re.IGNORECASE)


def key_text_at(study: Study, place_s: float, semitones: int) -> str | None:
    key = study.work_labels(LabelKind.KEYS).at(place_s)
    return str(parse_key(key.text).transposed(semitones)) if key else None


def shown_text(
    study: Study, kind: LabelKind, label: Label, semitones: int, style: ChordStyle = ChordStyle.FULL
) -> str:
    """`label` is on the axis, and `semitones` lead from there to the reference."""
    if kind is LabelKind.CHORDS:
        key_text = key_text_at(study, label.middle_s, semitones)
        return chord_name(label.text, semitones, key_text, style, label.source is not Source.COMPUTED)
    return parse_key(label.text).transposed(semitones).name if kind is LabelKind.KEYS else label.text


def stored_text(study: Study, kind: LabelKind, place_s: float, typed: str, semitones: int) -> str:
    """What was typed, as it is kept on the axis. Raises `LabelError` with advice if it is not of its kind."""
    if kind is LabelKind.CHORDS:
        key_text = key_text_at(study, place_s, 0) if semitones % 12 else None
        return str(in_key(str(parse_chord(typed)), -semitones, key_text))
    if kind is LabelKind.KEYS:
        return str(parse_typed_key(typed).transposed(-semitones))
    if not typed.strip():
        raise LabelError("Type a name.")
    return typed.strip()


def parse_typed_key(typed: str) -> Key:
    """`F minor`, `Fm`, `f` and `F:min` are one key."""
    match = _TYPED_KEY.fullmatch(typed.strip().replace("♭", "b").replace("♯", "#"))
    if not match:
        raise LabelError(f"“{typed}” is not a key. Try F minor or A♭ major.")
    mode = match[3] or ("m" if match[1].islower() else "M")
    return Key(parse_note(match[1].upper() + match[2].lower()), mode == "m" or mode.lower().startswith("min"))
