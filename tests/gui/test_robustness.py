import sys
from pathlib import Path

import pytest

from syncplayer.gui.application import catch_errors
from syncplayer.gui.widgets.controls import FractionBar
from syncplayer.gui.widgets.text_dialog import TextDialog
from syncplayer.music.labels import LabelKind
from syncplayer.project.storage.autosave import Abandoned
from tests.support.soak import Soak


@pytest.mark.qt_no_exception_capture
def test_random_use_leaves_no_fault_process_or_thread(qapp, song, tmp_path):
    (tmp_path / "empty.wav").touch()
    with Soak(1, [*song.recordings, song.score, tmp_path / "empty.wav"], tmp_path) as soak:
        for _ in range(2):
            soak.sitting(110)
    assert soak.faults == []
    assert soak.done["_menu"] > 30 and soak.done["_task"] > 10 and soak.done["_quit"] == 2


def test_lanes_keep_their_old_picture_until_the_new_one_is_painted_in_turns(user, monkeypatch):
    lanes = user.window.lanes
    user.press("2")
    lanes.invalidate()
    second = user.image(lanes)
    user.press("1")
    first = user.image(lanes)
    monkeypatch.setattr("syncplayer.gui.canvas.backdrop._TURN_S", 0)
    user.bench.transport.choose(user.bench.timeline.shown[1])
    assert lanes.grab().toImage() == first and lanes.backdrop.is_painting
    assert user.image(lanes) == second != first


def fail(*_, **__):
    raise ZeroDivisionError


def test_a_progress_bar_is_painted_after_a_change_and_not_in_the_middle_of_it(qtbot):
    painted = []

    class WatchedBar(FractionBar):
        def paintEvent(self, event):
            painted.append(self.value() / self.maximum())

    bar = WatchedBar()
    qtbot.addWidget(bar)
    bar.show()
    qtbot.waitUntil(lambda: bool(painted))
    bar.show_fraction(0.5)
    assert 0.5 not in painted
    qtbot.waitUntil(lambda: 0.5 in painted)


def test_views_hear_of_a_new_axis_only_when_the_timeline_has_it(user):
    user.drag("Anna", 8, 12)
    user.press("L")
    axes = set()
    user.bench.changed.connect(lambda: axes.add(user.bench.timeline.study.work.axis.name))
    user.choose("Make it the work’s axis")
    assert axes == {"Anna"}


@pytest.mark.qt_no_exception_capture
def test_an_unexpected_error_is_shown_and_logged_and_the_work_is_kept(user, monkeypatch, tmp_path, caplog):
    monkeypatch.setattr(sys, "excepthook", sys.excepthook)
    catch_errors(user.window)
    user.press("M")
    monkeypatch.setattr("syncplayer.project.edits.label_edits.split_label", fail)
    user.press("S")
    assert "Something went wrong, but your work is kept" in user.window.banner.text.text()
    assert "in fail" in caplog.text
    user.wait(lambda: any(tmp_path.glob("state/unsaved/[!.]*.syncplayer")))
    (copy,) = tmp_path.glob("state/unsaved/[!.]*.syncplayer")
    assert Abandoned(copy).restore().work == user.work
    assert [layer.labels.kind for layer in user.work.layers] == [LabelKind.MARKERS]
    user.window.banner.dismiss()


def test_a_file_dropped_again_while_it_is_being_opened_is_added_once(launch, song, monkeypatch):
    user = launch()
    with monkeypatch.context() as impatience:
        impatience.setattr(user, "settle", lambda: None)
        user.drop(song.recordings[0])
    user.drop(song.recordings[0])
    assert [version.name for version in user.work.versions] == ["Anna"]
    assert "has these files already" in user.window.banner.text.text()


def test_an_unexpected_error_in_the_background_leaves_nothing_waiting(user, song, monkeypatch):
    monkeypatch.setattr("syncplayer.gui.state.document.inspect_files", fail)
    user.drop(song.score)
    assert "ZeroDivisionError" in user.window.banner.text.text()
    user.window.banner.dismiss()


@pytest.mark.parametrize(
    ("entry", "words"),
    [("About SyncPlayer", ["x264", "numpy", "LGPL"]), ("Log for bug reports", ["a line of the log"])],
)
def test_help_shows_licences_and_the_log(launch, monkeypatch, tmp_path, entry, words):
    monkeypatch.setattr("syncplayer.log.log_path", lambda: tmp_path / "log")
    Path(tmp_path / "log").write_text("a line of the log")
    user = launch()
    user.choose(entry)
    user.settle()
    assert all(word in user.window.findChild(TextDialog).page.toPlainText() for word in words)
