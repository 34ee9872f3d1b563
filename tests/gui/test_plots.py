"""Reading and zooming the plots' values with the mouse and the keys."""

import re
import subprocess
import sys

import pytest
from PySide6.QtCore import QEvent, QPoint, QPointF, Qt
from PySide6.QtGui import QMouseEvent, QWheelEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from syncplayer.gui.canvas.paint_context import HEADER_WIDTH
from syncplayer.gui.rows.cross_version import CrossVersionChords
from syncplayer.gui.rows.key_plots import Keygram
from syncplayer.gui.rows.tempo_plot import TempoPlot

NO_BUTTON, NO_KEY = Qt.MouseButton.NoButton, Qt.KeyboardModifier.NoModifier


def readout(user, *where):
    canvas, point = user.spot(*where)
    at = QPointF(point)
    QApplication.sendEvent(canvas, QMouseEvent(QEvent.Type.MouseMove, at, at, NO_BUTTON, NO_BUTTON, NO_KEY))
    return canvas.readout


def on_axis(user, row, down):
    canvas, point = user.spot(row, 0, down)
    return canvas, QPoint(HEADER_WIDTH - 20, point.y())


def turn_wheel(canvas, point, notches):
    rest = QPoint(), QPoint(0, 120 * notches), NO_BUTTON, NO_KEY, Qt.ScrollPhase.NoScrollPhase, False
    QApplication.sendEvent(canvas, QWheelEvent(QPointF(point), QPointF(point), *rest))


def shown_values(user):
    (axis,) = user.window.tabs.view.value_axes()
    return user.bench.value_zoom.shown(axis)


def test_the_readout_gives_the_bar_and_the_nearest_curve_and_leaves_with_the_pointer(user, song):
    user.choose("Tempo")
    for name, down in (("Ben", 0.01), ("Anna", 0.99)):
        found = re.fullmatch(rf"Bar 9, beat 3 · {name}: ([\d.]+) bpm", readout(user, TempoPlot, 25.25, down))
        beats_s = song.beats_s[name]
        assert float(found[1]) == pytest.approx(60 / (beats_s[51] - beats_s[50]), rel=0.06)
    QApplication.sendEvent(user.window.tabs.view, QEvent(QEvent.Type.Leave))
    assert user.window.tabs.view.readout == ""


def test_the_value_axis_zooms_scrolls_and_resets_without_moving_the_timeline(user):
    user.choose("Tempo")
    usual, before = shown_values(user), user.picture(user.window.tabs)
    turn_wheel(*on_axis(user, TempoPlot, 0.5), 3)
    low, high = shown_values(user)
    assert (high - low) * 1.25**3 == pytest.approx(usual[1] - usual[0])
    assert (low + high) / 2 == pytest.approx(sum(usual) / 2, abs=1)
    assert (user.picture(user.window.tabs) != before).any()

    (canvas, start), (_, end) = on_axis(user, TempoPlot, 0.4), on_axis(user, TempoPlot, 0.6)
    QTest.mousePress(canvas, Qt.MouseButton.LeftButton, pos=start)
    QTest.mouseMove(canvas, end)
    QTest.mouseRelease(canvas, Qt.MouseButton.LeftButton, pos=end)
    assert shown_values(user)[0] - low == pytest.approx(0.2 * (high - low), rel=0.1)

    QTest.mouseDClick(canvas, Qt.MouseButton.LeftButton, pos=start)
    assert (shown_values(user), user.bench.zoom.visible, user.transport.is_playing) == (usual, (0, 1), False)


def test_after_zooming_in_on_the_chords_the_picture_and_the_readout_agree(user):
    # D minor is the sixth of 24 rows from the bottom, and fills bar 7.
    assert readout(user, CrossVersionChords, 21.2, 18.5 / 24) == "Bar 7, beat 3 · Dm: 2 of 2"
    turn_wheel(*on_axis(user, CrossVersionChords, 0.98), 5)
    low, high = shown_values(user)
    down = (high - 5) / (high - low)
    assert down < 0.4
    assert readout(user, CrossVersionChords, 21.2, down).endswith("Dm: 2 of 2")
    assert user.colour(CrossVersionChords, 21.2, down) == "#7f1d1d"
    user.press("Alt+0")
    assert shown_values(user) == (-0.5, 23.5)


def test_the_keygram_reads_out_the_key_of_a_row_at_a_bar(user):
    user.choose("Keys")
    user.picture(user.window.tabs)
    user.settle()
    # C major is the seventh row from the top.
    assert re.fullmatch(r"Bar 11, beat 1 · C major: 0\.[89]\d", readout(user, Keygram, 28.2, 0.28))
    user.press("Alt+Up")
    assert shown_values(user) == (3.5, 19.5)


def test_the_window_starts_without_the_plotting_libraries():
    program = "import sys, syncplayer.gui.application; print({'pyqtgraph', 'matplotlib'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", program], text=True).strip() == "set()"


def test_a_plot_asked_for_while_its_library_loads_is_drawn_as_soon_as_that_is_done(user):
    user.choose("Tempo")
    user.settle()
    drawn, loader = user.image(user.window.tabs), user.bench.chart_loader
    loader.start()
    user.window.tabs.view.invalidate()
    waiting = user.image(user.window.tabs)
    user.wait(loader.ask_to_draw)
    assert user.image(user.window.tabs) == drawn != waiting
