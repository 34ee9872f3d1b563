"""Clicks and block chords, for checking an analysis by ear."""

from collections.abc import Iterable

import numpy as np

from syncplayer.arrays import Floats
from syncplayer.music.chord import parse_harte
from syncplayer.music.labels import Label
from syncplayer.music.notes import Note, Notes


def click(rate_hz: int, is_downbeat: bool) -> Floats:
    times_s = np.arange(round(0.04 * rate_hz)) / rate_hz
    hz, gain = (1760, 0.35) if is_downbeat else (1175, 0.22)
    return (gain * np.sin(2 * np.pi * hz * times_s) * np.exp(-times_s / 0.007)).astype(np.float32)


def chord_notes(labels: Iterable[Label]) -> Notes:
    return Notes.of(
        Note(each.start_s, each.end_s, each.end_s, pitch)
        for each in labels
        for pitch in parse_harte(each.text).voicing
    )
