"""Made-up pieces: a progression set as keyboard figuration, as a song, for a quartet or for a band."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from itertools import count, islice

import numpy as np

from resources.harmony_network.pieces import BASS_PART, Piece, labelled_as_played
from resources.harmony_network.progressions import Harmony, classical_progression, popular_progression
from syncplayer.music.bars import BarGrid, BarMark, Metre
from syncplayer.music.chord import Chord, parse_harte
from syncplayer.music.key import parse_key
from syncplayer.music.labels import Label, LabelKind, LabelLayer
from syncplayer.music.notes import Note, Notes
from syncplayer.music.pitch import pitch_class

_LOWER = ("block", "repeated", "alberti", "arpeggio", "stride", "tremolo", "line", "bass", "rest")
_LOWER_WEIGHTS = (0.17, 0.15, 0.14, 0.17, 0.11, 0.06, 0.09, 0.07, 0.04)
_UPPER = ("melody", "chordal", "run", "arpeggio", "alberti", "repeated", "trill", "unison", "motif")
_UPPER_WEIGHTS = (0.28, 0.18, 0.14, 0.12, 0.06, 0.05, 0.03, 0.06, 0.08)

# Start and length in beats, and pitches.
Event = tuple[float, float, list[int]]


@dataclass
class _Voice:
    """One hand or player, keeping its figure and its place from chord to chord."""

    rng: np.random.Generator
    figure: str
    floor: int
    is_bass: bool
    steps_per_beat: int
    pitch: int = 0
    direction: int = 1

    def __post_init__(self) -> None:
        self.pitch = self.floor + 7
        self.doubling = [0, -12 if self.is_bass else 12] if self.rng.random() < 0.25 else [0]
        self.legato = self.rng.choice([1.0, 0.5], p=[0.8, 0.2])
        self.ornament_fraction = self.rng.choice([0.0, 0.1, 0.3])
        self.reach = int(self.rng.choice([12, 19, 30]))
        self.motif = self.rng.integers(-1, 3, self.steps_per_beat * int(self.rng.integers(1, 3)))

    def events(self, harmony: Harmony, taken: set[int]) -> Iterator[Event]:
        """The notes for one chord. `taken` has the pitch classes with which other voices begin it."""
        chord, step = harmony.chord, 1 / self.steps_per_beat
        bass = self.floor + (pitch_class(chord.bass_note or 0) - self.floor) % 12
        lowest = bass if self.is_bass else self.floor
        tones = [p for p in range(lowest, lowest + 36) if p % 12 in _tones(chord)]
        close = tones[: len(_tones(chord))]
        starts = np.arange(harmony.beats * self.steps_per_beat) * step
        if self.figure in ("block", "repeated"):
            voicing = [bass, *(p + 12 for p in close[1:])] if self.is_bass and bass < 45 else close
            length = harmony.beats if self.figure == "block" else min(2 * step, 1)
            yield from ((start, length, voicing) for start in np.arange(0, harmony.beats, length))
        elif self.figure in ("alberti", "tremolo", "arpeggio"):
            rising = [p for p in tones if p <= lowest + self.reach]
            cycle = {
                "alberti": [close[0], close[-1], close[1], close[-2 + (len(close) == 3)]],
                "tremolo": [bass, bass + 12],
                "arpeggio": rising + rising[-2:0:-1] * (self.direction > 0),
            }[self.figure]
            yield from ((start, step, [cycle[i % len(cycle)]]) for i, start in enumerate(starts))
        elif self.figure == "stride":
            for i, start in enumerate(np.arange(0, harmony.beats, 1 if harmony.beats > 1 else 0.5)):
                yield start, 0.5 + 0.5 * (harmony.beats > 1), [p + 12 for p in close] if i % 3 else [bass]
        elif self.figure == "bass":
            length = min(harmony.beats, self.reach // 8)
            yield from (
                (at, length, [bass + d for d in self.doubling]) for at in range(0, harmony.beats, length)
            )
        elif self.figure in ("held", "pulsing", "offbeat"):
            yield from self._inner_part(harmony, tones, taken)
        elif self.figure == "motif":
            # Chord tones, some of them reached from the note below or above.
            for i, start in enumerate(starts):
                place, following = self.motif[i % len(self.motif)], self.motif[(i + 1) % len(self.motif)]
                neighbour = _next_in(_scale(harmony, self.rng), tones[max(following, 0)], self.direction)
                yield start, step, [tones[place] if place >= 0 else neighbour]
        elif self.figure == "strummed":
            yield from self._strummed(harmony, close)
        elif self.figure != "rest":
            yield from self._line(harmony, bass)

    def _inner_part(self, harmony: Harmony, tones: list[int], taken: set[int]) -> Iterator[Event]:
        """One chord tone near the last, at best one not yet `taken`. It may be held over as a suspension."""
        before, start = self.pitch, 0.0
        self.pitch = min(
            tones[:5], key=lambda tone: abs(tone - before) + self.rng.uniform(0, 3) + 3 * (tone % 12 in taken)
        )
        if self.figure == "held":
            if 1 <= before - self.pitch <= 2 and self.rng.random() < self.ornament_fraction:
                start = min(harmony.beats / 2, 1)
                yield 0, start, [before]
            elif self.rng.random() < self.ornament_fraction:
                # A passing or neighbour note on the way to the next chord.
                passing = _next_in(_scale(harmony, self.rng), self.pitch, int(self.rng.choice([-1, 1])))
                yield 0, harmony.beats - 0.5, [self.pitch]
                yield harmony.beats - 0.5, 0.5, [passing]
                return
            yield start, harmony.beats - start, [self.pitch]
        else:
            step = 0.5 if self.steps_per_beat > 2 else 1
            onsets = np.arange(0, harmony.beats, step)
            is_offbeat = self.figure == "offbeat" and len(onsets) > 1
            yield from ((at, step, [self.pitch]) for i, at in enumerate(onsets) if i % 4 or not is_offbeat)

    def _strummed(self, harmony: Harmony, close: list[int]) -> Iterator[Event]:
        """Repeated chords as in pop, with added tones and passing chords that a lead sheet leaves out."""
        scale, step = _scale(harmony, self.rng), 1 if self.reach > 12 else 0.5
        for start in np.arange(0, harmony.beats, step):
            voicing, is_late = list(close), start >= max(harmony.beats - 1, 1.5)
            if start and self.rng.random() < (0.1 + self.ornament_fraction) * (1.5 if is_late else 0.5):
                moved = range(len(close)) if is_late else [self.rng.integers(len(close))]
                for index in moved:
                    voicing[index] = _next_in(scale, close[index], self.direction)
            yield start, step, voicing

    def _line(self, harmony: Harmony, bass: int) -> Iterator[Event]:
        chord, rng, scale = harmony.chord, self.rng, _scale(harmony, self.rng)
        start = 0.0
        while start < harmony.beats:
            is_quick = self.figure in ("run", "trill", "unison")
            length = 1 / self.steps_per_beat if is_quick else rng.choice([0.25, 0.5, 0.5, 1, 1, 1.5, 2])
            length = min(length, harmony.beats - start)
            if not self.floor <= self.pitch <= self.floor + 19:
                self.direction = 1 if self.pitch < self.floor else -1
            elif self.figure == "trill" or rng.random() < (0.08 if is_quick else 0.35):
                self.direction *= -1
            is_anchored = self.figure == "unison" or start == 0 or (length >= 1 and not is_quick)
            is_anchored |= not is_quick and self.pitch % 12 not in _tones(chord)
            allowed = _tones(chord) if is_anchored else scale
            self.pitch += self.direction
            while self.pitch % 12 not in allowed:
                self.pitch += self.direction
            if self.is_bass and start == 0:
                self.pitch = bass
            below = [p for p in range(self.pitch - 9, self.pitch - 2) if p % 12 in _tones(chord)]
            others = {"chordal": below, "unison": [self.pitch - 12, self.pitch - 24]}.get(self.figure, [])
            if is_anchored and not (is_quick or self.is_bass) and rng.random() < self.ornament_fraction:
                leaning = next(p for p in range(self.pitch + 1, self.pitch + 13) if p % 12 in scale)
                yield start, length / 2, [leaning if rng.random() < 0.7 else self.pitch - 1]
                yield start + length / 2, length / 2, [self.pitch]
                yield start, length, others
            elif self.figure != "melody" or rng.random() > 0.08:
                yield start, length, [*(self.pitch + d for d in self.doubling), *others]
            start += length


@cache
def _tones(chord: Chord) -> frozenset[int]:
    return frozenset(chord.pitch_classes)


def _scale(harmony: Harmony, rng: np.random.Generator) -> set[int]:
    """The key's pitch classes, bent to the chord's accidentals."""
    steps = (0, 2, 3, 5, 7, 8, 11) if harmony.key.is_minor else (0, 2, 4, 5, 7, 9, 11)
    scale = {(pitch_class(harmony.key.tonic) + step) % 12 for step in steps}
    foreign = _tones(harmony.chord) - scale
    kept = {each for each in scale if (each - 1) % 12 not in foreign or rng.random() < 0.5}
    return kept - {(each - 1) % 12 for each in foreign} | _tones(harmony.chord)


def _next_in(scale: set[int], pitch: int, direction: int) -> int:
    return next(each for each in count(pitch + direction, direction) if each % 12 in scale)


def made_up_piece(rng: np.random.Generator, style: str, model: Piece | None = None) -> Piece:
    """About a minute and a half of music; on the harmonies of `model`, if one is given."""
    beat_s, bar_beats = rng.uniform(0.45 if style == "band" else 0.28, 0.9), int(rng.choice([2, 3, 4, 4]))
    if model:
        harmonies = islice(_harmonies_of(model), int(rng.integers(len(model.chords) // 2 + 1)), None)
    else:
        harmonies = (popular_progression if style == "band" else classical_progression)(rng, bar_beats)
    notes: list[Note] = []
    chords, keys = [], []
    now_s = section_end_s = 0.0
    for drawn in harmonies:
        harmony = drawn._replace(beats=_fitted_to_bars(drawn.beats, round(now_s / beat_s), bar_beats))
        if now_s >= section_end_s:
            voices, section_end_s = _voices(rng, style, beat_s), now_s + rng.uniform(4, 20)
            pedal = pitch_class(harmony.key.tonic) + 36 + rng.choice([0, 7]) if rng.random() < 0.07 else None
        end_s = now_s + harmony.beats * beat_s
        silent_from_s = now_s + beat_s if rng.random() < 0.06 and style != "band" else end_s
        taken = {pitch_class(harmony.chord.bass_note or 0)}
        for part, voice in zip((0, 1, BASS_PART, 2), voices, strict=False):
            for start, length, pitches in list(voice.events(harmony, taken)):
                taken |= {pitch % 12 for pitch in pitches if start == 0}
                start_s = now_s + start * beat_s
                stop_s = min(start_s + length * beat_s * voice.legato, end_s)
                if start_s < silent_from_s:
                    notes += [Note(start_s, stop_s, stop_s, pitch, 72, part) for pitch in pitches]
        if pedal is not None:
            notes.append(Note(now_s, end_s, end_s, int(pedal), 72, 2))
        chords.append(Label(now_s, end_s, str(harmony.chord)))
        keys.append(Label(now_s, end_s, str(harmony.key)))
        now_s = end_s
        if now_s > 90:
            break
    layers = LabelLayer(LabelKind.CHORDS, tuple(chords)), LabelLayer(LabelKind.KEYS, tuple(keys))
    marks = [BarMark(at_s, str(i)) for i, at_s in enumerate(np.arange(0, now_s - 0.01, bar_beats * beat_s))]
    grid = BarGrid.from_downbeats(marks, now_s, Metre(bar_beats))
    return labelled_as_played(Piece(Notes.of(notes), *layers, style, grid))


def _fitted_to_bars(beats: int, beats_gone: int, bar_beats: int) -> int:
    """A chord that reaches a bar line ends on one."""
    left = bar_beats - beats_gone % bar_beats
    return beats if beats <= left else left + (beats - left) // bar_beats * bar_beats


def _harmonies_of(piece: Piece) -> Iterator[Harmony]:
    for label in piece.chords:
        chord, key = parse_harte(label.text), piece.keys.at(label.middle_s)
        if len(_tones(chord)) >= 3 and key and ":" in key.text:
            yield Harmony(
                chord, parse_key(key.text), int(np.clip(round((label.end_s - label.start_s) * 1.2), 1, 8))
            )


def _voices(rng: np.random.Generator, style: str, beat_s: float) -> list[_Voice]:
    def voice(figure: str, floors: tuple[int, int], is_bass: bool = False) -> _Voice:
        steps = int(rng.choice([1, 2, 2, 3, 4] if beat_s < 0.5 else [2, 2, 3, 4, 4, 6]))
        return _Voice(rng, figure, int(rng.integers(*floors)), is_bass, steps)

    lead = voice("melody" if style in ("song", "band") and rng.random() < 0.8 else "rest", (48, 66))
    if style == "band":
        comping = voice(rng.choice(["block", "strummed", "strummed", "strummed", "arpeggio"]), (48, 62))
        return [lead, comping, voice(rng.choice(["bass", "bass", "line"]), (28, 37), True)]
    if style in ("chamber", "orchestra"):
        top = rng.choice(
            ["melody", "run", "motif", "unison", "held", "rest"], p=[0.45, 0.17, 0.17, 0.06, 0.1, 0.05]
        )
        if top == "unison":
            return [voice(top, (60, 74))]
        usual = rng.choice(["held", "pulsing", "offbeat"], p=[0.5, 0.3, 0.2])
        second, third = (rng.choice([usual] * 6 + ["melody", "motif", "rest", "rest"]) for _ in range(2))
        bass = voice(rng.choice(["bass", "bass", "bass", "line", "line", "motif"]), (36, 50), True)
        return [voice(top, (60, 76)), voice(second, (55, 64)), bass, voice(third, (48, 58))]
    upper, lower = rng.choice(_UPPER, p=_UPPER_WEIGHTS), rng.choice(_LOWER, p=_LOWER_WEIGHTS)
    return [lead, voice(upper, (55, 74)), voice("rest" if upper == "unison" else lower, (31, 53), True)]
