"""Random chord progressions that follow the habits of common-practice and of popular harmony."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from syncplayer.music.chord import Chord
from syncplayer.music.key import Key
from syncplayer.music.pitch import pitch_class, spell


class Harmony(NamedTuple):
    chord: Chord
    key: Key
    beats: int


# For each function, in major and in minor: semitones above the tonic, quality, bass and weight.
_FUNCTIONS = {
    "tonic": ("0 maj 1 10, 0 maj 3 4", "0 min 1 10, 0 min b3 4"),
    "onward": (
        "9 min 1 6, 4 min 1 2, 0 7 1 2, 0 aug 1 0.7, 9 min7 1 1, 0 maj7 1 0.6, 8 maj 1 0.5, 7 maj 3 1",
        "8 maj 1 6, 3 maj 1 3, 0 7 1 2, 10 maj 1 1.5, 7 min b3 1, 3 aug 1 0.6, 8 maj7 1 0.7, 0 min7 b7 0.5",
    ),
    "subdominant": (
        "5 maj 1 7, 5 maj 3 2, 5 maj 5 2, 2 min b3 6, 2 min 1 3, 2 min7 b3 3, 2 min7 1 1, 5 min 1 1,"
        "2 7 3 3, 6 dim7 1 2, 6 hdim7 1 0.7, 5 maj7 1 0.7, 2 hdim7 b3 0.5, 8 7 1 0.4, 2 maj 1 1",
        "5 min 1 7, 5 min b3 3, 5 min 5 2, 2 dim b3 4, 2 hdim7 b3 4, 2 hdim7 1 1, 1 maj 3 2, 1 maj 1 0.7,"
        "8 7 1 2, 6 dim7 1 3, 2 7 3 1, 5 min7 1 1, 8 maj 1 2",
    ),
    "cadential": ("0 maj 5 10, 7 sus4 1 1.5", "0 min 5 10, 7 sus4 1 1.5"),
    "dominant": (
        "7 maj 1 8, 7 7 1 9, 7 7 3 3, 7 7 5 3, 7 7 b7 2, 7 maj 3 2, 11 dim b3 2, 11 dim 1 1, 11 dim7 1 1,"
        "11 hdim7 1 0.5, 7 aug 1 0.3",
        "7 maj 1 9, 7 7 1 7, 7 7 3 3, 7 7 5 2, 7 7 b7 2, 7 maj 3 2, 11 dim b3 2, 11 dim 1 1, 11 dim7 1 4,"
        "11 dim7 b3 2, 11 dim7 bb7 2",
    ),
    "popular": (
        "0 maj 1 9, 5 maj 1 8, 7 maj 1 7, 9 min 1 6, 2 min 1 2, 2 min7 1 2, 4 min 1 2, 9 min7 1 2, 7 7 1 2,"
        "0 maj7 1 1.5, 5 maj7 1 1.5, 7 sus4 1 1.5, 0 sus4 1 0.7, 10 maj 1 1.5, 0 7 1 1, 5 7 1 0.7, 7 maj 3 1,"
        "2 7 1 1, 4 7 1 0.7, 5 min 1 0.5, 4 min7 1 0.7",
        "0 min 1 9, 5 min 1 4, 8 maj 1 6, 10 maj 1 6, 3 maj 1 4, 7 min 1 2, 7 7 1 3, 0 min7 1 3, 5 min7 1 2,"
        "8 maj7 1 1.5, 7 sus4 1 1, 2 hdim7 1 1, 5 maj 1 1, 7 maj 1 1",
    ),
}
_FOLLOWS = {
    "tonic": {"tonic": 1.5, "onward": 2, "subdominant": 3.5, "dominant": 4},
    "onward": {"subdominant": 6, "onward": 1, "dominant": 1.5},
    "subdominant": {"dominant": 5, "cadential": 3, "subdominant": 1.5, "tonic": 1.5},
    "cadential": {"dominant": 1},
    "dominant": {"tonic": 8, "onward": 1, "dominant": 1.5},
}
# Prolongations, sequences and cadences that lead from the tonic back to it or to its dominant, as above
# without weights; in major and in minor.
_IDIOMS = (
    (
        "0 maj 1, 11 dim b3, 0 maj 3",
        "0 maj 3, 11 dim b3, 0 maj 1, 7 maj 3, 0 maj 1",
        "0 maj 1, 7 7 5, 0 maj 3, 7 7 3, 0 maj 1",
        "0 maj 1, 5 maj 5, 0 maj 1, 11 dim 1, 0 maj 1",
        "0 maj 1, 2 min7 b7, 7 7 3, 0 maj 1",
        "7 maj 1, 7 7 b7, 0 maj 3, 7 maj 3, 0 maj 1",
        "0 maj 1, 7 maj 1, 0 maj 1, 7 maj 1, 0 maj 1",
        "0 maj 1, 5 maj 1, 11 dim 1, 4 min 1, 9 min 1, 2 min 1, 7 maj 1, 0 maj 1",
        "0 maj 3, 5 maj 1, 11 dim b3, 4 min 1, 9 min b3, 2 min 1, 7 maj 3, 0 maj 1",
        "0 maj 1, 5 maj7 1, 11 hdim7 1, 4 min7 1, 9 min7 1, 2 min7 1, 7 7 1, 0 maj 1",
        "9 min b3, 7 maj 3, 5 maj 3, 4 min b3, 2 min b3, 0 maj 3, 11 dim b3, 0 maj 1",
        "0 maj 1, 11 dim b3, 0 maj 3, 2 min b3, 4 min b3, 5 maj 3, 7 maj 3, 0 maj 1",
        "0 maj 1, 7 maj 3, 9 min 1, 4 min b3, 5 maj 1, 0 maj 3, 2 min7 b3, 7 maj 1",
        "0 maj 1, 7 maj 1, 9 min 1, 4 min 1, 5 maj 1, 0 maj 1",
        "0 maj 1, 0 7 3, 5 maj 1, 2 7 3, 7 maj 1, 4 7 3, 9 min 1, 7 7 3, 0 maj 1",
        "0 maj 1, 1 dim 1, 2 min 1, 11 dim 1, 0 maj 1",
        "9 7 3, 2 min 1, 7 7 3, 0 maj 1",
        "0 maj 3, 2 min b3, 0 maj 5, 7 7 1, 9 min 1, 2 min b3, 0 maj 5, 7 maj 1, 0 maj 1",
        "0 maj 3, 5 maj 1, 7 sus4 1, 7 maj 1, 0 maj 1",
        "0 maj 1, 5 maj 3, 6 dim b3, 7 maj 1, 0 maj 5, 7 maj 1",
    ),
    (
        "0 min 1, 11 dim b3, 0 min b3",
        "0 min b3, 11 dim b3, 0 min 1, 7 maj 3, 0 min 1",
        "0 min 1, 7 7 5, 0 min b3, 11 dim7 1, 0 min 1",
        "0 min 1, 5 min 5, 11 dim7 1, 0 min 1",
        "0 min 1, 2 hdim7 b7, 7 7 3, 0 min 1",
        "7 maj 1, 7 7 b7, 0 min b3, 7 maj 3, 0 min 1",
        "0 min 1, 7 maj 1, 0 min 1, 7 maj 1, 0 min 1",
        "0 min 1, 5 min 1, 10 maj 1, 3 maj 1, 8 maj 1, 2 dim 1, 7 maj 1, 0 min 1",
        "0 min 1, 5 min7 1, 10 7 1, 3 maj7 1, 8 maj7 1, 2 hdim7 1, 7 7 1, 0 min 1",
        "8 maj 3, 7 min b3, 5 min b3, 3 maj 3, 2 dim b3, 0 min b3, 11 dim b3, 0 min 1",
        "0 min 1, 7 min b3, 5 min b3, 7 maj 1",
        "0 min 1, 7 maj 3, 0 7 b7, 5 maj 3, 8 7 1, 7 maj 1",
        "0 min 1, 4 dim7 1, 5 min 1, 6 dim7 1, 0 min 5, 7 maj 1, 0 min 1",
        "0 min b3, 2 dim b3, 0 min 5, 7 7 1, 8 maj 1, 1 maj 3, 7 maj 1, 0 min 1",
        "0 min b3, 2 hdim7 b3, 7 sus4 1, 7 maj 1, 0 min 1",
        "7 maj 1, 0 min 5, 7 maj 1, 6 dim7 1, 7 maj 1",
    ),
)
# Semitones to the new tonic, whether it is minor, and weight; from major and from minor.
_MODULATIONS = (
    ((7, 0, 5), (5, 0, 3), (9, 1, 3), (2, 1, 1), (4, 1, 1), (0, 1, 2), (8, 0, 0.5), (3, 0, 0.5)),
    ((3, 0, 5), (7, 1, 2), (5, 1, 3), (8, 0, 2), (0, 0, 2), (10, 0, 0.7), (2, 1, 0.5), (1, 0, 0.3)),
)


def classical_progression(rng: np.random.Generator, bar_beats: int) -> Iterator[Harmony]:
    key = Key.on(int(rng.integers(12)), rng.random() < 0.55)
    function = "tonic"
    while True:
        for _ in range(rng.integers(1, 6)):
            half_bar = bar_beats // 2 if bar_beats % 2 == 0 else bar_beats
            usual_beats = rng.choice([1, half_bar, bar_beats, 2 * bar_beats], p=[0.42, 0.33, 0.2, 0.05])
            if rng.random() < 0.4:
                *way, goal = (
                    _chord(each.split(), key) for each in rng.choice(_IDIOMS[key.is_minor]).split(",")
                )
                yield from (Harmony(chord, key, int(usual_beats)) for chord in way)
                yield Harmony(goal, key, int(usual_beats * rng.integers(1, 3)))
                function = "tonic"
                continue
            for _ in range(rng.integers(4, 14)):
                chord = _draw(rng, function, key)
                beats = int(usual_beats * rng.choice([1, 2], p=[0.75, 0.25]))
                if function != "dominant" and chord.shorthand in ("maj", "min") and rng.random() < 0.12:
                    applied = Key(chord.root or 0, chord.is_minor)
                    yield Harmony(_draw(rng, "dominant", applied), key, int(usual_beats))
                yield Harmony(chord, key, beats)
                function = list(_FOLLOWS[function])[_pick(rng, list(_FOLLOWS[function].values()))]
        options = _MODULATIONS[key.is_minor]
        step, is_minor, _ = options[_pick(rng, [option[2] for option in options])]
        key, function = Key.on(pitch_class(key.tonic) + step, bool(is_minor)), "subdominant"


def popular_progression(rng: np.random.Generator, bar_beats: int) -> Iterator[Harmony]:
    key = Key.on(int(rng.integers(12)), rng.random() < 0.35)
    while True:
        loop = [_draw(rng, "popular", key) for _ in range(rng.choice([3, 3, 5, 7]))]
        loop.insert(0 if rng.random() < 0.75 else 2, Chord(key.tonic, "min" if key.is_minor else "maj"))
        beats = int(rng.choice([2, bar_beats, 2 * bar_beats], p=[0.3, 0.55, 0.15]))
        yield from (Harmony(chord, key, beats) for chord in loop * int(rng.integers(1, 4)))


def _pick(rng: np.random.Generator, weights: list[float]) -> int:
    return int(rng.choice(len(weights), p=np.divide(weights, sum(weights))))


def _draw(rng: np.random.Generator, function: str, key: Key) -> Chord:
    options = [option.split() for option in _FUNCTIONS[function][key.is_minor].split(",")]
    return _chord(options[_pick(rng, [float(option[3]) for option in options])], key)


def _chord(words: list[str], key: Key) -> Chord:
    step, quality, bass = words[:3]
    return Chord(spell(pitch_class(key.tonic) + int(step)), quality, (), bass)
