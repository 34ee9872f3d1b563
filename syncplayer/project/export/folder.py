"""The export folder. docs/formats.md describes its files, which other programs may rely on."""

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from syncplayer.errors import SyncPlayerError
from syncplayer.formats.files import make_folder
from syncplayer.formats.labels.annotation import Annotation, BarPoint, Entry, Writing
from syncplayer.formats.labels.fingerprints import write_fingerprint
from syncplayer.formats.labels.label_files import output_format, write_labels
from syncplayer.formats.labels.label_formats import LabelFormat, formats_by_written_suffix, writable_formats
from syncplayer.formats.tables import write_table
from syncplayer.harmony.vocabulary import VOCABULARIES
from syncplayer.harmony.votes import Unit
from syncplayer.music.bars import BarGrid
from syncplayer.music.labels import Label, LabelKind, LabelLayer
from syncplayer.music.pitch import CONCERT_A_HZ
from syncplayer.music.timemap import RELIABLE, TimeMap
from syncplayer.project.analyses.sections import SectionTiming, section_timings
from syncplayer.project.analyses.tonal_centres import CENTRE_COLUMNS, centre_rows
from syncplayer.project.export.analysis import (
    ANALYSIS_FILES,
    export_analysis,
    keyed_numerals,
    numeral_layer,
    why_not,
)
from syncplayer.project.export.versions import export_versions
from syncplayer.project.model.layers import OpenLayer
from syncplayer.project.model.study import Study
from syncplayer.project.model.work import Version, VersionKind
from syncplayer.project.storage.sources import file_name, unique_name

PARTS = (
    "versions",
    "alignment",
    "bars",
    "chords",
    "keys",
    "own-chords",
    "tempo",
    "sections",
    "centres",
    "layers",
)
_Rows = Iterator[Sequence[object]]


def export_folder(
    study: Study,
    folder: Path,
    parts: Collection[str] = PARTS,
    versions: Sequence[Version] | None = None,
    formats: Sequence[str] = ("lab",),
    *,
    numerals: bool = False,
) -> None:
    """Write the chosen `parts` for the chosen versions into a folder, with label files in each of
    `formats`. Those may also name `ANALYSIS_FILES`. With `numerals`, the chords are also written as those.
    """
    analyses = [name for name in formats if name in ANALYSIS_FILES]
    if cause := next(filter(None, (why_not(study, name) for name in analyses)), None):
        raise SyncPlayerError(cause)
    make_folder(folder)
    for name in analyses:
        export_analysis(study, name, folder / ANALYSIS_FILES[name], numerals=numerals)
    chosen = [writable_formats()[name] for name in formats if name not in analyses]
    of_versions = [each for each in chosen if not each.work_file]
    wants_bars = any(each.has_bars for each in chosen)
    versions = study.work.versions if versions is None else versions
    if "versions" in parts:
        export_versions(study, folder, versions)
    if "chords" in parts:
        header = (
            "start_bar start_beat pass end_bar end_beat reference_start reference_end label agreement source"
        )
        columns = [*header.split(), "confidence", *("key", "numeral") * numerals, "movement"]
        write_table(folder / "chords.csv", columns, _work_chord_rows(study, numerals))
    if "sections" in parts:
        names = {version.name for version in versions}
        timings = (each for each in section_timings(study) if each.version in names)
        write_table(folder / "sections.csv", SectionTiming._fields, timings)
    if "centres" in parts:
        write_table(folder / "centres.csv", CENTRE_COLUMNS, centre_rows(study))
    for version in versions:
        stem = file_name(version.name)
        for part, (header, rows) in _TABLES.items():
            if part in parts:
                write_table(folder / f"{stem}.{part}.csv", header.split(), rows(study, version))
        annotations = [
            each for part, each in _annotations(study, version, wants_bars, numerals) if part in parts
        ]
        is_unknown = version.kind is VersionKind.RECORDING and not study.fingerprint(version)
        if annotations and any(each.has_fingerprint_file for each in of_versions) and not is_unknown:
            write_fingerprint(folder, stem, study.fingerprint(version))
        for label_format in of_versions:
            _write_label_files(folder, stem, annotations, label_format, _writing(study, version))
    for label_format in chosen:
        if label_format.work_file and (axis := study.work.axis):
            layers = _annotations(study, axis, label_format.has_bars)
            annotations = [each for part, each in layers if part != "own-chords"]
            write_labels(
                folder / label_format.work_file, annotations, label_format.name, _writing(study, axis)
            )


def _write_label_files(
    folder: Path, stem: str, annotations: Sequence[Annotation], label_format: LabelFormat, writing: Writing
) -> None:
    """Write one version's layers in one format: all in one file if it can hold them, else a file for each."""
    name, suffix = label_format.name, label_format.suffix
    if formats_by_written_suffix()[suffix] != label_format:
        suffix = f".{name}{suffix}"  # Or it would overwrite the files of the format that shares its suffix.
    held = [each for each in annotations if label_format.only_kind in (None, each.kind.value)]
    if not label_format.has_all_layers:
        for each in held:
            write_labels(folder / f"{stem}.{each.name}{suffix}", [each], name, writing)
    elif held or not label_format.only_kind:
        write_labels(folder / f"{stem}{suffix}", held, name, writing)


def _writing(study: Study, version: Version) -> Writing:
    version_info, score = study.version_info(version), study.work.score
    tuning_hz = version_info.tuning_hz if version_info else CONCERT_A_HZ
    grid = study.grid if version == study.work.axis else study.grid_in(version)
    return Writing(tuning_hz, grid, score.path if score else None)


def export_layer(path: Path, layer: OpenLayer) -> None:
    owner = layer.version or layer.study.work.axis
    fingerprint = layer.study.fingerprint(owner) if owner else None
    annotation = Annotation.of(layer.name, layer.kind, _in_order(layer.levels), fingerprint)
    write_labels(path, [annotation], writing=_writing(layer.study, owner) if owner else None)
    if output_format(path).has_fingerprint_file:
        write_fingerprint(path.parent, path.stem, fingerprint)


def _annotations(
    study: Study, version: Version, with_bars: bool, numerals: bool = False
) -> Iterator[tuple[str, Annotation]]:
    """Every layer on the version's clock and at its pitch, with the part that it belongs to."""
    own, placement, grid = study.own_harmony(version), study.placement(version), study.grid
    layers = [
        (kind.value, kind.value, [study.best_labels(version, kind).without_slivers().merged()])
        for kind in (LabelKind.CHORDS, LabelKind.KEYS)
    ]
    if numerals:
        layers.append(("chords", "numerals", [numeral_layer(*(levels[0] for *_, levels in layers))]))
    layers.append(("own-chords", "own-chords", [own.chords if own else LabelLayer(LabelKind.CHORDS)]))
    for layer in study.work.layers:
        owner, levels = study.work.version(layer.version_id), list(layer.levels)
        if owner != version:
            source = study.placement(owner) if owner else None
            to_layer = placement.time_map.then(source.time_map.inverted()) if source else placement.time_map
            semitones = placement.transposition - (source.transposition if source else 0)
            levels = [to_layer.labels_to_times(level.transposed(semitones)) for level in levels]
            # A jump in the alignment may cut off the very end of a label.
            levels = [
                level if level.kind is LabelKind.MARKERS else level.without_slivers() for level in levels
            ]
        name = f"layer-{file_name(layer.name)[:20]}" + (f"-of-{file_name(owner.name)[:12]}" if owner else "")
        layers.append(("layers", unique_name(name, [each[1] for each in layers]), levels))
    for part, name, levels in layers:
        annotation = Annotation.of(name, levels[0].kind, _in_order(levels), study.fingerprint(version))
        if grid and with_bars:
            annotation = replace(
                annotation,
                entries=tuple(_with_bars(entry, grid, placement.time_map) for entry in annotation.entries),
            )
        yield part, annotation


def _in_order(levels: Iterable[LabelLayer]) -> list[Label]:
    """The labels of all levels by time, a section before those inside it."""
    return sorted((label for level in levels for label in level), key=lambda label: label.start_s)


def _with_bars(entry: Entry, grid: BarGrid, time_map: TimeMap) -> Entry:
    segment = time_map.segment_at(entry.label.middle_s)
    if segment is None or not grid.covers(segment.place_at(entry.label.middle_s)):
        return entry
    positions = grid.positions_of((segment.place_at(entry.start_s), segment.place_at(entry.label.end_s)))
    if positions is None:
        return entry
    start, end = positions
    movement = start.bar.movement if grid.has_movements else None
    start_bar = BarPoint(start.bar.number, round(start.beat, 2), 0.0, start.bar.pass_number, movement)
    return replace(entry, start_bar=start_bar, end_bar=BarPoint(end.bar.number, round(end.beat, 2)))


def _alignment_rows(study: Study, version: Version) -> _Rows:
    for number, segment in enumerate(study.placement(version).time_map):
        for time_s, place_s, reliability in zip(
            segment.times_s.tolist(), segment.places_s.tolist(), segment.reliability.tolist(), strict=True
        ):
            yield time_s, place_s, number, reliability


def _bar_rows(study: Study, version: Version) -> _Rows:
    bars = study.grid.played(study.placement(version).time_map) if study.grid else []
    reliability = study.bar_reliability(version, np.array([played.time_s for played in bars]))
    given_by = "score" if study.grid_source == study.work.score else "marked"
    for played, is_reliable in zip(bars, reliability >= RELIABLE, strict=True):
        bar = played.bar
        origin = (given_by, "") if bar.confidence is None else ("found", bar.confidence)
        yield played.time_s, bar.number, played.pass_number, int(is_reliable), *origin, bar.movement


def _tempo_rows(study: Study, version: Version) -> _Rows:
    if grid := study.grid:
        for curve in study.tempo(version):
            for beat, time_s, bpm, reliability in zip(
                grid.beat_starts_s.searchsorted(curve.places_s),
                curve.times_s,
                curve.values,
                curve.reliability,
                strict=True,
            ):
                position = grid.beat_positions[beat]
                yield (
                    float(time_s),
                    position.bar.number,
                    position.beat,
                    round(float(bpm), 2),
                    int(reliability >= RELIABLE),
                    position.bar.movement,
                )


def _work_chord_rows(study: Study, numerals: bool) -> _Rows:
    chords, grid = study.work_labels(LabelKind.CHORDS).without_slivers(), study.grid
    keys = study.work_labels(LabelKind.KEYS) if numerals else LabelLayer(LabelKind.KEYS)
    for (label, key, numeral), agreement in zip(
        keyed_numerals(chords, keys),
        study.votes(VOCABULARIES[24], Unit.BEAT).support(chords),
        strict=True,
    ):
        in_bars: tuple[object, ...] = ("",) * 5
        movement = ""
        if grid and (positions := grid.positions_of((label.start_s, label.end_s))):
            start, end = positions
            movement = str(start.bar.movement)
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
            *(str(key or ""), numeral) * numerals,
            movement,
        )


_TABLES: dict[str, tuple[str, Callable[[Study, Version], _Rows]]] = {
    "alignment": ("time reference_time segment reliability", _alignment_rows),
    "bars": ("time bar pass reliable source confidence movement", _bar_rows),
    "tempo": ("time bar beat bpm reliable movement", _tempo_rows),
}
