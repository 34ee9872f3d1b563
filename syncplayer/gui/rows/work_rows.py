"""The rows about the work as a whole: its labels, the versions' agreement, and markers."""

from functools import partial

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter
from PySide6.QtWidgets import QMenu

from syncplayer.arrays import Floats
from syncplayer.gui.painting import RIGHT, colour_ramp, paint_dots, write
from syncplayer.gui.rows.blocks import Blocks
from syncplayer.gui.rows.row import Grip, Row, Spot
from syncplayer.gui.scene import Scene
from syncplayer.gui.workbench import Workbench
from syncplayer.music.labels import LabelKind, Source
from syncplayer.music.naming import ChordStyle
from syncplayer.music.timemap import TimeMap
from syncplayer.project.label_edits import clear_labels
from syncplayer.project.timing_edits import move_marker, remove_marker, reword_marker
from syncplayer.project.wording import place_text

_TITLES = {LabelKind.FORM: "Form", LabelKind.KEYS: "Key", LabelKind.CHORDS: "Chords"}


class WorkLabels(Row):
    def __init__(self, bench: Workbench, kind: LabelKind) -> None:
        super().__init__(bench)
        self.kind, self.title = kind, _TITLES[kind]
        self.height = 30 if kind is LabelKind.CHORDS else 21

    def _blocks(self, scene: Scene) -> Blocks:
        return Blocks(scene, scene.study.work_labels(self.kind), scene.timeline.projection(None))

    def paint_header(self, painter: QPainter, rect: QRectF, scene: Scene) -> None:
        is_main = self.kind is LabelKind.CHORDS
        write(painter, rect, self.title, scene.theme.ink, scene.bold_font if is_main else scene.small_font)
        if (
            corrected := sum(label.source is Source.CORRECTED for label in scene.study.work.labels(self.kind))
            * is_main
        ):
            write(painter, rect, f"{corrected} corrected", scene.theme.faint_ink, scene.small_font, RIGHT)

    def paint(self, painter: QPainter, rect: QRectF, scene: Scene) -> None:
        self._blocks(scene).paint(painter, rect.adjusted(0, 2, 0, -2))

    def tooltip(self, spot: Spot) -> str:
        blocks = self._blocks(spot.scene)
        if spot.is_in_header or (label := blocks.at(spot.across)) is None:
            return ""
        lines = [blocks.name(label, ChordStyle.FULL), place_text(spot.scene.study, label.start_s)]
        if self.kind is not LabelKind.FORM:
            is_computed = label.source is Source.COMPUTED
            lines.append(
                f"Computed, {label.confidence:.0%} sure"
                if is_computed
                else f"{label.source.capitalize()} by you"
            )
        return "\n".join(lines)

    def click(self, spot: Spot) -> None:
        if not spot.is_in_header and (label := self._blocks(spot.scene).at(spot.across)):
            self.bench.focus_on(self.kind, (label.start_s, label.end_s))
            self.hear(label.start_s)

    def double_click(self, spot: Spot) -> None:
        if self._blocks(spot.scene).at(spot.across):
            self.bench.editing_asked.emit()

    def fill_menu(self, menu: QMenu, spot: Spot) -> None:
        label = self._blocks(spot.scene).at(spot.across)
        if label and label.source is not Source.COMPUTED:
            text = "Remove this section" if self.kind is LabelKind.FORM else "Back to the computed label"
            span_s = label.start_s, label.end_s
            menu.addAction(
                text, lambda: self.bench.edit(lambda: clear_labels(self.bench.study, self.kind, span_s))
            )


def paint_agreement(
    painter: QPainter, rect: QRectF, scene: Scene, projection: TimeMap, shares: Floats
) -> None:
    """One share for each unit of the scene's votes: pale where all agree, ink where none does."""
    colours = colour_ramp([scene.theme.ink, scene.theme.line if scene.theme.is_dark else "#eceef1"], shares)
    paint_dots(painter, rect, scene.per_dot(colours, projection), scene)


class Agreement(Row):
    title = "Agreement"
    height = 18

    def shares(self, scene: Scene) -> Floats:
        return scene.votes.agreement

    def paint(self, painter: QPainter, rect: QRectF, scene: Scene) -> None:
        paint_agreement(
            painter, rect.adjusted(0, 4, 0, -5), scene, scene.timeline.projection(None), self.shares(scene)
        )

    def tooltip(self, spot: Spot) -> str:
        place_s = spot.on(None)
        if spot.is_in_header or place_s is None or (unit := spot.scene.votes.unit_at(place_s)) is None:
            return "Dark where the versions’ chords differ"
        share = self.shares(spot.scene)[unit]
        verdict = (
            "No version has a reliable say here" if np.isnan(share) else f"{share:.0%} of the versions agree"
        )
        return f"{place_text(spot.scene.study, place_s)}\n{verdict}"


class Markers(Row):
    title = "Markers"
    height = 20

    def _positions(self, scene: Scene) -> list[tuple[float, int]]:
        """The x of each marker, wherever it shows, with its index in the work."""
        found = []
        for index, marker in enumerate(scene.study.work.markers):
            projection = scene.timeline.projection(scene.study.work.version(marker.version_id))
            across = {*projection.times_at(marker.time_s), projection.nearest_time(marker.time_s)}
            found += [(scene.x_at(each), index) for each in across if each is not None]
        return sorted(found)

    def _index_at(self, spot: Spot) -> int | None:
        near = [(abs(x + 3 - spot.point.x()), index) for x, index in self._positions(spot.scene)]
        return min(near)[1] if near and min(near)[0] < 9 and not spot.is_in_header else None

    def paint(self, painter: QPainter, rect: QRectF, scene: Scene) -> None:
        positions, top = self._positions(scene), rect.top() + 3
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        for (x, index), (next_x, _) in zip(positions, [*positions[1:], (rect.right(), 0)], strict=False):
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(QColor(scene.theme.accent))
            corners = ((0, 0), (9, 4.5), (1.5, 9), (1.5, 16), (0, 16))
            painter.drawPolygon([QPointF(x + right, top + down) for right, down in corners])
            room = QRectF(x + 12, rect.top(), next_x - x - 14, rect.height() - 3)
            write(painter, room, scene.study.work.markers[index].text, scene.theme.ink, scene.small_font)

    def tooltip(self, spot: Spot) -> str:
        index = self._index_at(spot)
        return (
            "" if index is None else spot.scene.study.work.markers[index].text or "Double-click to add a note"
        )

    def grip(self, spot: Spot) -> Grip | None:
        index = self._index_at(spot)
        return None if index is None else Grip(partial(self._move, index))

    def click(self, spot: Spot) -> None:
        if (index := self._index_at(spot)) is None:
            super().click(spot)
            return
        marker = spot.scene.study.work.markers[index]
        if version := spot.scene.study.work.version(marker.version_id):
            self.bench.transport.go(version, marker.time_s, plays=True)
        else:
            self.hear(marker.time_s)

    def double_click(self, spot: Spot) -> None:
        if (index := self._index_at(spot)) is not None:
            self._reword(index)

    def fill_menu(self, menu: QMenu, spot: Spot) -> None:
        if (index := self._index_at(spot)) is not None:
            menu.addAction("Edit note…", lambda: self._reword(index))
            menu.addAction(
                "Remove marker", lambda: self.bench.edit(lambda: remove_marker(self.bench.study.work, index))
            )

    def _move(self, index: int, to: Spot) -> None:
        work = self.bench.study.work
        version = work.version(work.markers[index].version_id) or to.scene.timeline.reference
        if version and (time_s := to.scene.timeline.projection(version).nearest_place(to.across)) is not None:
            self.bench.edit(lambda: move_marker(self.bench.study, index, version, time_s))

    def _reword(self, index: int) -> None:
        if (
            text := self.bench.dialogs.text("Marker", "Note", self.bench.study.work.markers[index].text)
        ) is not None:
            self.bench.edit(lambda: reword_marker(self.bench.study.work, index, text))
