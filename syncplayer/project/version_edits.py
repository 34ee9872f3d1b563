"""Edits to which versions a work has, and to its axis."""

from collections.abc import Sequence
from dataclasses import replace

from syncplayer.formats.musicxml_document import MUSICXML_SUFFIXES
from syncplayer.music.labels import LabelLayer
from syncplayer.music.pitch import nearest_tuning_hz
from syncplayer.music.placement import Placement
from syncplayer.project.project import Edit
from syncplayer.project.results import Description
from syncplayer.project.sources import unique_name
from syncplayer.project.study import Study
from syncplayer.project.work import Anchor, Layer, Marker, Version, VersionKind, Work

_SNAP_S = 0.1


def add_versions(work: Work, added: Sequence[Version], axis: Version | None = None) -> Edit:
    """Scores stay last. A first score, or `axis`, becomes the axis unless work lies on the old one."""
    versions = list(work.versions)
    for version in added:
        versions.append(replace(version, name=unique_name(version.name, [each.name for each in versions])))
    versions.sort(key=lambda version: version.kind is VersionKind.SCORE)
    axis = axis or new_score(work, added) or (versions[0] if len(versions) == 1 else None)
    changed = replace(work, versions=tuple(versions))
    if axis and axis.id != work.axis_id and not work.has_work_on_axis:
        changed = replace(
            changed, axis_id=axis.id, versions=tuple(replace(v, transposition=None) for v in versions)
        )
    return Edit(f"Add {added[0].name}" if len(added) == 1 else f"Add {len(added)} versions", changed)


def new_score(work: Work, added: Sequence[Version]) -> Version | None:
    """The score to supply the axis, if the work had none. MusicXML knows more than MIDI."""
    scores = [version for version in added if version.kind is VersionKind.SCORE and work.score is None]
    return min(scores, key=lambda score: score.path.suffix.lower() not in MUSICXML_SUFFIXES, default=None)


def remove_version(study: Study, version: Version) -> Edit:
    """If the axis goes, it moves first. If labels are left behind by that, their version is only hidden."""
    work, name = study.work, f"Remove {version.name}"
    others = [each for each in work.versions if each.id != version.id]
    if version.id == work.axis_id and others:
        heir = max(
            others,
            key=lambda v: (v.kind is VersionKind.SCORE, study.placement(v).time_map.inverted().covered_s),
        )
        moved = move_axis(study, heir).work
        if _held_by(moved, version) != _held_by(work, version):
            return Edit(name, moved.with_version(replace(version, is_hidden=True, transposition=None)))
        work = moved
    if not others:
        return Edit(name, Work(settings=work.settings))
    marks = work.bar_marks
    if marks and marks.version_id == version.id:
        old_axis, time_map = study.work.axis, study.placement(version).time_map
        heir = work.axis or others[0]
        to_heir = time_map.then(study.placement(heir).time_map.inverted()) if old_axis else time_map
        carried = {
            s: replace(mark, time_s=s)
            for mark in reversed(marks.marks)
            if (s := to_heir.place_at(mark.time_s)) is not None
        }
        marks = (
            replace(marks, version_id=heir.id, marks=tuple(carried[s] for s in sorted(carried)))
            if carried
            else None
        )
    return Edit(
        name,
        replace(
            work,
            versions=tuple(each for each in work.versions if each.id != version.id),
            layers=tuple(layer for layer in work.layers if layer.version_id != version.id),
            anchors=tuple(anchor for anchor in work.anchors if anchor.version_id != version.id),
            markers=tuple(marker for marker in work.markers if marker.version_id != version.id),
            bar_marks=marks,
        ),
    )


def _held_by(work: Work, version: Version) -> list[Layer | Marker]:
    held: list[Layer | Marker] = [*work.layers, *work.markers]
    return [each for each in held if each.version_id == version.id]


def move_axis(study: Study, heir: Version) -> Edit:
    """Carry people's work to the heir's clock. What has no counterpart there stays on the old version."""
    work, old_id, placement = study.work, study.work.axis_id, study.placement(heir)
    layers: list[Layer] = []
    for layer in work.layers:
        if layer.version_id is not None:
            layers.append(layer)
            continue
        carried = placement.time_map.labels_to_times(layer.labels).transposed(placement.transposition)
        layers.append(replace(layer, labels=_on_beats(carried, study.description(heir))))
        if stranded := _stranded(layer.labels, placement):
            layers.append(Layer(layer.name, stranded, old_id))
    markers = []
    for marker in work.markers:
        time_s = marker.time_s if marker.version_id else placement.time_for(marker.time_s)
        markers.append(
            replace(marker, version_id=old_id) if time_s is None else replace(marker, time_s=time_s)
        )
    versions = tuple(
        replace(
            v,
            transposition=None
            if v.transposition is None or v.id == heir.id
            else v.transposition - placement.transposition,
        )
        for v in work.versions
    )
    anchors = tuple(
        filter(None, (_carried_anchor(anchor, placement, heir.id, old_id) for anchor in work.anchors))
    )
    moved = replace(
        work,
        axis_id=heir.id,
        versions=versions,
        layers=tuple(layers),
        markers=tuple(markers),
        anchors=anchors,
    )
    return Edit(f"Make {heir.name} the axis", moved)


def _on_beats(labels: LabelLayer, description: Description | None) -> LabelLayer:
    """A border that lands within the alignment's accuracy of a written beat is meant to be on it."""
    if description is None or description.grid is None:
        return labels
    grid = description.grid
    snapped = (label.spanning(*grid.snapped((label.start_s, label.end_s), _SNAP_S)) for label in labels)
    return LabelLayer(labels.kind).overlaid(snapped)


def _stranded(labels: LabelLayer, placement: Placement) -> LabelLayer:
    """The labels of which less than half has a counterpart."""
    covered = placement.time_map.inverted()

    def has_counterpart(start_s: float, end_s: float) -> bool:
        parts = filter(None, (segment.during(start_s, end_s) for segment in covered))
        return sum(part.time_span_s[1] - part.time_span_s[0] for part in parts) > (end_s - start_s) / 2

    return LabelLayer(
        labels.kind, tuple(label for label in labels if not has_counterpart(label.start_s, label.end_s))
    )


def _carried_anchor(anchor: Anchor, placement: Placement, heir_id: str, old_id: str | None) -> Anchor | None:
    if anchor.version_id == heir_id:
        return Anchor(old_id, anchor.place_s, anchor.time_s) if old_id else None
    time_s = placement.time_for(anchor.place_s)
    return None if time_s is None else replace(anchor, place_s=round(time_s, 4))


def rename_version(work: Work, version: Version, name: str) -> Edit:
    name = unique_name(name, [each.name for each in work.versions if each.id != version.id])
    return Edit(f"Rename {version.name}", work.with_version(replace(version, name=name)))


def set_hidden(work: Work, version: Version, is_hidden: bool) -> Edit:
    return Edit(
        f"{'Hide' if is_hidden else 'Show'} {version.name}",
        work.with_version(replace(version, is_hidden=is_hidden)),
    )


def reorder_version(work: Work, version: Version, index: int) -> Edit:
    versions = [each for each in work.versions if each.id != version.id]
    versions.insert(max(index, 0), version)
    return Edit(f"Move {version.name}", replace(work, versions=tuple(versions)))


def set_pitch(work: Work, version: Version, a_hz: float | None, transposition: int | None) -> Edit:
    """Override the tuning and the semitones above the axis; None leaves either to analysis."""
    tuning_hz = None if a_hz is None else round(nearest_tuning_hz(a_hz), 2)
    changed = replace(
        version, tuning_hz=tuning_hz, transposition=None if version.id == work.axis_id else transposition
    )
    return Edit(f"Set the pitch of {version.name}", work.with_version(changed))
