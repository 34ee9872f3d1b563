"""In which key and at roughly what pace a version plays the music of the axis."""

from typing import NamedTuple

import numpy as np

from syncplayer.alignment.coarse import FRAME_S, Comparison, Frames
from syncplayer.alignment.route_search import UNMATCHED
from syncplayer.features.salience import Salience
from syncplayer.progress import Progress, unwatched

_MOST_CELLS = 2.5e5
_PACES = (1, 1 / 2, 2, 1 / 4, 4)
_STEP_PRICE = 0.1
_KEYS_TRIED_AT_EVERY_PACE = 4


class Relation(NamedTuple):
    """`pace` is the seconds of the axis that go by in a second of the version."""

    transposition: int
    pace: float


def find_relation(
    version: Salience, axis: Salience, transposition: int | None = None, progress: Progress = unwatched
) -> Relation:
    """Try every key and several paces on a rough picture of both."""
    # If both hold the same music, their lengths tell the pace; that one wins a tie.
    whole_pace = float(np.clip(axis.music_s / version.music_s, 1 / 8, 8))
    paces = [whole_pace, *(pace for pace in _PACES if not 0.8 < pace / whole_pace < 1.25)]
    frame_s = max((version.duration_s * axis.duration_s / _MOST_CELLS) ** 0.5, 2 * FRAME_S)
    frame_s = min(frame_s, max(version.duration_s / 30, FRAME_S))
    rows = Frames.even(version, frame_s)
    columns = {pace: Frames.even(axis, frame_s * pace) for pace in paces}
    # Long frames blur the harmony and earn less, so jumps must not get cheap in proportion.
    priced_s = (frame_s * FRAME_S) ** 0.5
    gains: dict[Relation, float] = {}

    def gain(relation: Relation) -> float:
        if relation not in gains:
            progress(len(gains) / (12 * len(paces)))
            found = Comparison.of(rows, columns[relation.pace], relation.transposition, 0).route(
                priced_s, _STEP_PRICE
            )
            gains[relation] = found.gain - 0.02 * abs(found.gain) * (relation.pace != whole_pace)
        return gains[relation]

    shifts = sorted(range(-6, 6), key=abs) if transposition is None else [transposition]
    ranked = sorted(shifts, key=lambda shift: -gain(Relation(shift, whole_pace)))
    is_clear = len(ranked) == 1 or gain(Relation(ranked[0], whole_pace)) > 0.15 * rows.music.sum()
    tried = ranked[:_KEYS_TRIED_AT_EVERY_PACE] if is_clear else ranked
    best = max((Relation(shift, pace) for shift in tried for pace in paces), key=gain)
    if transposition is not None:
        return best
    return best._replace(transposition=_best_octave(rows, columns[best.pace], best.transposition, priced_s))


def _best_octave(rows: Frames, columns: Frames, shift: int, priced_s: float) -> int:
    route = Comparison.of(rows, columns, shift, 0).route(priced_s, _STEP_PRICE)
    matched = route.columns != UNMATCHED
    partners = columns.vectors(0, 1)[route.columns[matched]]

    def fit(semitones: int) -> float:
        # A singer an octave below the written part is no transposition; it takes a clear lead.
        return float(np.sum(rows.vectors(-semitones, 1)[matched] * partners)) * (1 - 0.008 * abs(semitones))

    return max((shift, shift - 12, shift + 12), key=fit)
