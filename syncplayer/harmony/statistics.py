"""Harte's profile of the chords in a collection of transcriptions."""

from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from syncplayer.harmony.matching import Matching
from syncplayer.music.chord import Chord, parse_harte
from syncplayer.music.labels import Label
from syncplayer.music.pitch import note_name

_DURATION_BORDERS_S = (0, 0.5, 1, 2, 4, 8, 16, np.inf)
_LONGEST_LISTED = 5


def chord_statistics(labels: Sequence[Label]) -> dict[str, Any]:
    durations_s, blind = np.array([label.end_s - label.start_s for label in labels]), Matching(None)
    chords = [parse_harte(label.text) for label in labels]

    def on_c(chord: Chord) -> Chord:
        return chord if chord.root is None else replace(chord, root=0)

    def groups(
        key: Callable[[Chord], Hashable], name: Callable[[Chord], str], with_no_chord: bool = True
    ) -> list[dict[str, Any]]:
        """Longest first, each named after its longest member."""
        members: dict[Hashable, list[int]] = defaultdict(list)
        for index in np.argsort(-durations_s).tolist():
            members[key(chords[index])] += [index] * (with_no_chord or chords[index].root is not None)
        ordered = sorted(filter(None, members.values()), key=lambda each: -durations_s[each].sum())
        seconds = np.array([durations_s[each].sum() for each in ordered])
        return [
            {
                "name": name(chords[each[0]]),
                "count": len(each),
                "seconds": float(own_s),
                "count_share": len(each) / sum(map(len, ordered)),
            }
            | {
                "time_share": float(own_s / seconds.sum()),
                "cumulative_share": float(so_far_s / seconds.sum()),
            }
            for each, own_s, so_far_s in zip(ordered, seconds, np.cumsum(seconds), strict=True)
        ]

    def type_name(chord: Chord) -> str:
        return str(replace(chord, bass="1")).rpartition(":")[2]

    distinct = {"text": len({label.text for label in labels})}
    for order, collect in (("ordered", tuple), ("unordered", frozenset)):
        for spelling, is_spelled in (("spelled", True), ("enharmonic", False)):
            distinct[f"{order}_{spelling}"] = len(
                {collect(Matching(None, True, is_spelled, False).tones(each)) for each in set(chords)}
            )
    return {
        "labels": len(labels),
        "distinct": distinct,
        "cardinalities": dict(
            sorted(
                Counter(len(set(Matching(None, is_bass_blind=False).tones(each))) for each in chords).items()
            )
        ),
        "chords": groups(blind.tones, lambda chord: str(replace(chord, bass="1"))),
        "types": groups(lambda chord: blind.tones(on_c(chord)), type_name),
        "triads": groups(
            lambda chord: blind.tones(on_c(chord))[:3], lambda chord: ",".join(chord.degrees[:3]) or "N"
        ),
        "roots": groups(
            lambda chord: (chord.root or 0) % 12,
            lambda chord: note_name(chord.root or 0),
            with_no_chord=False,
        ),
        "duration_s": {
            name: float(measure(durations_s))
            for name, measure in (("mean", np.mean), ("median", np.median), ("deviation", np.std))
        },
        "duration_histogram": dict(
            zip(
                map(str, _DURATION_BORDERS_S),
                np.histogram(durations_s, _DURATION_BORDERS_S)[0].tolist(),
                strict=False,
            )
        ),
        "longest": [
            [labels[index].text, float(durations_s[index])]
            for index in np.argsort(-durations_s)[:_LONGEST_LISTED]
        ],
    }
