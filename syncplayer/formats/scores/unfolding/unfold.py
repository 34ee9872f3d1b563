"""A written score played through: repeats unfolded, every bar keeping its printed number."""

from collections.abc import Iterator, Sequence
from itertools import groupby
from pathlib import Path

import numpy as np

from syncplayer.arrays import Floats
from syncplayer.errors import FileError
from syncplayer.formats.files import check_duration
from syncplayer.formats.scores.unfolding.jumps import Jumps
from syncplayer.formats.scores.unfolding.order import playing_order
from syncplayer.formats.scores.unfolding.outline import Outline, outline_of
from syncplayer.formats.scores.unfolding.sounding import ROUNDING_QUARTERS, Sounding, TimedBar
from syncplayer.formats.scores.unfolding.written import WrittenBar
from syncplayer.music.bars import MOST_BARS, Bar, BarGrid, Metre
from syncplayer.music.movements import movement_name
from syncplayer.music.notes import MOST_NOTES, Score
from syncplayer.music.score_time import TempoMap, upbeat_start

_MOST_RUNS_NAMED = 8


def unfold(path: Path, bars: Sequence[WrittenBar], part_names: Sequence[str]) -> Score:
    """Play a written score through. `part_names` has a name for each part that the notes' staves refer to.

    Raises `FileError`, naming `path`, if there are no notes or the score is too long.
    """
    staves = sorted({note.staff for bar in bars for note in bar.notes})
    if not staves:
        raise FileError(path, "the score holds no pitched notes")
    outline = outline_of(bars)
    jumps = Jumps(bars, outline)
    played = _play_through(path, bars, outline, jumps)
    sounding = Sounding(bars, played)
    check_duration(path, float(sounding.tempo.seconds(np.array([played[-1].start + played[-1].quarters]))[0]))
    if not len(notes := sounding.notes(staves)):
        raise FileError(path, "the score holds no pitched notes that are played")
    parts = tuple(part for part, _ in staves)
    grid = _bar_grid(bars, outline, played, sounding.tempo)
    return Score(
        notes,
        grid,
        tuple(part_names[part] for part in parts),
        parts,
        tuple(_warnings(bars, outline, jumps, played)),
        _key_signatures(bars, grid),
        _spellings(bars, played, sounding.tempo),
    )


def _spellings(bars: Sequence[WrittenBar], played: list[TimedBar], tempo: TempoMap) -> Floats:
    rows = [
        (bar.start + note.offset, bar.start + note.offset + note.quarters, note.spelling)
        for bar in played
        for note in bars[bar.visit.written].notes
    ]
    starts, ends, spellings = np.array(rows).T
    return np.column_stack([tempo.seconds(starts), tempo.seconds(ends), spellings])


def _key_signatures(bars: Sequence[WrittenBar], grid: BarGrid) -> tuple[tuple[float, int], ...]:
    in_force: list[int | None] = [None]
    for written in bars:
        in_force.append(in_force[-1] if written.fifths is None else written.fifths)
    runs = groupby(grid.bars, lambda bar: in_force[bar.written + 1])
    return tuple((next(run).start_s, sharps) for sharps, run in runs if sharps is not None)


def _play_through(path: Path, bars: Sequence[WrittenBar], outline: Outline, jumps: Jumps) -> list[TimedBar]:
    metres = [Metre()]
    for bar in bars:
        metres.append(bar.metre or metres[-1])
    stroke_counts = [sum(note.strokes for note in bar.notes) for bar in bars]
    played: list[TimedBar] = []
    start, stroke_count = 0.0, 0
    for visit in playing_order(bars, outline, jumps):
        metre, quarters = metres[visit.written + 1], bars[visit.written].quarters
        # Empty bars state no length, and tuplets that do not divide evenly miss it by a hair.
        if quarters == 0 or abs(quarters - metre.quarters) < ROUNDING_QUARTERS:
            quarters = metre.quarters
        played.append(TimedBar(visit, start, quarters, metre))
        start, stroke_count = start + quarters, stroke_count + stroke_counts[visit.written]
        if len(played) > MOST_BARS or stroke_count > MOST_NOTES:
            limit = f"{MOST_BARS} bars" if len(played) > MOST_BARS else f"{MOST_NOTES} notes"
            raise FileError(path, f"with its repeats the score has more than {limit}")
    return played


def _bar_grid(
    bars: Sequence[WrittenBar], outline: Outline, played: list[TimedBar], tempo: TempoMap
) -> BarGrid:
    found: list[Bar] = []
    first_bars = {*outline.movement_starts, *outline.piece_starts}
    follows_broken_bar = False
    for (written, pass_number, _), start, quarters, metre in played:
        is_short, number = quarters < metre.quarters, bars[written].number
        is_upbeat = (
            is_short
            and len(played) > 1
            and (written in first_bars or follows_broken_bar or bars[written].is_implicit)
        )
        follows_broken_bar = is_short and not is_upbeat
        first_beat = upbeat_start(quarters, metre) if is_upbeat else 1.0
        if is_upbeat and number.startswith("X"):  # The uncounted rest of a bar split by a repeat sign.
            number = "0" if written in outline.movement_starts else bars[written - 1].number
        beats_s = tempo.beat_times_s(start, quarters, metre, first_beat)
        end_s = float(tempo.seconds(np.array([start + quarters]))[0])
        movement = outline.movement_of(written)
        found.append(Bar(number, written, beats_s, end_s, first_beat, metre, pass_number, movement))
    return BarGrid(tuple(found))


def _warnings(
    bars: Sequence[WrittenBar], outline: Outline, jumps: Jumps, played: list[TimedBar]
) -> Iterator[str]:
    def named(first: int, last: int) -> str:
        numbers = bars[first].number + f"–{bars[last].number}" * (last > first)
        has_movements = len(outline.movement_starts) > 1
        return numbers + f" of movement {movement_name(outline.movement_of(first))}" * has_movements

    silent = sorted(set(range(len(bars))) - {bar.visit.written for bar in played})
    by_run = groupby(enumerate(silent), lambda pair: (pair[1] - pair[0], outline.movement_of(pair[1])))
    runs = [[index for _, index in run] for _, run in by_run]
    if runs:
        names = ", ".join(named(run[0], run[-1]) for run in runs[:_MOST_RUNS_NAMED])
        if more := sum(map(len, runs[_MOST_RUNS_NAMED:])):
            names += f" and {more} more"
        subject = f"bar {names} is" if len(silent) == 1 else f"bars {names} are"
        yield f"{subject} never played; check the score’s repeat signs, endings and jumps"
    for index in jumps.without_segno[:_MOST_RUNS_NAMED]:
        yield f"the dal segno in bar {named(index, index)} is left out, since no segno comes before it"
