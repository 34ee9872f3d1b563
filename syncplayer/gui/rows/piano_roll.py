"""The notes of a MIDI version."""

from functools import partial

import numpy as np
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QPainter

from syncplayer.gui.painting import CENTRE, RIGHT, paint_legend, write
from syncplayer.gui.rows.row import Row, Spot
from syncplayer.gui.rows.rulers import paint_bar_lines
from syncplayer.gui.scene import Scene
from syncplayer.gui.theme import version_colour
from syncplayer.gui.workbench import Workbench
from syncplayer.music.notes import Notes, Score
from syncplayer.music.pitch import engraved, note_name, spell
from syncplayer.progress import Progress
from syncplayer.project.work import Version


class PianoRoll(Row):
    height = 0
    version: Version

    def __init__(self, bench: Workbench, version: Version) -> None:
        super().__init__(bench)
        self.version = version

    def _notes(self) -> Notes | None:
        score = self.bench.background.fetch(
            ("score", self.version.content_hash), partial(_score, self.bench, self.version)
        )
        return score.notes if isinstance(score, Score) else None

    @staticmethod
    def _keys(notes: Notes, rect: QRectF) -> tuple[int, float]:
        """The pitch at the top, and the height of one key."""
        return int(notes.pitch.max()) + 1, rect.height() / (int(np.ptp(notes.pitch)) + 3)

    def paint_header(self, painter: QPainter, rect: QRectF, scene: Scene) -> None:
        if notes := self._notes():
            parts = [(version_colour(part), f"Part {part + 1}") for part in np.unique(notes.part).tolist()]
            paint_legend(painter, rect, self.version.name, parts, scene)
            top, key_height = self._keys(notes, rect)
            for pitch in range(top // 12 * 12, int(notes.pitch.min()) - 1, -12):
                box = QRectF(
                    rect.right() - 30,
                    max(rect.top() + (top - pitch + 0.5) * key_height - 7, rect.top()),
                    32,
                    14,
                )
                write(painter, box, f"C{pitch // 12 - 1}", scene.theme.faint_ink, scene.small_font, RIGHT)

    def paint(self, painter: QPainter, rect: QRectF, scene: Scene) -> None:
        if not (notes := self._notes()):
            write(
                painter,
                rect,
                scene.study.problem(self.version) or "Reading the notes…",
                scene.theme.faint_ink,
                scene.font,
                CENTRE,
            )
            return
        top, key_height = self._keys(notes, rect)
        for pitch in range(top // 12 * 12, int(notes.pitch.min()) - 12, -24):
            octave = QRectF(
                rect.left(), rect.top() + (top - pitch - 11) * key_height, rect.width(), 12 * key_height
            )
            painter.fillRect(octave, QColor(scene.theme.stripe))
        paint_bar_lines(painter, rect, scene)
        painter.setPen(Qt.PenStyle.NoPen)
        for segment in scene.timeline.projection(self.version):
            lefts, rights = (
                scene.x_at(np.interp(each, segment.places_s, segment.times_s))
                for each in (notes.start_s, notes.end_s)
            )
            is_seen = (rights > np.maximum(lefts, rect.left())) & (lefts < rect.right())
            boxes = np.column_stack(
                [lefts, rect.top() + (top - notes.pitch) * key_height, np.maximum(rights - lefts - 1, 1)]
            )
            for part in np.unique(notes.part[is_seen]).tolist():
                painter.setBrush(version_colour(part))
                painter.drawRects(
                    [
                        QRectF(x, y, width, max(key_height, 1))
                        for x, y, width in boxes[is_seen & (notes.part == part)].tolist()
                    ]
                )

    def tooltip(self, spot: Spot) -> str:
        notes, time_s = self._notes(), spot.on(self.version)
        if not notes or time_s is None or spot.is_in_header:
            return ""
        held = np.unique(notes.pitch[(notes.start_s <= time_s) & (notes.end_s > time_s)]).tolist()
        return "\n".join(
            [super().tooltip(spot), " ".join(f"{engraved(note_name(spell(p)))}{p // 12 - 1}" for p in held)]
        )

    def hear(self, value_s: float) -> None:
        """In the version being listened to, as a click in the engraved score does."""
        if (place_s := self.bench.study.placement(self.version).time_map.place_at(value_s)) is None:
            super().hear(value_s)
        else:
            self.bench.transport.go_to_place(place_s, plays=True)


def _score(bench: Workbench, version: Version, _progress: Progress) -> Score:
    return bench.document.library.score(version)
