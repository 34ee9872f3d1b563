"""Tempo curves: Konz's test on warped MIDI, and beat-to-beat tempo on performances with known beats.

usage: python -m tests.benchmarks.tempo warped CORPUS FONT
       python -m tests.benchmarks.tempo beats CORPUS [EXPORTS]
"""

import sys
import tempfile
from pathlib import Path

import numpy as np

from syncplayer.formats.scores.midi import read_midi
from syncplayer.performance.tempo import TempoMethod, tempo_curves
from syncplayer.progress import unwatched
from syncplayer.project.analyses.curves import unrectified
from syncplayer.project.pipeline.feature_store import FeatureStore
from tests.benchmarks.corpus import analysed, inputs, recordings, table, works
from tests.benchmarks.rendering import aligned, render, some, warped

EXCERPT_S, STEP_S = 100, 0.01
METHODS = (TempoMethod.RECTIFIED, TempoMethod.FIXED, TempoMethod.ADAPTIVE)


def errors_percent(found, true):
    return 100 * (2 ** np.abs(np.log2(found / true)) - 1)


def warped_errors(work, font, segment_s, rng, folder):
    """Mean errors by method and window, where the true tempo runs straight between random factors."""
    notes = read_midi(work / "score.mid").notes
    notes = some(notes, notes.start_s < EXCERPT_S)
    places_s = np.arange(0, notes.duration_s + 1, STEP_S)
    knots_s = np.arange(0, places_s[-1] + segment_s, segment_s)
    factors = np.interp(places_s, knots_s, 2 ** rng.uniform(-1, 1, len(knots_s)))
    times_s = 0.5 + np.cumsum(STEP_S / factors)
    samples = render(warped(notes, places_s, times_s), font, folder, times_s[-1])
    study, version = aligned(samples, work / "score.mid", folder)
    paths = dict.fromkeys(METHODS, study.placement(version).time_map)
    paths[TempoMethod.FIXED] = unrectified(study, FeatureStore(), version, unwatched)
    # The excerpt may just as well lie on the second pass of a repeat.
    last_played_s = np.interp(notes.start_s.max(), places_s, times_s)
    last_onset_s = study.placement(version).time_map.nearest_place(last_played_s)

    def error(method, window_s):
        curves = tempo_curves(paths[method], None, last_onset_s, window_s, method)
        found, at_s = (np.concatenate([getattr(c, name) for c in curves]) for name in ("values", "times_s"))
        return errors_percent(found / 100, np.interp(at_s, times_s, factors)).mean()

    return [[error(method, window_s) for window_s in (2, 3, 4)] for method in METHODS]


def on_warped_scores(corpus, font):
    rng = np.random.default_rng(0)
    for segment_s in (10, 5):
        with tempfile.TemporaryDirectory() as folder:
            errors = np.array(
                [warped_errors(work, font, segment_s, rng, Path(folder)) for work in works(corpus)]
            )
        for method, means in zip(METHODS, errors.mean(axis=0).round(2), strict=True):
            print(f"{segment_s} s segments | {method} | windows of 2, 3, 4 s: {means} %", flush=True)
        print("  rectified, 4 s, by work:", errors[:, 0, 2].round(1))


def beat_errors(recording, export):
    """For each two successive true beats: the error of the time between them, in the nearest pass."""
    truth = np.array(
        [
            [float(row["time"]), float(row["score_time"]), float(row["other_pass"] or "nan")]
            for row in table(recording.with_suffix(".truth.csv"))
        ]
    )
    rows = np.array(
        [
            [float(row[name]) for name in ("time", "reference_time", "segment")]
            for row in table(export / f"{recording.stem}.alignment.csv")
        ]
    )
    found_s = np.full(len(truth), np.inf)
    for segment in np.unique(rows[:, 2]):
        times_s, places_s, _ = rows[rows[:, 2] == segment].T
        for in_score_s in truth[:, 1:].T:
            here_s = np.interp(in_score_s, places_s, times_s)
            found_s = np.where(np.abs(here_s - truth[:, 0]) < np.abs(found_s - truth[:, 0]), here_s, found_s)
    return errors_percent(np.maximum(np.diff(found_s), 1e-3), np.diff(truth[:, 0]))


def on_performances(corpus, exports):
    """EXPORTS has an export folder for each work, from SyncPlayer or another program."""
    errors = []
    for work in works(corpus):
        if exports is None:
            with analysed(inputs(work, "score")[0]) as (folder, _):
                errors += [beat_errors(each, folder / "out") for each in recordings(work)]
        else:
            errors += [beat_errors(each, exports / work.name) for each in recordings(work)]
    print(f"{len(errors)} performances: median beat-to-beat error {np.median(np.concatenate(errors)):.2f} %")


if __name__ == "__main__":
    if sys.argv[1] == "warped":
        on_warped_scores(Path(sys.argv[2]), sys.argv[3])
    else:
        on_performances(Path(sys.argv[2]), Path(sys.argv[3]) if len(sys.argv) > 3 else None)
