"""The export folder. docs/formats.md describes its files, which other programs may rely on."""

from collections.abc import Callable, Collection, Iterator, Sequence
from pathlib import Path

from syncplayer.formats.files import make_folder, write_text
from syncplayer.formats.tables import write_table
from syncplayer.harmony.reduction import VOCABULARIES
from syncplayer.harmony.votes import Unit
from syncplayer.music.labels import LabelKind, LabelLayer
from syncplayer.music.timemap import RELIABLE
from syncplayer.project.sources import file_name
from syncplayer.project.study import Study
from syncplayer.project.work import Version

PARTS = ("versions", "alignment", "bars", "chords", "keys", "own-chords", "tempo")
_Rows = Iterator[Sequence[object]]


def export_folder(
    study: Study, folder: Path, parts: Collection[str] = PARTS, versions: Sequence[Version] | None = None
) -> None:
    make_folder(folder)
    versions = study.work.versions if versions is None else versions
    if "versions" in parts:
        header = "name duration tuning_hz transposition coverage"
        write_table(
            folder / "versions.csv", header.split(), (_version_row(study, version) for version in versions)
        )
    if "chords" in parts:
        header = (
            "start_bar start_beat pass end_bar end_beat reference_start reference_end label agreement source"
        )
        write_table(folder / "chords.csv", [*header.split(), "confidence"], _work_chord_rows(study))
    for version in versions:
        stem, own = file_name(version.name), study.own_harmony(version)
        for part, (header, rows) in _TABLES.items():
            if part in parts:
                write_table(folder / f"{stem}.{part}.csv", header.split(), rows(study, version))
        for kind in (LabelKind.CHORDS, LabelKind.KEYS):
            if kind in parts:
                _write_lab(folder / f"{stem}.{kind}.lab", study.best_labels(version, kind).merged())
        if "own-chords" in parts:
            _write_lab(folder / f"{stem}.own-chords.lab", own.chords if own else LabelLayer(LabelKind.CHORDS))


def _write_lab(path: Path, labels: LabelLayer) -> None:
    write_text(path, "".join(f"{e.start_s:.4f}\t{e.end_s:.4f}\t{e.text}\n" for e in labels), durable=False)


def _version_row(study: Study, version: Version) -> Sequence[object]:
    description = study.description(version)
    facts = (description.duration_s, round(description.tuning_hz, 1)) if description else ("", "")
    return version.name, *facts, study.placement(version).transposition, round(study.coverage(version), 3)


def _alignment_rows(study: Study, version: Version) -> _Rows:
    for number, segment in enumerate(study.placement(version).time_map):
        for time_s, place_s, reliability in zip(
            segment.times_s.tolist(), segment.places_s.tolist(), segment.reliability.tolist(), strict=True
        ):
            yield time_s, place_s, number, reliability


def _bar_rows(study: Study, version: Version) -> _Rows:
    for played in study.grid.played(study.placement(version).time_map) if study.grid else ():
        yield played.time_s, played.bar.number, played.pass_number


def _tempo_rows(study: Study, version: Version) -> _Rows:
    if grid := study.grid:
        for curve in study.tempo(version):
            for beat, time_s, bpm, reliability in zip(
                curve.beats, curve.times_s, curve.tempi, curve.reliability, strict=True
            ):
                position = grid.beat_positions[beat]
                yield (
                    float(time_s),
                    position.bar.number,
                    position.beat,
                    round(float(bpm), 2),
                    int(reliability >= RELIABLE),
                )


def _work_chord_rows(study: Study) -> _Rows:
    chords, grid = study.work_labels(LabelKind.CHORDS), study.grid
    for label, agreement in zip(
        chords, study.votes(VOCABULARIES[24], Unit.BEAT).support(chords), strict=True
    ):
        in_bars: tuple[object, ...] = ("",) * 5
        if grid:
            start, end = grid.position_at(label.start_s), grid.position_at(label.end_s)
            in_bars = (
                start.bar.number,
                round(start.beat, 2),
                start.bar.pass_number,
                end.bar.number,
                round(end.beat, 2),
            )
        shown_agreement = "" if agreement is None else round(agreement, 3)
        yield (
            *in_bars,
            label.start_s,
            label.end_s,
            label.text,
            shown_agreement,
            label.source,
            label.confidence,
        )


_TABLES: dict[str, tuple[str, Callable[[Study, Version], _Rows]]] = {
    "alignment": ("time reference_time segment reliability", _alignment_rows),
    "bars": ("time bar pass", _bar_rows),
    "tempo": ("time bar beat bpm reliable", _tempo_rows),
}
