"""The picture of a canvas's rows, kept between frames and renewed without holding up the window."""

import math
import time
from collections.abc import Callable
from typing import ClassVar

from PySide6.QtCore import QObject, QTimer, Signal
from PySide6.QtGui import QPixmap
from PySide6.QtWidgets import QWidget

from syncplayer.gui.canvas.incremental_pixmap import IncrementalPixmap
from syncplayer.gui.canvas.paint_context import PaintContext
from syncplayer.gui.canvas.row_layout import Placed

_TURN_S, _BREATH_S, _PAUSE_MS = 0.012, 0.004, 5


class Backdrop(QObject):
    """A new picture is painted in short turns while the last one stays on show. `finished` tells of each."""

    finished = Signal()
    # Shared by all canvases, so that their turns do not run together into one long wait.
    _next_turn_s: ClassVar[float] = 0.0

    def __init__(self, canvas: QWidget, layout: Callable[[], tuple[PaintContext, Placed]]) -> None:
        super().__init__(canvas)
        self._canvas, self._layout = canvas, layout
        self._shown: QPixmap | None = None
        self._coming: IncrementalPixmap | None = None
        self._is_outdated, self._is_urgent = True, False
        self._timer = QTimer(self, singleShot=True, interval=_PAUSE_MS)
        self._timer.timeout.connect(self._take_later_turn)

    @property
    def is_painting(self) -> bool:
        return self._coming is not None

    @property
    def is_up_to_date(self) -> bool:
        return not (self._is_outdated or self._coming)

    def renew(self) -> None:
        """A picture that is under way is finished first, or a stream of changes would never show any."""
        self._is_outdated = True
        if not self._canvas.isVisible():
            self.drop()

    def replace(self) -> None:
        """Paint the next picture in one go, since the last one no longer lines up with anything."""
        is_urgent = self._is_urgent or self._shown is not None
        self.drop()
        self._is_urgent = is_urgent and self._canvas.isVisible()

    def drop(self) -> None:
        self._shown = self._coming = None
        self._is_outdated, self._is_urgent = True, False

    def picture(self) -> QPixmap:
        """The last whole picture, or if there is none, as much of the first as is painted."""
        if self._is_outdated and not self._coming:
            self._coming = IncrementalPixmap(*self._layout(), self._canvas.size())
            turn_s = math.inf if self._is_urgent else _TURN_S
            self._is_outdated = self._is_urgent = False
            self._take_turn(turn_s)
        return self._shown or (self._coming.picture if self._coming else QPixmap())

    def _take_turn(self, turn_s: float) -> None:
        # A row that fails is not painted again, and the others must still get their turn.
        self._timer.start()
        if coming := self._coming:
            if turn_s < math.inf and time.monotonic() < Backdrop._next_turn_s:
                return
            coming.paint(turn_s)
            Backdrop._next_turn_s = time.monotonic() + _BREATH_S
            if not coming.is_finished:
                return
            if coming is self._coming:
                self._shown, self._coming = coming.picture, None
                self.finished.emit()
        self._timer.stop()

    def _take_later_turn(self) -> None:
        self._take_turn(_TURN_S)
        if not self._coming:
            self._canvas.update()
