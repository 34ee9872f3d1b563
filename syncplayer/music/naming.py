"""What a chord or key label is called on screen."""

from dataclasses import replace
from enum import StrEnum
from functools import lru_cache

from syncplayer.music.chord import Chord, parse_harte
from syncplayer.music.chord_symbols import chord_symbol
from syncplayer.music.key import parse_key
from syncplayer.music.roman import numeral_of


class ChordStyle(StrEnum):
    FULL = "With bass notes"
    SEVENTHS = "Sevenths"
    TRIADS = "Triads"
    NUMERALS = "Roman numerals"


def in_key(text: str, semitones: int, key_text: str | None) -> Chord:
    """A chord moved by `semitones` and spelled for a key given at the pitch that it moves to."""
    chord = parse_harte(text).transposed(semitones)
    return parse_key(key_text).respell(chord) if key_text else chord


@lru_cache(maxsize=8192)
def chord_name(
    text: str, semitones: int, key_text: str | None, style: ChordStyle, keeps_spelling: bool = False
) -> str:
    chord = in_key(text, semitones, None if keeps_spelling and semitones % 12 == 0 else key_text)
    if chord.root is None:
        return chord_symbol(chord)
    if style is ChordStyle.NUMERALS and key_text:
        return numeral_of(chord, parse_key(key_text))
    if style is ChordStyle.TRIADS:
        chord = Chord(chord.root, _triad(chord))
    return chord_symbol(chord if style is ChordStyle.FULL else replace(chord, bass="1"))


def _triad(chord: Chord) -> str:
    if 7 not in chord.semitones and chord.semitones & {6, 8}:
        return "dim" if chord.is_minor else "aug" if 8 in chord.semitones else "maj"
    return "min" if chord.is_minor else chord.shorthand if chord.shorthand.startswith("sus") else "maj"
