"""Chords as musicians write them: `B♭m7/D♭`."""

import re

from syncplayer.errors import LabelError
from syncplayer.music.chord import NO_CHORD, SHORTHANDS, UNKNOWN_CHORD, Chord, parse_harte
from syncplayer.music.pitch import engraved, fifths_to_degree, note_name, parse_note

# The first spelling is the one shown. A shorthand that is not listed is its own symbol.
_SUFFIXES = {
    "maj": ("", "M"),
    "min": ("m", "mi", "-"),
    "dim": ("°", "o"),
    "aug": ("+",),
    "maj7": ("maj7", "M7", "Δ", "Δ7"),
    "min7": ("m7", "-7"),
    "dim7": ("°7", "o7"),
    "hdim7": ("ø7", "ø", "m7b5"),
    "minmaj7": ("mM7", "mmaj7"),
    "maj6": ("6",),
    "min6": ("m6",),
    "maj9": ("maj9", "M9"),
    "min9": ("m9",),
    "sus4": ("sus4", "sus"),
    "min11": ("m11",),
    "min13": ("m13",),
}
_SHORTHAND_OF = {name: name for name in SHORTHANDS} | {
    suffix: name for name, suffixes in _SUFFIXES.items() for suffix in suffixes
}
_COMPOUNDS = {"7sus4": "sus4(b7)", "7sus": "sus4(b7)", "+7": "aug(b7)", "add9": "(9)", "7b9": "7(b9)"}
_SYMBOL = re.compile(r"(?P<root>[A-Ga-g][b#]*)(?P<kind>[^/]*)(?:/(?P<bass>[A-Ga-g][b#]*))?")


def chord_symbol(chord: Chord) -> str:
    if chord.root is None or chord.bass_note is None:
        return "N.C." if chord == NO_CHORD else "?"
    bass = "" if chord.bass == "1" else "/" + engraved(note_name(chord.bass_note))
    if not chord.shorthand:
        return engraved(f"{note_name(chord.root)}:({','.join(chord.changes)})") + bass
    changes = f"({','.join(chord.changes)})".replace("*", "no") if chord.changes else ""
    suffix = _SUFFIXES.get(chord.shorthand, (chord.shorthand,))[0]
    return engraved(note_name(chord.root)) + suffix + engraved(changes) + bass


def parse_chord(typed: str) -> Chord:
    """Read a symbol or Harte's syntax. A bare lower-case root is minor, as in analysts' shorthand."""
    text = "".join(typed.split()).replace("♭", "b").replace("♯", "#")
    if text.upper() in ("N", "NC", "N.C."):
        return NO_CHORD
    if text in ("X", "?"):
        return UNKNOWN_CHORD
    match = _SYMBOL.fullmatch(text)
    if not match:
        try:
            return parse_harte(text)
        except LabelError:
            raise LabelError(f"“{typed}” is not a chord. Try Fm, B♭7/D or G:min7.") from None
    root, kind = match["root"].capitalize(), match["kind"]
    if not kind.startswith(":"):
        suffix, bracket, changes = _COMPOUNDS.get(kind, kind).partition("(")
        if match["root"].islower() and not suffix:
            suffix = "m"
        if suffix not in _SHORTHAND_OF:
            raise LabelError(f"“{suffix}” is not a kind of chord. Try m, 7, m7, maj7, dim or sus4.")
        kind = f":{_SHORTHAND_OF[suffix]}{bracket}{changes.replace('no', '*')}"
    bass = ""
    if match["bass"]:
        bass = "/" + fifths_to_degree(parse_note(match["bass"].capitalize()) - parse_note(root))
    return parse_harte(root + kind + bass)
