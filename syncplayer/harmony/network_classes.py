"""The chords and keys that the network tells apart, as class numbers.

A chord's class is twelve times its quality plus its root, with no chord last; a key's likewise.
"""

from functools import cache

import numpy as np

from syncplayer.arrays import Ints
from syncplayer.harmony.vocabulary import richest_quality
from syncplayer.music.chord import NO_CHORD, Chord
from syncplayer.music.key import Key
from syncplayer.music.pitch import pitch_class, spell

QUALITIES = ("maj", "min", "dim", "aug", "7", "maj7", "min7", "dim7", "hdim7", "sus4")
NO_CHORD_CLASS = 12 * len(QUALITIES)
IGNORED = -1
WITHOUT_SEVENTH = {"7": "maj", "maj7": "maj", "min7": "min", "dim7": "dim", "hdim7": "dim"}
# For each class, the class without its seventh.
TRIAD_CLASSES = np.array(
    [12 * QUALITIES.index(WITHOUT_SEVENTH.get(each, each)) + root for each in QUALITIES for root in range(12)]
    + [NO_CHORD_CLASS]
)


@cache
def class_chord(number: int) -> Chord:
    if number == NO_CHORD_CLASS:
        return NO_CHORD
    chord = Chord(0, QUALITIES[number // 12])
    return Chord(spell(number, -4 if chord.is_minor else -5), chord.shorthand)


# Classes by pitch classes: whether the chord has the tone.
CHORD_TONES = np.array(
    [np.bincount(list(class_chord(each).pitch_classes), minlength=12) for each in range(NO_CHORD_CLASS)]
    + [np.zeros(12)],
    bool,
)


def chord_class(chord: Chord) -> int:
    """The class of the chord, or of the one inside it without its additions; `IGNORED` if none fits."""
    if chord.root is None:
        return NO_CHORD_CLASS if chord == NO_CHORD else IGNORED
    quality = richest_quality(chord, QUALITIES)
    return IGNORED if quality is None else 12 * QUALITIES.index(quality) + pitch_class(chord.root)


def class_key(number: int) -> Key:
    return Key.on(number % 12, number >= 12)


def key_class(key: Key) -> int:
    return 12 * key.is_minor + pitch_class(key.tonic)


def moved_keys(classes: Ints, semitones: int) -> Ints:
    return classes // 12 * 12 + (classes + semitones) % 12
