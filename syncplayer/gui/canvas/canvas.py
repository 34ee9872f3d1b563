"""A widget of rows on the shared timeline, with the playhead, the selection, and the mouse."""

import html
from collections.abc import Callable
from dataclasses import dataclass

from PySide6.QtCore import QEvent, QPointF, QRect, QRectF, Qt, QTimer
from PySide6.QtGui import (
    QColor,
    QContextMenuEvent,
    QHelpEvent,
    QMouseEvent,
    QNativeGestureEvent,
    QPainter,
    QPaintEvent,
    QResizeEvent,
    QWheelEvent,
)
from PySide6.QtWidgets import QMenu, QScrollBar, QToolTip, QWidget

from syncplayer.gui.canvas.backdrop import Backdrop
from syncplayer.gui.canvas.marks import paint_marks, playhead_rects
from syncplayer.gui.canvas.paint_context import HEADER_WIDTH, PaintContext
from syncplayer.gui.canvas.readout import Readout
from syncplayer.gui.canvas.row import Grip, Row, Spot
from syncplayer.gui.canvas.row_layout import Placed, least_height, stack, within
from syncplayer.gui.state.workbench import Workbench
from syncplayer.gui.widgets.handler_errors import surviving_errors
from syncplayer.plots.chart import Axis

_DRAG_DISTANCE, _SCROLL_BAR_WIDTH = 5, 10
_WHEEL_NOTCH = 120
_LIVE_STEP_S = 0.25


def paint_context_of(bench: Workbench, widget: QWidget) -> PaintContext:
    current = bench.transport.version
    font = widget.font()
    font.setPixelSize(13)
    return PaintContext(
        bench.timeline,
        bench.options,
        bench.theme,
        font,
        bench.zoom.x_range,
        widget.width(),
        widget.devicePixelRatioF(),
        current.id if current else None,
    )


@dataclass
class _Press:
    row: Row
    spot: Spot
    grip: Grip | None
    dragged_to: float | None = None

    def is_dragged(self, point: QPointF) -> bool:
        """Whether the pointer has moved far enough since the press that this is no click."""
        moved = point - self.spot.point
        distance = abs(moved.y() if self.grip and self.grip.is_vertical else moved.x())
        return self.dragged_to is not None or distance >= (1 if self.grip else _DRAG_DISTANCE)


@surviving_errors
class Canvas(QWidget):
    """The rows are painted once into a picture; only the playhead and marks are painted for every frame.

    `make_rows` gets the height that there is room for. While analysis takes the processor, its results are
    painted `lag_ms` later, so that several are painted together.
    """

    def __init__(
        self,
        bench: Workbench,
        make_rows: Callable[[int], list[Row]],
        *,
        fits_rows: bool = False,
        lag_ms: int = 0,
    ) -> None:
        super().__init__()
        self._bench, self.make_rows, self._fits_rows = bench, make_rows, fits_rows
        self._selection, self._zoom = bench.selection, bench.zoom
        self._laid_out: tuple[PaintContext, Placed] | None = None
        self.backdrop = Backdrop(self, self.layout_now)
        self.backdrop.finished.connect(self._follow_backdrop)
        self._cursors: list[QRect] = []
        self._live_step = 0
        self._press: _Press | None = None
        self._readout = Readout(self)
        self._scroll_bar = QScrollBar(self)
        self._scroll_bar.hide()
        self._scroll_bar.valueChanged.connect(self.invalidate)
        self.setMouseTracking(True)
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self._lag = QTimer(self, singleShot=True, interval=lag_ms)
        self._lag.timeout.connect(self._renew)
        bench.changed.connect(self._follow_change)
        bench.zoom.changed.connect(self._follow_zoom)
        bench.value_zoom.changed.connect(self._follow_value_zoom)
        bench.selection.changed.connect(self.update)
        bench.selection.target_moved.connect(self._follow_target)
        bench.transport.moved.connect(self._move_cursors)

    def layout_now(self) -> tuple[PaintContext, Placed]:
        if self._laid_out is None:
            self._laid_out = self._lay_out()
        return self._laid_out

    def _lay_out(self) -> tuple[PaintContext, Placed]:
        context, rows = paint_context_of(self._bench, self), self.make_rows(self.height())
        overflow = 0 if self._fits_rows else max(least_height(rows) - self.height(), 0)
        self._scroll_bar.setRange(0, overflow)
        self._scroll_bar.setPageStep(self.height())
        self._scroll_bar.setVisible(overflow > 0)
        return context, stack(rows, context, -self._scroll_bar.value(), self.height())

    def reveal(self, version_id: str | None) -> None:
        for row, plot in self.layout_now()[1]:
            if row.version and row.version.id == version_id and row.layer is None:
                shift = min(plot.top(), 0) + max(plot.bottom() - self.height(), 0)
                self._scroll_bar.setValue(self._scroll_bar.value() + round(shift))

    def value_axes(self) -> list[Axis]:
        """The axes that vertical zoom can act on."""
        context, placed = self.layout_now()
        return [axis for row, _ in placed if (axis := row.value_axis(context))]

    def _is_on_timeline(self) -> bool:
        return any(row.has_cursor for row, _ in self.layout_now()[1])

    def _follow_zoom(self) -> None:
        if self._laid_out is None or self._is_on_timeline():
            self.invalidate()

    def _follow_value_zoom(self) -> None:
        if self._laid_out is None or any(row.has_value_axis for row, _ in self._laid_out[1]):
            self.invalidate()

    def _follow_target(self) -> None:
        for row, plot in self._laid_out[1] if self._laid_out else ():
            if row.layer == self._selection.layer:
                self.update(plot.toAlignedRect().adjusted(-2, 0, 2, 0))

    def _follow_change(self) -> None:
        is_edited = self._laid_out is None or self._laid_out[0].study.work is not self._bench.study.work
        if is_edited or not (self._lag.interval() and self._bench.document.is_busy):
            self._renew()
        elif not self._lag.isActive():
            self._lag.start()

    def invalidate(self) -> None:
        """Make the rows anew, and paint them all for the next frame."""
        self.backdrop.replace()
        self._renew()

    def _renew(self) -> None:
        self._lag.stop()
        self._laid_out = None
        self.backdrop.renew()
        if self._fits_rows:
            self.setFixedHeight(least_height(self.make_rows(0)))
        self.update()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._scroll_bar.setGeometry(self.width() - _SCROLL_BAR_WIDTH, 0, _SCROLL_BAR_WIDTH, self.height())
        if event.size().width() == event.oldSize().width():
            self._renew()
        else:
            self.invalidate()

    def paintEvent(self, event: QPaintEvent) -> None:
        if self.layout_now()[0].density != self.devicePixelRatioF():
            self.invalidate()
        picture, context = self.backdrop.picture(), self.layout_now()[0]
        with QPainter(self) as painter:
            if picture.deviceIndependentSize().height() < self.height():
                painter.fillRect(self.rect(), QColor(context.theme.paper))
            painter.drawPixmap(0, 0, picture)
            painter.setClipRect(QRect(HEADER_WIDTH - 1, 0, context.width + 2, self.height()))
            paint_marks(painter, context, self._rows_with_cursor(), self._selection)
            self._paint_grip(painter, context)
            for cursor in self._cursors:
                painter.fillRect(cursor, QColor(context.theme.playhead))
            self._readout.paint(painter, context)

    def _paint_grip(self, painter: QPainter, context: PaintContext) -> None:
        press = self._press
        if press and press.grip and not press.grip.is_followed and press.dragged_to is not None:
            line = QRectF(press.dragged_to - 1, press.spot.rect.top(), 2, press.spot.rect.height())
            painter.fillRect(line, QColor(context.theme.accent))

    def _follow_backdrop(self) -> None:
        self._cursors = self._cursor_rects()
        self._read_out(self._readout.point)

    def _rows_with_cursor(self) -> Placed:
        return [
            (row, plot) for row, plot in within(self.layout_now()[1], QRectF(self.rect())) if row.has_cursor
        ]

    def _cursor_rects(self) -> list[QRect]:
        transport = self._bench.transport
        return playhead_rects(
            self.layout_now()[0], self._rows_with_cursor(), transport.version, transport.time_s
        )

    def _move_cursors(self) -> None:
        live_step = int(self._bench.transport.time_s / _LIVE_STEP_S)
        if (
            live_step != self._live_step
            and self._laid_out
            and any(row.is_live for row, _ in self._laid_out[1])
        ):
            self._live_step = live_step
            self.invalidate()
        if not self.isVisible():
            self.backdrop.drop()
        elif self._laid_out and (cursors := self._cursor_rects()) != self._cursors:
            for rect in (*self._cursors, *cursors):
                self.update(rect)
            self._cursors = cursors

    def _row_at(self, point: QPointF) -> tuple[Row, Spot] | None:
        context, placed = self.layout_now()
        return next(
            (
                (row, Spot(context, plot, point))
                for row, plot in placed
                if plot.top() <= point.y() < plot.bottom()
            ),
            None,
        )

    def _read_out(self, point: QPointF | None) -> None:
        found = None if point is None else self._row_at(point)
        self._readout.show(found[0].readout(found[1]) if found else "", found[1] if found else None)

    @property
    def readout(self) -> str:
        """The text that is shown beside the pointer."""
        return self._readout.text

    def leaveEvent(self, event: QEvent) -> None:
        self._read_out(None)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() is Qt.MouseButton.LeftButton and (found := self._row_at(event.position())):
            self._press = _Press(*found, found[0].grip(found[1]))

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if not event.buttons():  # A question that came with the click has taken the release.
            self._press = None
        if (press := self._press) is None:
            found = self._row_at(event.position())
            grip = found[0].grip(found[1]) if found else None
            shape = Qt.CursorShape.CrossCursor if self._selection.pin_start else Qt.CursorShape.ArrowCursor
            if grip:
                shape = Qt.CursorShape.SizeVerCursor if grip.is_vertical else Qt.CursorShape.SizeHorCursor
            self.setCursor(shape)
            self._read_out(event.position())
        elif press.is_dragged(event.position()):
            self._read_out(None)
            press.dragged_to = event.position().x()
            to = Spot(self.layout_now()[0], press.spot.rect, event.position())
            if press.grip and press.grip.is_followed:
                press.grip.drop(to)
            elif not press.grip and not press.spot.is_in_header and press.row.has_cursor:
                start, end = sorted((press.spot.timeline_x, to.timeline_x))
                self._selection.drag_over(to.context.timeline.passage((start, end), press.row.version))
            self.update()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        press, self._press = self._press, None
        if press is None:
            return
        if press.dragged_to is None:
            self._selection.release_focus()
            if not press.row.is_on_value_axis(press.spot):
                press.row.click(press.spot)
        elif press.grip:
            press.grip.drop(Spot(self.layout_now()[0], press.spot.rect, event.position()))
        else:
            self._selection.select(self._selection.passage)
        self.update()

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if found := self._row_at(event.position()):
            found[0].double_click(found[1])

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        if found := self._row_at(QPointF(event.pos())):
            menu = QMenu(self)
            menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
            found[0].fill_menu(menu, found[1])
            if menu.isEmpty():
                menu.deleteLater()
            else:
                menu.popup(event.globalPos())

    def wheelEvent(self, event: QWheelEvent) -> None:
        sideways, upward = event.angleDelta().x() / _WHEEL_NOTCH, event.angleDelta().y() / _WHEEL_NOTCH
        (start, end), modifiers = self._zoom.visible, event.modifiers()
        has_control = bool(modifiers & Qt.KeyboardModifier.ControlModifier)
        has_shift = bool(modifiers & Qt.KeyboardModifier.ShiftModifier)
        found = self._row_at(event.position())
        if found and (found[0].is_on_value_axis(found[1]) or (has_control and has_shift)):
            row, spot = found
            if axis := row.value_axis(spot.context):
                # Some systems turn the wheel sideways while Shift is held.
                factor = 1.25 ** max(sideways, upward, key=abs)
                self._bench.value_zoom.magnify(axis, factor, row.value_at(spot))
        elif has_control:
            self._magnify(1.25**upward, event.position())
        elif abs(upward) > abs(sideways) and self._scroll_bar.maximum() and not has_shift:
            self._scroll_bar.setValue(self._scroll_bar.value() - round(60 * upward))
        elif self._is_on_timeline():
            shift = -0.08 * max(sideways, upward, key=abs) * (end - start)
            self._zoom.show_fractions(start + shift, end + shift)

    def event(self, event: QEvent) -> bool:
        if (
            isinstance(event, QNativeGestureEvent)
            and event.gestureType() is Qt.NativeGestureType.ZoomNativeGesture
        ):
            self._magnify(1 + event.value(), event.position())
            return True
        if isinstance(event, QHelpEvent) and event.type() is QEvent.Type.ToolTip:
            found = self._row_at(QPointF(event.pos()))
            QToolTip.showText(
                event.globalPos(), plain_tooltip(found[0].tooltip(found[1]) if found else ""), self
            )
            return True
        return super().event(event)

    def _magnify(self, factor: float, about: QPointF) -> None:
        if not self._is_on_timeline():
            return
        context = self.layout_now()[0]
        self._zoom.magnify(
            factor, context.timeline_x_at(max(about.x(), HEADER_WIDTH)) / context.timeline.extent
        )


def plain_tooltip(text: str) -> str:
    """Qt guesses whether a tooltip is markup, so make it markup in which people's text is only text."""
    return f"<p style='white-space:pre'>{html.escape(text)}</p>" if text else ""
