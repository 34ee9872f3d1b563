"""What a recogniser has found."""

from dataclasses import dataclass
from typing import NamedTuple

from syncplayer.music.labels import LabelKind, LabelLayer


class Candidate(NamedTuple):
    text: str
    probability: float


@dataclass(frozen=True, eq=False)
class Harmony:
    """Chords and keys on one clock. `candidates` has the likeliest chords for each of `chords`, if known."""

    chords: LabelLayer
    keys: LabelLayer
    candidates: tuple[tuple[Candidate, ...], ...] = ()

    def of(self, kind: LabelKind) -> LabelLayer:
        return {LabelKind.CHORDS: self.chords, LabelKind.KEYS: self.keys}.get(kind, LabelLayer(kind))
