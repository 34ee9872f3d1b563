"""Perform the training scores with rubato, fermatas and many instruments, and keep sound and beats.

usage: python -m resources.beat_network.render OUT --corpora FOLDER... --fonts FONT... [--rounds N]

Pieces with a non-commercial clause go to OUT/held-out, and are never trained on.
"""

import argparse
import csv
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np

from resources.alignment_calibration.render import dry_sound, heard_in_a_room
from resources.harmony_network.instruments import RATE_HZ, Instrument, SoundFonts
from syncplayer.arrays import Floats
from syncplayer.formats.scores.midi import read_midi
from syncplayer.music.bars import Bar
from syncplayer.music.notes import Notes

_PASSAGE_S = 75
# Listeners count such slow beats in halves or thirds.
_LONGEST_BEAT_S = 1.5
# Without these, pop songs would be half of the material, and a long symphony would outweigh ten songs.
_MOST_PASSAGES, _POP_CHANCE = 4, 0.3


def beats_of(bars: list[Bar], stretch: float) -> tuple[Floats, Floats]:
    """The written times of the beats as a listener would count them, and which of them are downbeats."""
    usual_s = stretch * np.median(np.diff([time_s for bar in bars for time_s in bar.beat_times_s]))
    times_s, is_downbeat = [], []
    for bar in bars:
        parts = 1 if usual_s < _LONGEST_BEAT_S else 2 if bar.metre.beats == bar.metre.count else 3
        borders_s = [*bar.beat_times_s, bar.end_s]
        counted_s = np.interp(
            np.arange(parts * len(bar.beat_times_s)) / parts, range(len(borders_s)), borders_s
        )
        times_s += counted_s.tolist()
        is_downbeat += [bar.first_beat == 1, *[False] * (len(counted_s) - 1)]
    return np.array(times_s), np.array(is_downbeat)


def rubato(written_s: Floats, downbeats_s: Floats, freedom: float, rng: np.random.Generator) -> Floats:
    """The logarithm of how much each interval between two onsets is stretched."""
    starts_s, lengths_s = written_s[:-1], np.diff(written_s)
    log_stretch = np.zeros(len(starts_s))
    for period_s, depth in ((20, 0.1), (4, 0.1), (0.7, 0.07)):
        knots_s = np.arange(written_s[0], written_s[-1] + period_s, period_s)
        log_stretch += np.interp(starts_s, knots_s, rng.normal(0, depth * freedom, len(knots_s)))
    # Players broaden towards the ends of phrases, and linger a little around bar lines.
    for end_s in rng.choice(downbeats_s, rng.poisson(freedom * len(downbeats_s) / 8)):
        before = np.clip(1 - (end_s - starts_s) / rng.uniform(1, 4), 0, 1) * (starts_s <= end_s + 0.01)
        log_stretch += rng.uniform(0.1, 0.6) * before**2
    is_at_line = np.isin(starts_s.round(2), downbeats_s.round(2)) | np.isin(
        written_s[1:].round(2), downbeats_s.round(2)
    )
    log_stretch += is_at_line * freedom * rng.uniform(0, 0.1)
    chances = lengths_s**3 / np.sum(lengths_s**3)
    for held in rng.choice(len(chances), rng.poisson(freedom * np.ptp(written_s) / 60), p=chances):
        log_stretch[held] += np.log1p(rng.uniform(0.4, 2.5) / lengths_s[held])
    return log_stretch


def performed(
    notes: Notes, bars: list[Bar], ensemble: str, rng: np.random.Generator
) -> tuple[Notes, Floats, Floats]:
    """Some bars as played: their notes, their beats, and which beats are downbeats."""
    is_pop, stretch = "pop" in ensemble, np.exp(rng.normal(0, 0.22))
    inside = (notes.start_s >= bars[0].start_s - 0.01) & (notes.start_s < bars[-1].end_s - 0.01)
    if len(np.unique(notes.part)) > 4 and rng.random() < 0.5:  # An orchestra thinned out to a chamber group.
        kept = inside & (rng.random(notes.part.max() + 1) < 0.5)[notes.part]
        inside = kept if kept.sum() > 0.3 * inside.sum() else inside
    start_s, end_s, part = notes.start_s[inside], notes.end_s[inside], notes.part[inside]
    beats_s, is_downbeat = beats_of(bars, stretch)
    written_s = np.unique(np.concatenate([start_s, beats_s[:1], [max(end_s.max(), bars[-1].end_s)]]).round(2))
    freedom = rng.uniform(0, 0.3) if is_pop else rng.uniform(0.15, 1.4)
    lengths_s = np.diff(written_s) * stretch * np.exp(rubato(written_s, beats_s[is_downbeat], freedom, rng))
    played_s = rng.uniform(0.2, 3) + np.concatenate([[0], np.cumsum(lengths_s)])
    starts_s, ends_s, played_beats_s = (
        np.interp(each, written_s, played_s) for each in (start_s, end_s, beats_s)
    )
    starts_s = np.maximum(starts_s + rng.normal(0, rng.uniform(0.004, 0.025), len(starts_s)), 0)
    ends_s = starts_s + np.maximum(ends_s - starts_s, 0.05) * rng.uniform(0.55, 1.1, part.max() + 1)[part]
    if rng.random() < 0.35:  # The pedal changes on some beats, and mostly at the bar line.
        lifts_s = played_beats_s[
            rng.random(len(beats_s)) < np.where(is_downbeat, 0.85, rng.uniform(0.3, 0.9))
        ]
        lifts_s = np.append(lifts_s, played_s[-1] + 0.5)
        lifted_s = lifts_s[np.minimum(np.searchsorted(lifts_s, starts_s + 0.1), len(lifts_s) - 1)]
        ends_s = np.where((part == 0) & ("voice" in ensemble), ends_s, np.maximum(ends_s, lifted_s))
    accents = np.isin(start_s.round(2), beats_s.round(2)) + 1.0 * np.isin(
        start_s.round(2), beats_s[is_downbeat].round(2)
    )
    loudness = np.interp(start_s, written_s[::12], rng.normal(0, 0.45, len(written_s[::12])))
    loudness += np.interp(start_s, written_s, rng.normal(0, 0.15, len(written_s))) + rng.normal(
        0, 0.25, len(part)
    )
    loudness += accents * rng.uniform(0, 0.2) + rng.normal(0, 0.35, part.max() + 1)[part]
    is_baritone = "voice" in ensemble and rng.random() < 0.5
    pitches = notes.pitch[inside] + rng.integers(-5, 6) - 12 * (part == 0) * is_baritone
    return Notes(starts_s, ends_s, ends_s, pitches, 72 * np.exp(loudness), part), played_beats_s, is_downbeat


def add_drums(
    dry: Floats, beats_s: Floats, is_downbeat: Floats, kit: Instrument, rng: np.random.Generator
) -> None:
    gain, count = np.exp(rng.uniform(0, 1.3)), 0
    for start_s, end_s, is_first in zip(beats_s, beats_s[1:], is_downbeat, strict=False):
        count = 0 if is_first else count + 1
        hits = [
            (start_s, 38 if count % 2 else 36),
            (start_s, 42),
            ((start_s + end_s) / 2, rng.choice([42, 42, 36])),
        ]
        for time_s, drum in hits:
            dry[int(time_s * RATE_HZ) :][:RATE_HZ] += gain * kit(int(drum), RATE_HZ)


def render(out: Path, fonts: list[Path], seed: int, job: tuple[Path, str, str]) -> None:
    (folder, ensemble, part), rng = job, np.random.default_rng(seed)
    score, sound_fonts = read_midi(folder / "score.mid"), SoundFonts(fonts, out)
    if score.grid is None or ("pop" in ensemble and rng.random() > _POP_CHANCE):
        return
    passages = np.array_split(np.arange(len(score.grid.bars)), max(round(score.duration_s / _PASSAGE_S), 1))
    most = 1 if "pop" in ensemble or part == "held-out" else _MOST_PASSAGES
    for number in rng.permutation(len(passages))[:most]:
        bars = [score.grid.bars[index] for index in passages[number]]
        if np.sum((score.notes.start_s >= bars[0].start_s) & (score.notes.start_s < bars[-1].end_s)) < 40:
            continue
        notes, beats_s, is_downbeat = performed(score.notes, bars, ensemble, rng)
        # Songs and keyboard pieces are given to strings and winds as well.
        dry = dry_sound(notes, "ensemble" if rng.random() < 0.2 else ensemble, rng, sound_fonts)
        if "pop" in ensemble and rng.random() < 0.7:
            add_drums(dry, beats_s, is_downbeat, sound_fonts.instrument(rng, "drums"), rng)
        heard = heard_in_a_room(dry, notes, rng)
        arrays = {"sustained": heard.sustained, "transient": heard.transient}
        np.savez(
            out / part / f"{folder.name}+{seed}+{number}", **arrays, beats_s=beats_s, is_downbeat=is_downbeat
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("out", type=Path)
    parser.add_argument("--corpora", type=Path, nargs="+", required=True)
    parser.add_argument("--fonts", type=Path, nargs="+", required=True)
    parser.add_argument("--rounds", type=int, default=3)
    args = parser.parse_args()
    pieces = []
    for corpus in args.corpora:
        with (corpus / "index.csv").open(encoding="utf-8") as file:
            for row in csv.DictReader(file):
                part = "held-out" if "NC" in row["licence"] else "training"
                (args.out / part).mkdir(parents=True, exist_ok=True)
                pieces.append((corpus / row["id"], row["ensemble"], part))
    jobs = pieces + [each for each in pieces if each[2] == "training"] * (args.rounds - 1)
    with ProcessPoolExecutor() as pool:
        list(pool.map(partial(render, args.out, args.fonts), range(len(jobs)), jobs))


if __name__ == "__main__":
    main()
