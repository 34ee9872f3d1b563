"""The row under the ruler of a work without a score: the offer to find bars, then their lines."""

from functools import partial

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QCursor, QPainter, QPen
from PySide6.QtWidgets import QApplication, QMenu

from syncplayer.gui.actions.bar_actions import (
    FIND_BARS,
    FOUND_BAR_EDITS,
    can_find_bars,
    edit_found_bars,
    find_bars,
)
from syncplayer.gui.canvas.paint_context import HEADER_WIDTH, PaintContext
from syncplayer.gui.canvas.painting import CENTRE, hatching, paint_verticals, write
from syncplayer.gui.canvas.row import Grip, Spot, WorkbenchRow
from syncplayer.gui.rows.rulers import bar_lines
from syncplayer.gui.widgets.theme import faded
from syncplayer.music.bars import Bar
from syncplayer.music.placement import Passage
from syncplayer.project.edits.bar_edits import move_bar_line, remove_bar_line
from syncplayer.project.model.found_bars import doubtful_spans_s, is_doubtful
from syncplayer.project.model.study import Study
from syncplayer.rhythm.hints import SHORTEST_RUN

_LINE_SPACING, _GRIP_REACH, _BUTTON_WIDTH = 7, 4, 74


class BarLines(WorkbenchRow):
    """Marked bar lines are solid and have a head, found ones are dotted, and doubtful bars are hatched."""

    height = 22

    def paint_header(self, painter: QPainter, rect: QRectF, context: PaintContext) -> None:
        study, theme = context.study, context.theme
        title = "Found bars" if study.bar_finding else "Marked bars" if study.grid else "No bars yet"
        write(painter, rect.adjusted(0, 0, -_BUTTON_WIDTH, 0), title, theme.faint_ink, context.small_font)
        if not (study.bar_finding or can_find_bars(study)):
            return
        button = QRectF(rect.right() - _BUTTON_WIDTH, rect.top() + 2.5, _BUTTON_WIDTH, rect.height() - 5)
        is_offer = not study.bar_finding
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(QPen(QColor(theme.accent if is_offer else theme.line), 1))
        painter.setBrush(QColor(theme.accent) if is_offer else Qt.BrushStyle.NoBrush)
        painter.drawRoundedRect(button, 4, 4)
        text, colour = (FIND_BARS, "white") if is_offer else ("Adjust…", theme.accent)
        write(painter, button, text, colour, context.small_font, CENTRE)

    def paint(self, painter: QPainter, rect: QRectF, context: PaintContext) -> None:
        study, theme = context.study, context.theme
        if study.grid is None:
            write(painter, rect.adjusted(6, 0, 0, 0), _advice(study), theme.faint_ink, context.small_font)
            return
        band = rect.adjusted(0, 5, 0, -3)
        painter.setPen(QPen(faded(theme.warning, 0.8), 1))
        for span_s in doubtful_spans_s(study.grid):
            for span in context.timeline.x_spans(Passage(span_s), None):
                left, right = np.clip(context.x_at(np.array(span)), rect.left(), rect.right()).tolist()
                painter.drawLines(hatching(QRectF(left, band.top(), right - left, band.height())))
        lines = _visible_lines(context)
        painter.setPen(QPen(QColor(theme.faint_ink), 1, Qt.PenStyle.DotLine))
        found_xs = (np.floor(x) + 0.5 for bar, x in lines if bar.confidence is not None)
        painter.drawLines([QLineF(x, band.top(), x, band.bottom()) for x in found_xs])
        marked_xs = np.array([x for bar, x in lines if bar.confidence is None])
        paint_verticals(painter, marked_xs, band.top(), band.bottom(), theme.ink)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(QColor(theme.ink))
        for x in (np.floor(marked_xs) + 0.5).tolist():
            painter.drawEllipse(QPointF(x, band.top()), 2.5, 2.5)

    def tooltip(self, spot: Spot) -> str:
        study, place_s = spot.context.study, spot.on(None)
        if spot.is_in_header:
            if study.bar_finding:
                return "Make all bars longer or shorter, or shift their lines"
            return "Find the bars in the sound of all versions" * can_find_bars(study)
        grid = None if place_s is None else study.grid_at(place_s)
        if bar := self._bar_at(spot) or (grid and place_s is not None and grid.bars[grid.index_at(place_s)]):
            origin = "marked by you" if bar.confidence is None else f"found, {bar.confidence:.0%} sure"
            advice = "Listen, and tap B on a downbeat" if is_doubtful(bar) else "Drag its line to move it"
            return f"Bar {bar.number} in {bar.metre}: {origin}\n{advice}"
        return ""

    def click(self, spot: Spot) -> None:
        if not spot.is_in_header:
            super().click(spot)
        elif spot.context.study.bar_finding:
            menu = QMenu(QApplication.activeWindow())
            menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
            self.fill_menu(menu, spot)
            menu.popup(QCursor.pos())
        elif can_find_bars(spot.context.study) and spot.point.x() > HEADER_WIDTH - _BUTTON_WIDTH - 16:
            find_bars(self.bench)

    def grip(self, spot: Spot) -> Grip | None:
        return Grip(partial(self._drop, bar.start_s)) if (bar := self._bar_at(spot)) else None

    def fill_menu(self, menu: QMenu, spot: Spot) -> None:
        bench, study = self.bench, spot.context.study
        if (bar := self._bar_at(spot)) and (axis := study.work.axis):
            menu.addAction(
                "Remove this bar line",
                lambda: bench.edit(lambda: remove_bar_line(bench.study, axis, bar.start_s)),
            )
            menu.addSeparator()
        if can_find_bars(study):
            menu.addAction(FIND_BARS, partial(find_bars, bench))
        for text in FOUND_BAR_EDITS if study.bar_finding else ():
            menu.addAction(text, partial(edit_found_bars, bench, text))

    def _bar_at(self, spot: Spot) -> Bar | None:
        """The bar whose line is under the pointer."""
        lines = [] if spot.is_in_header else _visible_lines(spot.context)
        bar, x = min(lines, key=lambda line: abs(line[1] - spot.point.x()), default=(None, np.inf))
        return bar if abs(x - spot.point.x()) <= _GRIP_REACH else None

    def _drop(self, place_s: float, to: Spot) -> None:
        axis, to_s = (
            to.context.study.work.axis,
            to.context.timeline.projection(None).nearest_place(to.timeline_x),
        )
        if axis and to_s is not None:
            self.bench.edit(lambda: move_bar_line(self.bench.study, place_s, axis, to_s))


def _visible_lines(context: PaintContext) -> list[tuple[Bar, float]]:
    """Each bar with the x of its line. Where lines crowd, found ones are thinned out before marked ones."""
    if (grid := context.study.grid) is None:
        return []
    projection = context.timeline.projection(None)
    roomy = set(bar_lines(context, projection, _LINE_SPACING)[0].tolist())
    indices, xs = bar_lines(context, projection, 0)
    keeps_marks = context.study.bar_finding is not None
    return [
        (grid.bars[index], x)
        for index, x in zip(indices.tolist(), xs.tolist(), strict=True)
        if index in roomy or (keeps_marks and grid.bars[index].confidence is None)
    ]


def _advice(study: Study) -> str:
    if study.is_finding_bars:
        return "Finding bars…"
    tapping = f"tap B on {SHORTEST_RUN} downbeats in a row while you listen"
    return (
        f"No pulse was found; {tapping}." if study.bar_finding else f"Find them in the sound, or {tapping}."
    )
