import pytest
from PySide6.QtCore import QSettings

from syncplayer.gui.main_window import MainWindow
from syncplayer.gui.state.options import Preferences
from syncplayer.project.model.project import Project
from syncplayer.project.storage.project_file import save_project
from tests.support.window import ScriptedDialogs, User


@pytest.fixture
def launch(qtbot, tmp_path, monkeypatch):
    """Starts the window; the windows of one test share their preferences and nothing else."""
    monkeypatch.setenv("FAKE_SOUND", str(tmp_path))
    monkeypatch.setattr(
        "syncplayer.project.storage.autosave.user_state_path", lambda *_, **__: tmp_path / "state"
    )
    monkeypatch.setattr("syncplayer.gui.panels.doubt_list._DELAY_MS", 1)
    windows = []

    def start():
        window = MainWindow(
            Preferences(QSettings(str(tmp_path / "settings.ini"), QSettings.Format.IniFormat)),
            ScriptedDialogs(),
        )
        windows.append(window)
        window.resize(1280, 800)
        window.show()
        window.activateWindow()
        qtbot.waitUntil(window.isActiveWindow)
        return User(window, qtbot)

    yield start
    for window in windows:
        is_healthy = "Something went wrong" not in window.banner.text.text()
        window.bench.dialogs.replies.clear()
        window.close()
        window.deleteLater()
        assert is_healthy, window.banner.text.text()


@pytest.fixture
def open_study(launch, tmp_path):
    def start(study):
        save_project(Project(study.work, study.results), tmp_path / "song.syncplayer")
        user = launch()
        user.drop(tmp_path / "song.syncplayer")
        return user

    return start


@pytest.fixture
def user(open_study, study):
    """The window on the song. Across, its timeline is the score's: two seconds a bar."""
    return open_study(study)
