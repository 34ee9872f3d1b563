"""Perform and record training pieces at random, and keep what the network sees and should say.

usage: python -m resources.harmony_network.render CORPUS UNLABELLED OUT FONT... [--rounds N] [--without ID...]

Rounds that are already in OUT are kept, so it can be stopped and started again.
"""

import argparse
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np

from resources.harmony_network.arranging import for_a_band, reduced, revoiced, varied
from resources.harmony_network.instruments import SoundFonts
from resources.harmony_network.pieces import Piece, read_corpus
from resources.harmony_network.recording import recorded
from resources.harmony_network.textures import made_up_piece
from syncplayer.features.note_spectrogram import note_roll, pooled_note_spectrogram
from syncplayer.features.salience import measure_salience
from syncplayer.features.spectrogram import POOLED_RATE_HZ, pitch_spectrogram
from syncplayer.harmony.learned.notation import notation_features
from syncplayer.harmony.network_classes import IGNORED, NO_CHORD_CLASS, chord_class, key_class
from syncplayer.music.chord import parse_harte
from syncplayer.music.key import parse_key
from syncplayer.music.pitch import pitch_class

Example = dict[str, np.ndarray]

# Excerpts in a round. Pop is most of the corpus's hours, but its labels were computed.
_FROM_CORPUS = {"song": 42, "keyboard": 8, "orchestra": 15, "band": 16}
_MADE_UP = {"keyboard": 14, "song": 3, "band": 5, "chamber": 16}
_UNLABELLED, _REARRANGED = 20, 10
_EXCERPT_S = 100
# Songs and symphonies change their chords more slowly than most music does.
_HASTE = 0.17


def performed(piece: Piece, rng: np.random.Generator, is_human: bool, haste: float) -> Piece:
    """Another key and tempo, quicker by `haste` on average; with `is_human` also rubato, dynamics, uneven
    onsets and pedal.
    """
    shift, written_s = int(rng.integers(-5, 6)), np.arange(0, piece.notes.duration_s + 4, 2.0)
    rubato = is_human * (piece.style != "band") * rng.normal(0, 0.1, len(written_s))
    pace = np.exp(rng.normal(*((0, 0.12) if piece.style == "band" else (-haste, 0.25))) + rubato)
    played_s = np.cumsum(2 * pace) - 2 * pace[0] + rng.uniform(0, 6) * is_human
    piece = piece.retimed(written_s, played_s)
    notes = piece.notes
    starts_s, releases_s, velocities = notes.start_s, notes.end_s, np.full(len(notes), 72.0)
    pitches = notes.pitch + shift
    if is_human:
        starts_s = np.maximum(starts_s + rng.normal(0, 0.015, len(notes)), 0)
        swell = np.interp(starts_s, played_s[::2], rng.normal(0, 0.4, len(played_s[::2])))
        velocities *= np.exp(swell + rng.normal(0, 0.25, len(notes)) + rng.normal(0, 0.25, 64)[notes.part])
        if piece.style in ("chamber", "orchestra"):
            releases_s = starts_s + (releases_s - starts_s) * rng.uniform(0.6, 1.1, len(notes))
        else:
            releases_s = _pedalled(piece, rng)
        if piece.style in ("song", "band") and rng.random() < 0.5:
            pitches = pitches - 12 * (notes.part == 0)
    releases_s = np.maximum(releases_s, starts_s + 0.04)
    played = replace(
        notes, start_s=starts_s, release_s=releases_s, pitch=pitches, velocity=velocities.astype(int)
    )
    keys = replace(piece.keys, labels=tuple(label for label in piece.keys if ":" in label.text))
    return replace(piece, notes=played, chords=piece.chords.transposed(shift), keys=keys.transposed(shift))


def _pedalled(piece: Piece, rng: np.random.Generator) -> np.ndarray:
    """When each note is damped. The pedal changes with the harmony, and at least every few seconds."""
    notes = piece.notes
    regular_s = np.arange(0, notes.duration_s + 9, rng.uniform(1, 4))
    lifts_s = np.sort([*(label.start_s + 0.05 for label in piece.chords), *regular_s])
    is_down = rng.random(len(lifts_s)) < rng.choice([0, 0.4, 0.8])
    lift = np.searchsorted(lifts_s, notes.start_s + 0.1)
    is_piano = {"keyboard": notes.part >= 0, "song": notes.part > 0, "band": notes.part == 2}[piece.style]
    return np.where(is_down[lift] & is_piano, np.maximum(lifts_s[lift], notes.end_s), notes.end_s)


def heard_example(piece: Piece, rng: np.random.Generator, fonts: SoundFonts, haste: float = 0) -> Example:
    piece = performed(piece, rng, True, haste)
    if rng.random() < 0.04:  # A performance captured as MIDI.
        return _example(
            piece, pooled_note_spectrogram(piece.notes, piece.notes.duration_s + 2, POOLED_RATE_HZ)
        )
    pooled = pitch_spectrogram(recorded(piece, rng, fonts), 440 * 2 ** rng.normal(0, 0.006)).pooled
    colour = np.exp(np.interp(np.arange(88), np.linspace(0, 87, 9), rng.normal(0, 0.35, 9)))
    return _example(piece, pooled * colour * np.exp(rng.normal(0, 0.15, 88)))


def written_example(
    piece: Piece, rng: np.random.Generator, has_bars: bool = True, haste: float = 0
) -> Example:
    piece = performed(piece, rng, False, haste)
    pooled = pooled_note_spectrogram(piece.notes, piece.notes.duration_s + 0.5, POOLED_RATE_HZ)
    notation = notation_features(piece.notes, piece.grid if has_bars else None, len(pooled))
    return _example(piece, pooled) | {"notation": np.round(100 * notation).astype(np.uint8)}


@cache
def _classes(text: str) -> tuple[int, int]:
    chord = parse_harte(text)
    return chord_class(chord), IGNORED if chord.bass_note is None else pitch_class(chord.bass_note)


def _example(piece: Piece, pooled: np.ndarray) -> Example:
    times_s = (np.arange(len(pooled)) + 0.5) / POOLED_RATE_HZ
    chords, basses, keys = np.full((3, len(pooled)), IGNORED, np.int8)
    chords[(times_s < piece.notes.start_s.min()) | (times_s > piece.notes.duration_s + 1.5)] = NO_CHORD_CLASS
    for label in piece.chords:
        frames = slice(*np.searchsorted(times_s, [label.start_s, label.end_s]))
        chords[frames], basses[frames] = _classes(label.text)
    for label in piece.keys:
        keys[slice(*np.searchsorted(times_s, [label.start_s, label.end_s]))] = key_class(
            parse_key(label.text)
        )
    beats = np.zeros(len(pooled), np.int8)
    downbeats_s = np.array([bar.start_s for bar in piece.grid.bars if bar.first_beat == 1])
    for strength, marks_s in enumerate((piece.grid.beat_starts_s, downbeats_s), start=1):
        beats[np.minimum(np.searchsorted(times_s, marks_s), len(beats) - 1)] = strength
    evenly = replace(piece.notes, velocity=np.full(len(piece.notes), 72))
    level = measure_salience(pooled.astype(np.float32)).level
    return {
        "magnitudes": (pooled / level[:, None]).astype(np.float16),
        "notes": note_roll(evenly, len(pooled), POOLED_RATE_HZ, 0.5) > 0.02,
        "chords": chords,
        "basses": basses,
        "keys": keys,
        "beats": beats,
    }


def drawn_pieces(corpus: list[Piece], unlabelled: list[Piece], rng: np.random.Generator) -> list[Piece]:
    """A round's music: excerpts, some of them arranged anew, and made-up pieces."""

    def excerpts(pieces: list[Piece], count: int) -> list[Piece]:
        weights = np.array([len(piece.chords) for piece in pieces]) ** 0.6
        drawn = rng.choice(len(pieces), count, p=weights / weights.sum())
        return [pieces[index].excerpt(rng, _EXCERPT_S) for index in drawn]

    pieces = [replace(each, style="orchestra") for each in excerpts(unlabelled, _UNLABELLED)]
    for style, count in _FROM_CORPUS.items():
        pieces += excerpts([piece for piece in corpus if piece.style == style], count)
    pieces = [_arranged(piece, rng) for piece in pieces]
    for model in excerpts([piece for piece in corpus if piece.style != "band"], _REARRANGED):
        pieces.append(made_up_piece(rng, rng.choice(["keyboard", "chamber"]), model))
    pieces += [made_up_piece(rng, style) for style, count in _MADE_UP.items() for _ in range(count)]
    return [pieces[index] for index in rng.permutation(len(pieces)) if len(pieces[index].notes) > 20]


def _arranged(piece: Piece, rng: np.random.Generator) -> Piece:
    if piece.style == "band":
        return for_a_band(piece, rng) if rng.random() < 0.8 else piece
    if piece.style == "orchestra" and rng.random() < 0.6:
        # A reduction: each pitch once, for a piano or a quartet.
        piece = replace(
            piece, notes=reduced(piece.notes), style=rng.choice(["keyboard", "chamber"]), programs=()
        )
    elif piece.style != "orchestra" and rng.random() < 0.3:
        piece = replace(piece, style="chamber", programs=())
    if piece.style != "orchestra" and rng.random() < 0.4:
        piece = revoiced(piece, rng)
    return varied(piece, rng, rng.choice([0, 0.25, 0.5]))


def save_round(path: Path, examples: list[Example]) -> None:
    joined = {name: np.concatenate([each[name] for each in examples]) for name in examples[0]}
    draft = path.with_name(f"draft-{path.name}")
    np.savez(draft, **joined, lengths=[len(each["keys"]) for each in examples])
    draft.replace(path)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    for name in ("corpus", "unlabelled", "out"):
        parser.add_argument(name, type=Path)
    parser.add_argument("fonts", type=Path, nargs="+")
    parser.add_argument("--rounds", type=int, default=30)
    parser.add_argument("--without", nargs="*", default=[], help="pieces to keep out of the held-out set")
    args = parser.parse_args()
    args.out.mkdir(parents=True, exist_ok=True)
    fonts, rng = SoundFonts(args.fonts, args.out), np.random.default_rng(0)
    if not (args.out / "held-out-written.npz").exists():
        held_out = read_corpus(args.corpus, freely_licensed=False, without=tuple(args.without))
        save_round(args.out / "held-out-heard.npz", [heard_example(each, rng, fonts) for each in held_out])
        save_round(args.out / "held-out-written.npz", [written_example(each, rng) for each in held_out])
    corpus, unlabelled = (read_corpus(each, freely_licensed=True) for each in (args.corpus, args.unlabelled))
    for seed in range(1, args.rounds + 1):
        if not (args.out / f"written-{seed}.npz").exists():
            rng = np.random.default_rng(seed)
            pieces = drawn_pieces(corpus, unlabelled, rng)
            save_round(
                args.out / f"heard-{seed}.npz", [heard_example(each, rng, fonts, _HASTE) for each in pieces]
            )
            save_round(
                args.out / f"written-{seed}.npz",
                [written_example(each, rng, rng.random() < 0.92, _HASTE) for each in pieces[::2]],
            )


if __name__ == "__main__":
    main()
