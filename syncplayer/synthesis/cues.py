"""Clicks and block chords, for checking an analysis by ear."""

from collections.abc import Iterable

import numpy as np

from syncplayer.arrays import Floats
from syncplayer.music.chord import parse_harte
from syncplayer.music.labels import Label
from syncplayer.music.notes import Note, Notes
from syncplayer.music.pitch import pitch_class


def click(rate_hz: int, is_downbeat: bool) -> Floats:
    times_s = np.arange(round(0.04 * rate_hz)) / rate_hz
    hz, gain = (1760, 0.35) if is_downbeat else (1175, 0.22)
    return (gain * np.sin(2 * np.pi * hz * times_s) * np.exp(-times_s / 0.007)).astype(np.float32)


def chord_notes(labels: Iterable[Label]) -> Notes:
    """Each chord in close position around middle C, over its bass note."""
    notes = []
    for label in labels:
        chord = parse_harte(label.text)
        if chord.bass_note is not None:
            pitches = [55 + (tone - 55) % 12 for tone in chord.pitch_classes]
            pitches.append(41 + (pitch_class(chord.bass_note) - 41) % 12)
            notes += [Note(label.start_s, label.end_s, label.end_s, pitch) for pitch in pitches]
    return Notes.of(notes)
