"""A layer of labels drawn as coloured, named blocks."""

import math
from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import product

import numpy as np
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QColor, QFont, QFontMetricsF, QPainter, QPen

from syncplayer.arrays import equal_runs
from syncplayer.gui.canvas.paint_context import PaintContext
from syncplayer.gui.canvas.painting import CLEAR, paint_image, write
from syncplayer.gui.widgets.theme import faded, harmony_colour
from syncplayer.music.key import parse_key
from syncplayer.music.labels import Label, LabelKind, LabelLayer, Source
from syncplayer.music.naming import ChordStyle, label_name, shorter_names
from syncplayer.music.timemap import TimeMap
from syncplayer.project.model.timeline import Timeline
from syncplayer.project.model.work import Version

_NARROWEST_NAMED, _NARROWEST_PARTED, _NARROWEST_TITLED = 4, 4, 13
_TINY_PIXELS = 9

# The ways to write a name, best first: the text, its size in pixels and its width.
_Forms = list[tuple[str, int, float]]


@dataclass(frozen=True)
class Blocks:
    """`layer` is on the clock and at the pitch of `version`, or of the axis; `projection` leads to it."""

    context: PaintContext
    layer: LabelLayer
    projection: TimeMap
    version: Version | None = None

    @cached_property
    def semitones(self) -> int:
        """The transposition from the layer's pitch to the reference's."""
        placement = self.context.study.placement(self.version) if self.version else None
        if placement and not placement.time_map:
            return 0
        return self.context.timeline.semitones - (placement.transposition if placement else 0)

    def at(self, timeline_x: float) -> Label | None:
        time_s = self.projection.place_at(timeline_x)
        return None if time_s is None else self.layer.at(time_s)

    def name(self, label: Label, style: ChordStyle | None = None) -> str:
        return self._name_at(label, self._places_s([label])[0], style)

    def _places_s(self, labels: list[Label]) -> list[float]:
        """Where the labels' middles lie on the axis; NaN for none."""
        middles_s = np.array([label.middle_s for label in labels])
        time_map = self.context.study.placement(self.version).time_map if self.version else None
        places_s: list[float] = (middles_s if time_map is None else time_map.places_at(middles_s)).tolist()
        return places_s

    def _name_at(self, label: Label, place_s: float, style: ChordStyle | None = None) -> str:
        context, kind = self.context, self.layer.kind
        if kind is not LabelKind.CHORDS:
            return (
                parse_key(label.text).transposed(self.semitones).name
                if kind is LabelKind.KEYS
                else label.text
            )
        key_text = (
            None if math.isnan(place_s) else context.study.key_text_at(place_s, context.timeline.semitones)
        )
        style = style or context.options.chord_style
        return label_name(label, self.semitones, key_text, style, self.layer.texts_after(label))

    def paint(self, painter: QPainter, rect: QRectF) -> None:
        context, labels = self.context, self.layer.labels
        indices = self.layer.indices_at(context.viewport.sampled(self.projection))
        edges = np.concatenate([[0], np.flatnonzero(np.diff(indices)) + 1, [len(indices)]])
        shown, widths = indices[edges[:-1]], np.diff(edges) / context.density
        is_harmony = self.layer.kind in (LabelKind.CHORDS, LabelKind.KEYS)
        texts, text_indices = self.layer.distinct_texts
        palette = [
            harmony_colour(text, self.semitones, context.theme) if is_harmony else QColor(context.theme.line)
            for text in texts
        ]
        colours = np.array([*(each.rgba() for each in palette), CLEAR], np.uint32)[
            np.append(text_indices, -1)[indices]
        ]
        for gap in range(1, round(context.density) + 1):
            colours[edges[1:][widths >= _NARROWEST_PARTED] - gap] = CLEAR
        paint_image(painter, rect, colours)
        is_named = (widths >= _NARROWEST_NAMED) & (rect.height() >= 11) & (shown >= 0)
        is_marked = np.append(self.layer.is_by_people, False)[shown] & is_harmony
        painter.setPen(QColor(context.theme.ink))
        lefts = rect.left() + edges[:-1] / context.density
        if is_harmony and is_named.any():
            self._paint_names(
                painter, rect, *(each[is_named].tolist() for each in (shown, lefts, widths - 1))
            )
        for run in np.flatnonzero(
            is_marked if is_harmony else is_named & (widths >= _NARROWEST_TITLED)
        ).tolist():
            label, block = labels[shown[run]], QRectF(lefts[run], rect.top(), widths[run] - 1, rect.height())
            if is_harmony:
                _underline(painter, block, label.source, QColor(context.theme.ink))
            else:
                write(painter, block.adjusted(4, 0, 0, 0), label.text, context.theme.ink, context.small_font)

    def paint_brackets(self, painter: QPainter, rect: QRectF, level: int) -> None:
        """Sections as brackets that open downward over those inside them, paler at each level."""
        context, theme = self.context, self.context.theme
        indices = self.layer.indices_at(context.viewport.sampled(self.projection))
        for first, stop in equal_runs(indices):
            if indices[first] < 0:
                continue
            left, right = (rect.left() + each / context.density for each in (first, stop))
            block = QRectF(left + 1, rect.top(), max(right - left - 3, 1), rect.height() - 1)
            painter.fillRect(block, faded(theme.accent, max(0.2 - 0.06 * level, 0.05)))
            painter.setPen(QPen(QColor(theme.faint_ink), 1))
            # A section that runs out of the view stays open on that side.
            has_start = first > 0 or context.x_range[0] <= 0
            has_end = stop < len(indices) or context.x_range[1] >= context.timeline.extent - 1e-6
            corners = [block.bottomLeft(), block.topLeft(), block.topRight(), block.bottomRight()]
            painter.drawPolyline(corners[1 - has_start : 3 + has_end])
            if block.width() >= _NARROWEST_TITLED:
                text = self.layer.labels[indices[first]].text
                write(painter, block.adjusted(4, 0, 0, 0), text, theme.ink, context.small_font)

    def _paint_names(
        self, painter: QPainter, rect: QRectF, indices: list[int], lefts: list[float], widths: list[float]
    ) -> None:
        """Write the longest form of each label's name that fits its block, upright if none fits across.

        A name is never cut off, since half of it would name another chord.
        """
        context, height, middle = self.context, rect.height(), rect.center().y()
        sizes = (context.font.pixelSize(),) * (height >= 22) + (context.small_font.pixelSize(),)
        # The layer is kept with its entry, so that no other can get its id.
        key = id(self.layer), self.version, context.options.chord_style, sizes
        _, forms = _forms(context.timeline).setdefault(key, (self.layer, {}))
        across: defaultdict[int, list[tuple[QPointF, str]]] = defaultdict(list)
        upright = []
        # All places in one call: each call lets busy workers take the interpreter.
        unnamed = {index: self.layer.labels[index] for index in indices if index not in forms}
        places_s = self._places_s(list(unnamed.values())) if unnamed else []
        for (index, label), place_s in zip(unnamed.items(), places_s, strict=True):
            forms[index] = self._forms_of(label, place_s, sizes)
        for index, left, width in zip(indices, lefts, widths, strict=True):
            for text, size, needed in forms[index]:
                if needed <= width:
                    across[size].append(
                        (QPointF(left + min((width - needed) / 2, 4), middle + 0.36 * size), text)
                    )
                    break
            else:
                fitting = (
                    text for text, _, _ in forms[index] if _text_width(text, _TINY_PIXELS) <= height - 3
                )
                if width >= _TINY_PIXELS and (text := next(fitting, "")):
                    upright.append((QPointF(3 - rect.bottom(), left + width / 2 + 0.36 * _TINY_PIXELS), text))
        font = QFont(context.font)
        for size, angle, texts in (
            *((size, 0, texts) for size, texts in across.items()),
            (_TINY_PIXELS, -90, upright),
        ):
            font.setPixelSize(size)
            painter.setFont(font)
            painter.rotate(angle)
            for point, text in texts:
                painter.drawText(point, text)
            painter.rotate(-angle)

    def _forms_of(self, label: Label, place_s: float, sizes: tuple[int, ...]) -> _Forms:
        if label.text == "N":
            return []
        name = self._name_at(label, place_s)
        names = shorter_names(name) if self.layer.kind is LabelKind.CHORDS else _shorter_key_names(name)
        return [
            (text, size, _text_width(text, size))
            for text, size in (*product(names, sizes), (names[-1], _TINY_PIXELS))
        ]


def _shorter_key_names(name: str) -> tuple[str, ...]:
    tonic, _, mode = name.partition(" ")
    return (name, f"{tonic}m", tonic.lower()) if mode == "minor" else (name, tonic)


@lru_cache(maxsize=1)
def _forms(_timeline: Timeline) -> dict[object, tuple[LabelLayer, dict[int, _Forms]]]:
    """A cache of each layer's names, by the index of the label.

    Only the latest timeline's is kept, since a timeline holds a whole study.
    """
    return {}


@lru_cache(maxsize=4096)
def _text_width(text: str, pixel_size: int) -> float:
    font = QFont()
    font.setPixelSize(pixel_size)
    return QFontMetricsF(font).horizontalAdvance(text)


def _underline(painter: QPainter, block: QRectF, source: Source, colour: QColor) -> None:
    """Draw a solid line under a corrected label, and a dotted line under a confirmed one."""
    width = max(block.width(), 2)
    if source is Source.CORRECTED:
        painter.fillRect(QRectF(block.left(), block.bottom() - 3, width, 3), colour)
        return
    for x in range(0, int(width), 5):
        painter.fillRect(QRectF(block.left() + x, block.bottom() - 2, min(2, width - x), 2), colour)
