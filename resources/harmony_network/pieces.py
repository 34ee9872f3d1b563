"""Training pieces: notes with chord and key labels, read from a corpus or handed over by a generator."""

import csv
from dataclasses import dataclass, fields, replace
from pathlib import Path

import numpy as np

from syncplayer.arrays import Floats
from syncplayer.features.version_features import ScoreFeatures
from syncplayer.formats.scores.midi import read_midi
from syncplayer.harmony.fusion import FusionInput, fuse
from syncplayer.harmony.learned.notation import notation_features
from syncplayer.harmony.learned.repeats import pooled_over_repeats
from syncplayer.harmony.network import predict
from syncplayer.harmony.network_classes import WITHOUT_SEVENTH
from syncplayer.music.bars import BarGrid
from syncplayer.music.chord import Chord, parse_harte
from syncplayer.music.labels import Label, LabelKind, LabelLayer
from syncplayer.music.notes import Notes, Score
from syncplayer.music.pitch import pitch_class
from syncplayer.music.placement import Placement
from syncplayer.music.timemap import Segment, TimeMap

BASS_PART = 3
_STYLES = {"pop": "band", "voice": "song", "orchestra": "orchestra", "quartet": "chamber", "trio": "chamber"}
_SURE_ENOUGH = 0.6


@dataclass(frozen=True)
class Piece:
    """`style` is `song`, `keyboard`, `chamber`, `orchestra` or `band`.

    Part 0 is the voice or lead, and `BASS_PART` a band's bass. `programs` has each part's General MIDI
    program, if the piece names them.
    """

    notes: Notes
    chords: LabelLayer
    keys: LabelLayer
    style: str
    grid: BarGrid
    programs: tuple[int, ...] = ()

    def retimed(self, written_s: Floats, played_s: Floats) -> "Piece":
        """The part between the first and the last of `written_s`, moved so that these fall on `played_s`."""
        time_map = TimeMap((Segment(played_s, written_s, np.ones(len(written_s))),))
        first_s, last_s = written_s[[0, -1]]
        notes = chosen(self.notes, (self.notes.start_s >= first_s - 1e-3) & (self.notes.start_s < last_s))
        starts_s, ends_s = (np.interp(each, written_s, played_s) for each in (notes.start_s, notes.end_s))
        bars = []
        for bar in self.grid.bars:
            if first_s - 1e-3 <= bar.start_s < last_s:
                *beats_s, end_s = np.interp(bar.beat_borders_s, written_s, played_s).tolist()
                bars.append(replace(bar, beat_times_s=tuple(beats_s), end_s=end_s))
        return replace(
            self,
            notes=replace(notes, start_s=starts_s, end_s=ends_s, release_s=ends_s),
            chords=time_map.labels_to_times(self.chords),
            keys=time_map.labels_to_times(self.keys),
            grid=BarGrid(tuple(bars)),
        )

    def excerpt(self, rng: np.random.Generator, length_s: float) -> "Piece":
        """Whole bars for about so long; more often than by chance the beginning or the end."""
        spare_s, starts_s = self.notes.duration_s - length_s, self.grid.starts_s
        if spare_s < 10:
            return self
        first_s = starts_s[np.searchsorted(starts_s, np.clip(rng.uniform(-0.15, 1.15), 0, 1) * spare_s)]
        span_s = np.array([first_s, first_s + length_s])
        excerpt = self.retimed(span_s, span_s - first_s)
        return excerpt if len(excerpt.notes) else self


def chosen(notes: Notes, which: np.ndarray) -> Notes:
    return Notes(*(getattr(notes, column.name)[which] for column in fields(Notes)))


def joined(*parts: Notes) -> Notes:
    notes = Notes(
        *(np.concatenate([getattr(each, column.name) for each in parts]) for column in fields(Notes))
    )
    return chosen(notes, np.argsort(notes.start_s, kind="stable"))


def labelled_as_played(piece: Piece, whole: Notes | None = None) -> Piece:
    """Name chords as analysts do: no seventh that is not played, and a dominant seventh without its root as
    a diminished triad. Given the `whole` of a piece that was thinned out, only the tones it lost count.
    """

    def played(notes: Notes, label: Label) -> set[int]:
        is_inside = (notes.start_s < label.end_s - 0.03) & (notes.end_s > label.start_s + 0.03)
        return set((notes.pitch[is_inside] % 12).tolist())

    def renamed(label: Label) -> str:
        chord = parse_harte(label.text)
        if chord.root is None or chord.shorthand not in WITHOUT_SEVENTH:
            return label.text
        heard = played(piece.notes, label)
        missing = (set(range(12)) if whole is None else played(whole, label)) - heard
        root, triad = pitch_class(chord.root), Chord(chord.root, WITHOUT_SEVENTH[chord.shorthand])
        if (Chord(chord.root, chord.shorthand).pitch_classes - triad.pitch_classes) <= missing:
            return str(triad if "7" in chord.bass else replace(triad, bass=chord.bass))
        if chord.shorthand == "7" and root in missing and {(root + 4) % 12, (root + 10) % 12} <= heard:
            return str(Chord(chord.root + 4, "dim", (), {"5": "b3", "b7": "b5"}.get(chord.bass, "1")))
        return label.text

    return piece if piece.style == "band" else replace(piece, chords=piece.chords.reworded(renamed))


def read_corpus(folder: Path, *, freely_licensed: bool, without: tuple[str, ...] = ()) -> list[Piece]:
    """The pieces of `index.csv` without a non-commercial clause, or else those with one.

    A piece with no analysis gets the chords and keys of which the network is sure in its score.
    """
    with (folder / "index.csv").open(encoding="utf-8") as file:
        rows = [row for row in csv.DictReader(file) if ("NC" not in row["licence"]) == freely_licensed]
    pieces = []
    for row in (row for row in rows if row["id"] not in without):
        place = folder / row["id"]
        score = read_midi(place / "score.mid")
        if (place / "chords.lab").exists():
            chords, keys = (_read_layer(place, kind) for kind in (LabelKind.CHORDS, LabelKind.KEYS))
        else:
            chords, keys = _model_labelled(score)
        style = next((style for word, style in _STYLES.items() if word in row["ensemble"]), "keyboard")
        if score.grid:
            piece = Piece(score.notes, chords, keys, style, score.grid, score.instruments)
            pieces.append(piece if (place / "chords.lab").exists() else labelled_as_played(piece))
    return pieces


def _model_labelled(score: Score) -> tuple[LabelLayer, LabelLayer]:
    features = ScoreFeatures(score)
    notation = notation_features(score.notes, score.grid, len(features.pooled))
    posteriors = predict(features.pooled / features.salience.level[:, None], notation=notation)
    itself = Placement(TimeMap.identity(score.duration_s))
    harmony = fuse([FusionInput(pooled_over_repeats(posteriors), itself, True)], score.grid, score.duration_s)
    chords, keys = (
        replace(layer, labels=tuple(label for label in layer if label.confidence >= _SURE_ENOUGH))
        for layer in (harmony.chords, harmony.keys)
    )
    return chords, keys


def _read_layer(folder: Path, kind: LabelKind) -> LabelLayer:
    rows = (line.split() for line in (folder / f"{kind}.lab").read_text(encoding="utf-8").splitlines())
    return LabelLayer(
        kind, tuple(Label(float(start), float(end), text) for start, end, text in rows if text != "X")
    )
