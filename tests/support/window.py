"""Driving the real window as a person would."""

import os
from pathlib import Path

import numpy as np
from PySide6.QtCore import QEvent, QMimeData, QPoint, QPointF, Qt, QUrl
from PySide6.QtGui import QAction, QContextMenuEvent, QDragEnterEvent, QDropEvent, QHelpEvent, QKeySequence
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QMenu, QPushButton, QToolTip

from syncplayer.gui.canvas.canvas import Canvas
from syncplayer.gui.rows.lane import Lane
from syncplayer.gui.rows.layer_rows import LayerRow
from syncplayer.gui.widgets.dialogs import Dialogs

LEFT = Qt.MouseButton.LeftButton


class ScriptedDialogs(Dialogs):
    """Answers come from `replies`. Forms are the real ones, filled in with a dictionary."""

    def __init__(self):
        super().__init__()
        self.replies, self.questions = [], []

    def answers(self, form):
        for name, value in self.replies.pop(0).items():
            form.set_value(name, value)
        return {name: form.value(name) for name in form.fields}

    def choose(self, question, choices):
        self.questions.append(question)
        reply = self.replies.pop(0) if self.replies else "Don’t save"
        assert reply is None or reply in choices
        return reply

    def _next(self, *_):
        return self.replies.pop(0)

    files_to_open = file_to_open = file_to_save = folder = _next


class User:
    def __init__(self, window, qtbot):
        self.window, self.bench, self.transport, self._qtbot = (
            window,
            window.bench,
            window.bench.transport,
            qtbot,
        )

    @property
    def work(self):
        return self.bench.study.work

    @property
    def heard(self):
        return self.transport.version.name

    def wait(self, condition):
        self._qtbot.waitUntil(lambda: bool(condition()), timeout=45_000)

    def settle(self):
        def is_idle():
            # Painting is what asks for the next of several results.
            QApplication.sendPostedEvents(None, QEvent.Type.UpdateRequest)
            is_painting = any(each.backdrop.is_painting for each in self.window.findChildren(Canvas))
            return not (is_painting or self.bench.document.is_busy or self.bench.background.pending)

        self.wait(is_idle)

    def will_answer(self, *replies):
        self.bench.dialogs.replies += replies

    def press(self, *keys):
        for key in keys:
            QTest.keySequence(QApplication.focusWidget() or self.window, QKeySequence(key))

    def type(self, text):
        QTest.keyClicks(QApplication.focusWidget(), text)

    def choose(self, text, menu=None):
        for each in (menu or self.window.menuBar()).findChildren(QMenu):
            each.aboutToShow.emit()
        (action,) = [
            each
            for each in (menu or self.window.menuBar()).findChildren(QAction)
            if each.text() == text and not each.menu()
        ]
        assert action.isEnabled()
        action.trigger()
        if menu:
            menu.close()

    def pick(self, chooser, text):
        (action,) = [each for each in chooser.menu().actions() if each.text() == text]
        QApplication.processEvents()
        assert chooser.isVisible()
        action.trigger()

    def push(self, text, within=None):
        QApplication.processEvents()
        buttons = (within or self.window).findChildren(QPushButton)
        (found,) = [each for each in buttons if each.text() == text and each.isVisible()]
        QTest.mouseClick(found, LEFT)

    def listen(self, seconds):
        """Frames by channels: what reaches the sound device in so long from the playhead."""
        path, start_s = Path(os.environ["FAKE_SOUND"], "played"), self.transport.time_s
        self.press("Space")
        self.wait(lambda: self.transport.time_s > start_s + 0.1)
        first = path.stat().st_size // 8
        self.wait(lambda: path.stat().st_size // 8 > first + 22050 * seconds)
        self.press("Space")
        return np.fromfile(path, np.float32, 2 * round(22050 * seconds), offset=8 * first).reshape(-1, 2)

    def drop(self, *paths):
        data = QMimeData()
        data.setUrls([QUrl.fromLocalFile(str(path)) for path in paths])
        rest = Qt.DropAction.CopyAction, data, LEFT, Qt.KeyboardModifier.NoModifier
        QApplication.sendEvent(self.window, QDragEnterEvent(QPoint(300, 300), *rest))
        QApplication.sendEvent(self.window, QDropEvent(QPointF(300, 300), *rest))
        self.settle()

    def spot(self, row, timeline_x, down=0.4):
        """A canvas and a point in it. `row` is a row's class, a version's name, or a layer's in lower case."""
        QApplication.processEvents()
        for canvas in (each for each in self.window.findChildren(Canvas) if each.isVisible()):
            context, placed = canvas.layout_now()
            for each, rect in placed:
                name = (
                    each.version.name
                    if isinstance(each, Lane)
                    else each.layer.name.lower()
                    if isinstance(each, LayerRow)
                    else None
                )
                if row in (name, type(each)):
                    return canvas, QPoint(
                        round(context.x_at(timeline_x)), round(rect.top() + down * rect.height())
                    )
        raise AssertionError(f"no row {row}")

    def click(self, *where):
        canvas, point = self.spot(*where)
        QTest.mouseClick(canvas, LEFT, pos=point)

    def double_click(self, *where):
        self.click(*where)
        canvas, point = self.spot(*where)
        QTest.mouseDClick(canvas, LEFT, pos=point)

    def drag(self, row, start, end, down=0.4):
        (canvas, first), (_, last) = self.spot(row, start, down), self.spot(row, end, down)
        QTest.mousePress(canvas, LEFT, pos=first)
        QTest.mouseMove(canvas, last)
        QTest.mouseRelease(canvas, LEFT, pos=last)

    def right_click(self, text, *where):
        canvas, point = self.spot(*where)
        QApplication.sendEvent(
            canvas, QContextMenuEvent(QContextMenuEvent.Reason.Mouse, point, canvas.mapToGlobal(point))
        )
        self.choose(text, QApplication.activePopupWidget())
        self.window.activateWindow()
        self.wait(self.window.isActiveWindow)

    def tooltip(self, *where):
        canvas, point = self.spot(*where)
        QApplication.sendEvent(canvas, QHelpEvent(QEvent.Type.ToolTip, point, canvas.mapToGlobal(point)))
        return QToolTip.text()

    def colour(self, *where):
        canvas, point = self.spot(*where)
        return self.image(canvas).pixelColor(point).name()

    def image(self, widget):
        """The widget once its canvases have painted all their rows."""
        canvases = [widget] if isinstance(widget, Canvas) else widget.findChildren(Canvas)
        shown = [each for each in canvases if each is widget or each.isVisible()]
        self.wait(lambda: bool(widget.grab()) and all(each.backdrop.is_up_to_date for each in shown))
        return widget.grab().toImage()

    def picture(self, widget):
        QApplication.processEvents()
        image = self.image(widget)
        return np.array(image.constBits()).copy()
