"""What is painted over the rows in every frame: the selection and the playhead."""

from PySide6.QtCore import QRect, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen

from syncplayer.gui.canvas.paint_context import PaintContext
from syncplayer.gui.canvas.row import Row
from syncplayer.gui.canvas.row_layout import Placed
from syncplayer.gui.state.selection import Selection
from syncplayer.gui.widgets.theme import faded
from syncplayer.music.placement import Passage
from syncplayer.project.model.work import Version


def paint_marks(painter: QPainter, context: PaintContext, rows: Placed, selection: Selection) -> None:
    """Paint the selected passage, the offers, the target and a pin that is being set."""

    def boxes(passage: Passage, row: Row, plot: QRectF) -> list[QRectF]:
        # In a lane that lacks part of the passage, the selection still runs through.
        lane = (
            None
            if row.version and context.timeline.is_warped(row.version) and not passage.version_id
            else row.version
        )
        spans = context.timeline.x_spans(passage, lane)
        return [
            QRectF(context.x_at(a), plot.top(), context.x_at(b) - context.x_at(a), plot.height())
            for a, b in spans
        ]

    for row, plot in rows:
        for box in boxes(selection.passage, row, plot) if selection.passage else ():
            painter.fillRect(box, faded(context.theme.accent, 0.14))
        for offered_s in selection.offered_s if row.layer == selection.layer else ():
            painter.setPen(QPen(QColor(context.theme.accent), 2, Qt.PenStyle.DotLine))
            for box in boxes(Passage(offered_s), row, plot):
                painter.drawRect(box.adjusted(0, 1, -1, -1))
        if row.layer == selection.layer and (target_s := selection.target_s()):
            painter.setPen(QPen(QColor(context.theme.accent if selection.focus_s else context.theme.ink), 2))
            for box in boxes(Passage(target_s, row.version.id if row.version else None), row, plot):
                painter.drawRect(box.adjusted(0, 2, -1 if box.width() else 10, -2))
        if selection.pin_start and row.version == selection.pin_start[0]:
            for timeline_x in context.timeline.projection(row.version).times_at(selection.pin_start[1]):
                painter.fillRect(
                    QRectF(context.x_at(timeline_x) - 1, plot.top(), 2, plot.height()),
                    QColor(context.theme.accent),
                )


def playhead_rects(
    context: PaintContext, rows: Placed, playing: Version | None, time_s: float
) -> list[QRect]:
    if playing is None:
        return []
    common, is_common = (
        context.timeline.cursor(None, playing, time_s),
        context.timeline.is_warped(playing),
    )
    rects = []
    for row, plot in rows:
        is_own = row.version is not None and not (is_common and context.timeline.is_warped(row.version))
        timeline_x = context.timeline.cursor(row.version, playing, time_s) if is_own else common
        if timeline_x is not None and context.x_range[0] <= timeline_x <= context.x_range[1]:
            rects.append(
                QRect(round(context.x_at(timeline_x)) - 1, round(plot.top()), 2, round(plot.height()))
            )
    return rects
