"""A song of twelve bars, the first four repeated: its score, and two recordings in different keys."""

import numpy as np
import soundfile

from syncplayer.music.chord import parse_harte
from syncplayer.music.notes import Note, Notes
from syncplayer.music.pitch import pitch_class
from syncplayer.synthesis.notes import HARPSICHORD, PIANO, SYNTHESIS_RATE_HZ, synthesize
from tests.support.scores import BACKWARD, metre, musicxml, note, sound

CHORDS = [
    "C:maj",
    "A:min",
    "F:maj",
    "G:maj",
    "E:min",
    "A:min",
    "D:min",
    "G:maj",
    "C:maj",
    "F:maj",
    "G:maj",
    "C:maj",
]
PLAYED_BARS = [*range(4), *range(12)]
SCORE_BAR_S = 2.0


def _bar(index):
    """The pitches on each of the four beats."""
    chord = parse_harte(CHORDS[index])
    tones = [pitch for pitch in range(55, 85) if pitch % 12 in chord.pitch_classes]
    melody = np.random.default_rng(index).permutation(tones[3:7]).tolist()
    return [
        [top, *(tones[:3] if beat % 2 else [40 + (pitch_class(chord.root) - 40) % 12])]
        for beat, top in enumerate(melody)
    ]


class Song:
    def __init__(self, folder):
        self.folder, self.score = folder, folder / "score.musicxml"
        measures = [
            "".join(
                note(pitch, 1, "<chord/>" * (k > 0)) for beat in _bar(index) for k, pitch in enumerate(beat)
            )
            for index in range(len(CHORDS))
        ]
        measures[0] = metre(4, 4) + sound(tempo=120) + measures[0]
        measures[3] += BACKWARD
        self.score.write_text(musicxml(measures), encoding="utf-8")
        self.semitones = {"Anna": 0, "Ben": -2}
        self.beats_s = {
            "Anna": self._record("Anna", 0.6, 0.5, PIANO),
            "Ben": self._record("Ben", 0.47, 1.7, HARPSICHORD),
        }
        self.recordings = [folder / "Anna.wav", folder / "Ben.wav"]

    def _record(self, name, beat_s, lead_s, timbre):
        lengths_s = beat_s * np.exp(0.15 * np.sin(np.arange(4 * len(PLAYED_BARS)) / 4 + 2 * lead_s))
        times_s = lead_s + np.concatenate([[0], np.cumsum(lengths_s)])
        beats = [beat for index in PLAYED_BARS for beat in _bar(index)]
        notes = [
            Note(times_s[i], times_s[i + 1], times_s[i + 1], p + self.semitones[name])
            for i, b in enumerate(beats)
            for p in b
        ]
        soundfile.write(
            self.folder / f"{name}.wav", synthesize(Notes.of(notes), times_s[-1], timbre), SYNTHESIS_RATE_HZ
        )
        return times_s

    def beat_at(self, name, time_s):
        return float(np.interp(time_s, self.beats_s[name], np.arange(len(self.beats_s[name]))))
