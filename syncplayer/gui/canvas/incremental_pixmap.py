"""The picture of a canvas, painted at once or a few rows at a time."""

import math
import time
from collections import deque

from PySide6.QtCore import QRectF, QSize
from PySide6.QtGui import QColor, QPainter, QPixmap

from syncplayer.gui.canvas.paint_context import PaintContext
from syncplayer.gui.canvas.row_layout import Placed, paint_row, within


class IncrementalPixmap:
    def __init__(self, context: PaintContext, placed: Placed, size: QSize) -> None:
        self._context = context
        self.picture = QPixmap(size * context.density)
        self.picture.setDevicePixelRatio(context.density)
        self.picture.fill(QColor(context.theme.paper))
        self._waiting = deque(within(placed, QRectF(0, 0, size.width(), size.height())))

    @property
    def is_finished(self) -> bool:
        return not self._waiting

    def paint(self, for_s: float = math.inf) -> None:
        """Paint one more row, and further ones while there is time."""
        until = time.perf_counter() + for_s
        with QPainter(self.picture) as painter:
            while self._waiting:
                paint_row(painter, *self._waiting.popleft(), self._context)
                if time.perf_counter() >= until:
                    break
