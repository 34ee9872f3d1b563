"""Other settings of a piece's harmonies: thinned out until only implied, decorated, or for a band."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from resources.harmony_network.pieces import BASS_PART, Piece, chosen, joined, labelled_as_played
from syncplayer.music.chord import parse_harte
from syncplayer.music.key import parse_key
from syncplayer.music.notes import Note, Notes
from syncplayer.music.pitch import pitch_class

Treatment = Callable[[Notes, Piece, np.random.Generator], Notes]


def varied(piece: Piece, rng: np.random.Generator, fraction: float) -> Piece:
    """Treat about `fraction` of the piece, a few bars at a time, in one of the ways below."""
    treatments: list[Treatment] = [
        _outer_voices,
        _in_unison,
        _broken,
        _over_a_pedal,
        _repeated,
        _detached,
        _filled,
    ]
    weights = np.array([3, 1, 2, 1.5, 2, 2.5, 3])
    starts_s = piece.grid.starts_s
    borders_s = starts_s[rng.random(len(starts_s)) < 0.25]
    passage_of = np.searchsorted(borders_s, piece.notes.start_s + 1e-3)
    passages = [chosen(piece.notes, passage_of == number) for number in np.unique(passage_of)]
    for index, notes in enumerate(passages):
        if len(notes) > 4 and rng.random() < fraction:
            passages[index] = treatments[rng.choice(len(weights), p=weights / weights.sum())](
                notes, piece, rng
            )
    notes = joined(*passages)
    return labelled_as_played(replace(piece, notes=replace(notes, release_s=notes.end_s)), piece.notes)


def for_a_band(piece: Piece, rng: np.random.Generator) -> Piece:
    """Add a bass player who now and then walks to the next chord, and perhaps held chords."""
    beats_s, added = piece.grid.beat_borders_s, []
    floor, stride, has_pad = int(rng.integers(28, 36)), int(rng.choice([1, 2, 4])), rng.random() < 0.35
    walking_fraction = rng.choice([0, 0.3, 0.6])
    chords = [(label, parse_harte(label.text)) for label in piece.chords if ":" in label.text]
    basses = [floor + (pitch_class(chord.bass_note or 0) - floor) % 12 for _, chord in chords]
    for (label, chord), bass, following in zip(chords, basses, [*basses[1:], *basses[-1:]], strict=True):
        inside_s = beats_s[(beats_s > label.start_s + 0.05) & (beats_s < label.end_s - 0.05)]
        line = dict.fromkeys([label.start_s, *inside_s[stride - 1 :: stride]], bass)
        if len(inside_s) and rng.random() < walking_fraction:
            start_s = inside_s[-1] if len(inside_s) > 2 else (inside_s[-1] + label.end_s) / 2
            line[start_s] = rng.choice([bass + 7, following + 2 * np.sign(bass - following or -1)])
        for (start_s, pitch), end_s in zip(line.items(), [*list(line)[1:], label.end_s], strict=True):
            added.append(Note(start_s, end_s, end_s, int(pitch), 80, BASS_PART))
        if has_pad:
            tones = (floor + 26 + (tone - floor - 26) % 12 for tone in chord.pitch_classes)
            added += [Note(label.start_s, label.end_s, label.end_s, tone, 45, 1) for tone in tones]
    return replace(piece, notes=joined(piece.notes, Notes.of(added)))


def revoiced(piece: Piece, rng: np.random.Generator) -> Piece:
    """The same harmonies with the upper notes an octave higher, or the bass doubled, and a few left out."""
    notes = piece.notes
    _, below = _voices_above_and_below(notes)
    moved = notes.pitch + 12 * (below > 0) * (rng.random() < 0.4) * (notes.pitch < 84)
    notes = chosen(
        replace(notes, pitch=moved), (below == 0) | (rng.random(len(notes)) > rng.uniform(0, 0.15))
    )
    if rng.random() < 0.3:
        bass = chosen(piece.notes, (below == 0) & (piece.notes.pitch > 40))
        notes = joined(notes, replace(bass, pitch=bass.pitch - 12))
    return labelled_as_played(replace(piece, notes=notes), piece.notes)


def reduced(notes: Notes) -> Notes:
    """Without the notes that double another at the same pitch."""
    onsets = np.round(notes.start_s * 50).astype(int) * 128 + notes.pitch
    return chosen(notes, np.sort(np.unique(onsets, return_index=True)[1]))


def _voices_above_and_below(notes: Notes) -> tuple[np.ndarray, np.ndarray]:
    onsets_s = notes.start_s[:, None] + 0.01
    is_held = (notes.start_s <= onsets_s) & (notes.end_s > onsets_s)
    intervals = notes.pitch - notes.pitch[:, None]
    return (is_held & (intervals > 0)).sum(axis=1), (is_held & (intervals < 0)).sum(axis=1)


def _outer_voices(notes: Notes, _piece: Piece, _rng: np.random.Generator) -> Notes:
    above, below = _voices_above_and_below(notes)
    return chosen(notes, (above == 0) | (below == 0))


def _in_unison(notes: Notes, _piece: Piece, rng: np.random.Generator) -> Notes:
    line = chosen(notes, _voices_above_and_below(notes)[0] == 0)
    return joined(*(replace(line, pitch=line.pitch - 12 * octave) for octave in range(rng.integers(1, 4))))


def _broken(notes: Notes, _piece: Piece, rng: np.random.Generator) -> Notes:
    above, below = _voices_above_and_below(notes)
    step_s = (notes.end_s - notes.start_s) / (above + below + 1)
    starts_s = notes.start_s + below * step_s * (step_s > 0.07)
    ends_s = np.where((step_s > 0.07) & (rng.random() < 0.7), starts_s + step_s, notes.end_s)
    return replace(notes, start_s=starts_s, end_s=ends_s)


def _over_a_pedal(notes: Notes, piece: Piece, rng: np.random.Generator) -> Notes:
    start_s, end_s = notes.start_s[0], notes.end_s.max()
    if not (key := piece.keys.at(start_s + 0.01)) or ":" not in key.text:
        return notes
    pitch = 36 + (pitch_class(parse_key(key.text).tonic) + int(rng.choice([0, 7]))) % 12
    pedal = Notes.of([Note(start_s, end_s, end_s, pitch, 60, int(notes.part.max()))])
    upper = replace(notes, pitch=notes.pitch + 12 * (notes.pitch <= pitch + 2))
    return joined(upper, _repeated(pedal, piece, rng) if rng.random() < 0.6 else pedal)


def _repeated(notes: Notes, piece: Piece, rng: np.random.Generator) -> Notes:
    step_s = max(float(np.median(np.diff(piece.grid.beat_borders_s))) / rng.choice([1, 2, 2, 4]), 0.1)
    counts = np.maximum(np.round((notes.end_s - notes.start_s) / step_s), 1).astype(int)
    strokes = chosen(notes, np.repeat(np.arange(len(notes)), counts))
    lengths_s = (strokes.end_s - strokes.start_s) / np.repeat(counts, counts)
    starts_s = strokes.start_s + lengths_s * np.concatenate([np.arange(count) for count in counts])
    return replace(strokes, start_s=starts_s, end_s=starts_s + lengths_s)


def _detached(notes: Notes, _piece: Piece, rng: np.random.Generator) -> Notes:
    """Short notes with rests between them, perhaps under a tune that stays as it is."""
    is_kept = (_voices_above_and_below(notes)[0] == 0) & (rng.random() < 0.6)
    short_s = np.minimum(notes.end_s, notes.start_s + rng.uniform(0.12, 0.4))
    return replace(notes, end_s=np.where(is_kept, notes.end_s, short_s))


def _filled(notes: Notes, piece: Piece, rng: np.random.Generator) -> Notes:
    """Appoggiaturas, turns and trills on the longer notes of the top voice."""
    if not (label := piece.keys.at(notes.start_s[0] + 0.01)) or ":" not in label.text:
        return notes
    key = parse_key(label.text)
    scale = (0, 2, 3, 5, 7, 8, 11) if key.is_minor else (0, 2, 4, 5, 7, 9, 11)
    is_decorated = (_voices_above_and_below(notes)[0] == 0) & (notes.end_s - notes.start_s > 0.3)
    is_decorated &= rng.random(len(notes)) < 0.6
    figures = ([1, 0], [1, 0], [-1, 0], [1, 0, -1, 0], [0, 1, 0, -1], [0, -1, 0, 0], [1, 0, 1, 0, 1, 0])
    added = []
    for index in np.flatnonzero(is_decorated):
        pitch, figure = int(notes.pitch[index]), figures[rng.integers(len(figures))]
        upper = 1 if (pitch + 1 - pitch_class(key.tonic)) % 12 in scale else 2
        borders_s = np.linspace(notes.start_s[index], notes.end_s[index], len(figure) + 1)
        for step, start_s, end_s in zip(figure, borders_s, borders_s[1:], strict=False):
            added.append(
                Note(start_s, end_s, end_s, pitch + (upper if step > 0 else step), 72, notes.part[index])
            )
    return joined(chosen(notes, ~is_decorated), Notes.of(added))
