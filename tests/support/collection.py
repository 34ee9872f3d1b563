"""Three made-up works with their chords, each in three performances."""

import zlib

import numpy as np
import soundfile

from syncplayer.music.chord import parse_harte
from syncplayer.music.notes import Note, Notes
from syncplayer.music.pitch import pitch_class
from syncplayer.synthesis.notes import HARPSICHORD, PIANO, SYNTHESIS_RATE_HZ, synthesize

WORKS = {
    "aria": ("C:maj", "C F G C A:min D:min G C C F G C E:min F G C"),
    "lament": ("A:min", "A:min A:min D:min E A:min F D:min E A:min G C D:min A:min E E A:min"),
    "march": ("D:maj", "D D A A D G D A B:min E:min A D G A A D"),
}
# Seconds a chord, semitones and timbre.
PLAYERS = {"Anna": (1.6, 0, PIANO), "Ben": (1.3, 0, HARPSICHORD), "Cleo": (1.45, -2, PIANO)}


def chords_of(work, semitones=0):
    return [
        parse_harte(each if ":" in each else f"{each}:maj").transposed(semitones)
        for each in WORKS[work][1].split()
    ]


def record(work, player, path):
    chord_s, semitones, timbre = PLAYERS[player]
    rng, notes = np.random.default_rng(zlib.crc32(work.encode())), []
    for index, chord in enumerate(chords_of(work)):
        tones = [pitch for pitch in range(55, 84) if pitch % 12 in chord.pitch_classes]
        for beat, top in enumerate(rng.permutation(tones[3:7]).tolist()):
            start_s, end_s = (index + np.array([beat, beat + 1]) / 4) * chord_s
            below = tones[:3] if beat % 2 else [40 + (pitch_class(chord.root) - 40) % 12]
            notes += [Note(start_s, end_s, end_s, pitch + semitones) for pitch in (top, *below)]
    soundfile.write(path, synthesize(Notes.of(notes), notes[-1].end_s, timbre), SYNTHESIS_RATE_HZ)


def make_collection(folder):
    for work in WORKS:
        (folder / work).mkdir(parents=True)
        for player, (chord_s, semitones, _) in PLAYERS.items():
            record(work, player, folder / work / f"{player}.wav")
            lines = (
                f"{i * chord_s:.2f} {(i + 1) * chord_s:.2f} {each}\n"
                for i, each in enumerate(chords_of(work, semitones))
            )
            (folder / work / f"{player}.chords.lab").write_text("".join(lines))
    return folder
