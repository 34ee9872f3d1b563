"""A layer of labels drawn as coloured, named blocks."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QFont, QFontMetricsF, QPainter

from syncplayer.gui.painting import CLEAR, LEFT, paint_dots, write
from syncplayer.gui.scene import Scene
from syncplayer.gui.theme import harmony_colour
from syncplayer.music.key import parse_key
from syncplayer.music.labels import Label, LabelKind, LabelLayer, Source
from syncplayer.music.naming import ChordStyle, chord_name
from syncplayer.music.timemap import TimeMap
from syncplayer.project.typing_labels import key_text_at
from syncplayer.project.work import Version

_NARROWEST_NAMED, _NARROWEST_PARTED = 13, 4


@dataclass(frozen=True)
class Blocks:
    """`layer` is on the clock and at the pitch of `version`, or of the axis; `projection` leads to it."""

    scene: Scene
    layer: LabelLayer
    projection: TimeMap
    version: Version | None = None

    @property
    def semitones(self) -> int:
        """From the layer's pitch to the reference's."""
        placement = self.scene.study.placement(self.version) if self.version else None
        if placement and not placement.time_map:
            return 0
        return self.scene.timeline.semitones - (placement.transposition if placement else 0)

    def at(self, across: float) -> Label | None:
        time_s = self.projection.place_at(across)
        return None if time_s is None else self.layer.at(time_s)

    def name(self, label: Label, style: ChordStyle | None = None) -> str:
        if self.layer.kind is not LabelKind.CHORDS:
            return (
                parse_key(label.text).transposed(self.semitones).name
                if self.layer.kind is LabelKind.KEYS
                else label.text
            )
        study = self.scene.study
        place_s = (
            study.placement(self.version).time_map.place_at(label.middle_s)
            if self.version
            else label.middle_s
        )
        key_text = None if place_s is None else key_text_at(study, place_s, self.scene.timeline.semitones)
        style = style or self.scene.options.chord_style
        return chord_name(label.text, self.semitones, key_text, style, label.source is not Source.COMPUTED)

    def paint(self, painter: QPainter, rect: QRectF) -> None:
        scene, theme, semitones = self.scene, self.scene.theme, self.semitones
        indices = self.layer.indices_at(scene.sampled(self.projection))
        edges = np.concatenate([[0], np.flatnonzero(np.diff(indices)) + 1, [len(indices)]])
        shown, dots = indices[edges[:-1]], np.diff(edges)
        labels = [self.layer.labels[index] if index >= 0 else None for index in shown.tolist()]
        is_harmony, plain = self.layer.kind in (LabelKind.CHORDS, LabelKind.KEYS), QColor(theme.line).rgba()
        known = {
            text: harmony_colour(text, semitones, theme).rgba() if is_harmony else plain
            for text in {label.text for label in labels if label}
        }
        colours = np.repeat(
            np.array([known[label.text] if label else CLEAR for label in labels], np.uint32), dots
        )
        for gap in range(1, round(scene.density) + 1):
            colours[edges[1:][dots >= _NARROWEST_PARTED * scene.density] - gap] = CLEAR
        paint_dots(painter, rect, colours, scene)
        font = scene.small_font if rect.height() < 22 else scene.font
        painter.setPen(QColor(theme.ink))
        for run, label in enumerate(labels):
            is_named = dots[run] >= _NARROWEST_NAMED * scene.density and rect.height() >= 11
            if label and (is_named or label.source is not Source.COMPUTED):
                block = QRectF(
                    rect.left() + edges[run] / scene.density,
                    rect.top(),
                    dots[run] / scene.density - 1,
                    rect.height(),
                )
                if is_named and label.text != "N":
                    self._paint_name(painter, block, label, font, is_harmony)
                if is_harmony and label.source is not Source.COMPUTED:
                    _underline(painter, block, label.source, QColor(theme.ink))

    def _paint_name(
        self, painter: QPainter, block: QRectF, label: Label, font: QFont, is_harmony: bool
    ) -> None:
        name = self.name(label)
        if not is_harmony:
            write(painter, block.adjusted(4, 0, 0, 0), name, self.scene.theme.ink, font)
            return
        # Half a chord's name would be another chord, so it is all or nothing.
        short = name.replace(" major", "").replace(" minor", "m")
        for text, text_font in ((name, font), (short, font), (short, self.scene.small_font)):
            if (spare := block.width() - _text_width(text, text_font.toString())) >= 0:
                painter.setFont(text_font)
                painter.drawText(
                    block.adjusted(min(spare / 2, 4), 0, 2, 0), LEFT | Qt.TextFlag.TextSingleLine, text
                )
                return


@lru_cache(maxsize=4096)
def _text_width(text: str, font_description: str) -> float:
    font = QFont()
    font.fromString(font_description)
    return QFontMetricsF(font).horizontalAdvance(text)


def _underline(painter: QPainter, block: QRectF, source: Source, colour: QColor) -> None:
    """Solid under a correction, dotted under what a person has confirmed."""
    width = max(block.width(), 2)
    if source is Source.CORRECTED:
        painter.fillRect(QRectF(block.left(), block.bottom() - 3, width, 3), colour)
        return
    for x in range(0, int(width), 5):
        painter.fillRect(QRectF(block.left() + x, block.bottom() - 2, min(2, width - x), 2), colour)
