"""Perform a passage of each training score twice, freely, and keep the spectrograms with the true time maps.

usage: python -m resources.alignment_calibration.render OUT --corpora FOLDER... --fonts FONT...
"""

import argparse
import csv
import pickle
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from resources.alignment_calibration.passages import Passage, Performance
from resources.harmony_network.instruments import RATE_HZ, Instrument, SoundFonts, singer
from resources.harmony_network.recording import Player, in_a_room, played_by
from syncplayer.arrays import Floats
from syncplayer.features.spectrogram import PitchSpectrogram, pitch_spectrogram
from syncplayer.formats.scores.midi import read_midi
from syncplayer.music.notes import Note, Notes

_LONGEST_PASSAGE_S, _CHORALES = 80, 30
# POP909 is two thirds of the corpus, and would decide alone.
_EVERY_NTH_POP_SONG = 8
_WETTEST_ROOM = 1.3


def passage_of(notes: Notes, rng: np.random.Generator) -> Notes:
    length_s = rng.uniform(0.3, 1) * _LONGEST_PASSAGE_S
    start_s = rng.uniform(0, max(notes.duration_s - length_s, 0))
    inside = np.flatnonzero((notes.start_s >= start_s) & (notes.start_s < start_s + length_s))
    starts_s, ends_s = (each[inside] - notes.start_s[inside[0]] for each in (notes.start_s, notes.end_s))
    columns = starts_s, ends_s, ends_s, notes.pitch[inside], notes.velocity[inside], notes.part[inside]
    return Notes.of(map(Note, *columns))


def chorale(rng: np.random.Generator) -> Notes:
    """Four parts in even chords with common progressions. Any two are as alike as different pieces get."""
    scale, beat_s = np.array([0, 2, 4, 5, 7, 9, 11]), rng.uniform(0.5, 0.9)
    degree, voices, notes, time_s = 0, [48, 60, 64, 72], [], 0.0
    for count in range(1, 8 * rng.integers(4, 8) + 1):
        length_s = beat_s * (1 if count % 8 else 2)
        tones = scale[(degree + np.array([0, 2, 4])) % 7]
        for part, (low, high) in enumerate(((41, 57), (52, 66), (57, 72), (62, 79))):
            wanted = tones[: 1 + (rng.random() < 0.3)] if part == 0 else tones
            choices = np.array([pitch for pitch in range(low, high) if pitch % 12 in wanted])
            voices[part] = choices[np.abs(choices - voices[part] + rng.normal(0, 2, len(choices))).argmin()]
            notes.append(Note(time_s, time_s + length_s, time_s + length_s, voices[part], part=3 - part))
        time_s += length_s
        step = rng.choice([3, 4, 1, 5, 0], p=[0.4, 0.15, 0.25, 0.15, 0.05])
        degree = {6: 4, 7: 0}.get(count % 8, (degree + step) % 7)
    return Notes.of(notes)


def free_timing(written_s: Floats, rng: np.random.Generator) -> tuple[Floats, Floats]:
    """When attacks are played with rubato, fermatas and pauses; and the length of the pause before each."""
    lengths_s = np.diff(written_s)
    log_stretch = np.full(len(lengths_s), rng.normal(0.1, 0.3))
    freedom = rng.uniform(0.2, 1.3)
    for period_s, depth in ((12, 0.15), (3, 0.15), (0.6, 0.1)):
        knots_s = np.arange(0, written_s[-1] + period_s, period_s)
        log_stretch += np.interp(written_s[:-1], knots_s, rng.normal(0, depth * freedom, len(knots_s)))
    stretched_s, pauses_s = lengths_s * np.exp(log_stretch), np.zeros(len(written_s))
    chances = lengths_s**3 / np.sum(lengths_s**3)  # Long notes get the fermatas.
    for held in rng.choice(len(chances), rng.poisson(written_s[-1] / rng.choice([6, 20, 80])), p=chances):
        pauses_s[held + 1] = rng.choice([0, rng.uniform(0.2, 2)])
        stretched_s[held] = lengths_s[held] + rng.uniform(0.5, 3) + pauses_s[held + 1]
    return rng.uniform(0.1, 3) + np.concatenate([[0], np.cumsum(stretched_s)]), pauses_s


def instruments(parts: int, ensemble: str, rng: np.random.Generator, fonts: SoundFonts) -> list[Instrument]:
    """One for each part. One time in four, orchestral music is played on the piano."""
    if "keyboard" in ensemble or "piano" in ensemble or rng.random() < 0.25:
        keyboard = fonts.instrument(rng, "piano" if rng.random() < 0.85 else "keys")
        return [singer(rng) if "voice" in ensemble else keyboard, *[keyboard] * (parts - 1)]
    return [
        singer(rng) if rng.random() < 0.25 else fonts.instrument(rng, rng.choice(["strings", "winds"]))
        for _ in range(parts)
    ]


def perform(notes: Notes, ensemble: str, rng: np.random.Generator, fonts: SoundFonts) -> Performance:
    written_s = np.append(np.unique(notes.start_s.round(3)), notes.duration_s + 0.01)
    played_s, pauses_s = free_timing(written_s, rng)
    starts_s, ends_s = (np.interp(each, written_s, played_s) for each in (notes.start_s, notes.end_s))
    following = np.minimum(np.searchsorted(written_s, notes.end_s - 0.01), len(written_s) - 1)
    ends_s = np.minimum(ends_s, played_s[following] - pauses_s[following])
    starts_s = np.maximum(starts_s + rng.normal(0, rng.uniform(0.005, 0.03), len(notes)), 0)
    ends_s = starts_s + np.maximum(ends_s - starts_s, 0.05) * rng.uniform(0.6, 1.3)  # Detached, or pedalled.
    swell = np.interp(notes.start_s, written_s[::12], rng.normal(0, 0.5, len(written_s[::12])))
    balance = rng.normal(0, 0.4, notes.part.max() + 1)[notes.part]
    velocities = 72 * np.exp(swell + balance + rng.normal(0, 0.3, len(notes)))
    transposition = int(rng.choice([0, rng.integers(-5, 6)]))
    is_sung = "voice" in ensemble
    pitches = notes.pitch + transposition - 12 * (notes.part == 0) * (is_sung and rng.random() < 0.5)
    pitches = pitches + (rng.random(len(notes)) < 0.02) * rng.choice([-2, -1, 1, 2], len(notes))
    played = replace(notes, start_s=starts_s, release_s=ends_s, pitch=pitches, velocity=velocities)
    dry = dry_sound(played, ensemble, rng, fonts)
    return Performance(heard_in_a_room(dry, played, rng), written_s[:-1], played_s[:-1], transposition)


def dry_sound(played: Notes, ensemble: str, rng: np.random.Generator, fonts: SoundFonts) -> Floats:
    lead, *others = instruments(int(played.part.max()) + 1, ensemble, rng, fonts)
    is_sung = "voice" in ensemble
    leader = Player(lead, np.exp(rng.uniform(0, 1.5 if is_sung else 0.6)), is_sung * rng.uniform(0.15, 1))
    return played_by(played, [leader, *map(Player, others)], rng)


def heard_in_a_room(dry: Floats, played: Notes, rng: np.random.Generator) -> PitchSpectrogram:
    audio = in_a_room(dry, float(played.start_s.min()), _WETTEST_ROOM, rng)[
        : int((played.duration_s + 2) * RATE_HZ)
    ]
    spectrogram = pitch_spectrogram(audio, 440 * 2 ** rng.normal(0, 0.006))
    colour = np.exp(np.interp(np.arange(88), np.linspace(0, 87, 9), rng.normal(0, 0.35, 9)))
    coloured = ((each * colour).astype(np.float16) for each in (spectrogram.sustained, spectrogram.transient))
    return PitchSpectrogram(*coloured)


def render(out: Path, fonts: list[Path], number: int, folder: Path | None, ensemble: str) -> None:
    """Without a folder, the passage is a made-up chorale."""
    rng = np.random.default_rng(number)
    notes = passage_of(read_midi(folder / "score.mid").notes, rng) if folder else chorale(rng)
    performances = tuple(perform(notes, ensemble, rng, SoundFonts(fonts, out)) for _ in range(2))
    name = folder.name if folder else "chorale"
    (out / f"{number:03d}.pickle").write_bytes(pickle.dumps(Passage(name, notes, performances)))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("out", type=Path)
    parser.add_argument("--corpora", type=Path, nargs="+", required=True)
    parser.add_argument("--fonts", type=Path, nargs="+", required=True)
    args = parser.parse_args()
    args.out.mkdir(parents=True, exist_ok=True)
    folders, ensembles = [], []
    for corpus in args.corpora:
        with (corpus / "index.csv").open(encoding="utf-8") as file:
            for number, row in enumerate(csv.DictReader(file)):
                is_surplus = "POP909" in row["source"] and number % _EVERY_NTH_POP_SONG
                if "NC" not in row["licence"] and not is_surplus:
                    folders.append(corpus / row["id"])
                    ensembles.append(row["ensemble"])
    folders += [None] * _CHORALES
    ensembles += ["choir"] * _CHORALES
    with ProcessPoolExecutor() as pool:
        list(pool.map(partial(render, args.out, args.fonts), range(len(folders)), folders, ensembles))


if __name__ == "__main__":
    main()
