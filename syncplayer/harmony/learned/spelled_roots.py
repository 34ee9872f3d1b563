"""The roots of chords that sound alike in every inversion, read from how a score spells them."""

from dataclasses import replace

import numpy as np

from syncplayer.arrays import Floats
from syncplayer.harmony.results import Harmony
from syncplayer.music.chord import Chord, parse_harte
from syncplayer.music.labels import Label, spelled_for_keys
from syncplayer.music.pitch import degree_to_fifths, pitch_class

_SYMMETRIC = ("dim7", "aug")


def rooted_as_written(harmony: Harmony, spellings: Floats) -> Harmony:
    """Give each diminished seventh and augmented triad the root on which its notes stack in thirds.

    `spellings` is like `Score.spellings`, on the harmony's clock. A chord keeps its root unless one spelling
    accounts for more of the written notes than any other.
    """
    if not len(spellings):
        return harmony
    texts = {label: _rooted(label, spellings) for label in harmony.chords}
    # The chord that was heard and the one that is written change places among the candidates.
    candidates = tuple(
        tuple(each._replace(text=_swapped(each.text, label.text, texts[label])) for each in own)
        for label, own in zip(harmony.chords, harmony.candidates, strict=False)
    )
    chords = spelled_for_keys(harmony.chords.reworded(texts.__getitem__), harmony.keys)
    return replace(harmony, chords=chords, candidates=candidates)


def _swapped(text: str, heard: str, written: str) -> str:
    def kind(name: str) -> tuple[int, str]:
        chord = parse_harte(name)
        return pitch_class(chord.root or 0), chord.shorthand

    return text if heard == written else {kind(heard): written, kind(written): heard}.get(kind(text), text)


def _rooted(label: Label, spellings: Floats) -> str:
    chord = parse_harte(label.text)
    if chord.shorthand not in _SYMMETRIC or chord.bass_note is None:
        return label.text
    overlaps_s = np.minimum(spellings[:, 1], label.end_s) - np.maximum(spellings[:, 0], label.start_s)
    notes = set(spellings[overlaps_s > 0.02, 2].astype(int).tolist())
    steps = {degree: degree_to_fifths(degree) for degree in chord.degrees}
    roots = {
        note - step for note in notes for step in steps.values() if pitch_class(note) in chord.pitch_classes
    }
    counts = {root: sum(root + step in notes for step in steps.values()) for root in roots}
    best = [root for root, count in counts.items() if count == max(counts.values())]
    if len(best) != 1 or pitch_class(best[0]) == pitch_class(chord.root or 0):
        return label.text
    bass = next(
        name for name, step in steps.items() if pitch_class(best[0] + step) == pitch_class(chord.bass_note)
    )
    return str(Chord(best[0], chord.shorthand, (), bass))
