"""Starting the window."""

import gc
import signal
import sys
import traceback
from collections.abc import Sequence
from pathlib import Path
from types import TracebackType

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication

from syncplayer.gui.main_window import MainWindow


def start_window(paths: Sequence[Path], is_demo: bool) -> MainWindow:
    # The window makes many short calls; after each it must not wait long for a worker to hand back Python.
    sys.setswitchinterval(0.0002)
    if QApplication.instance() is None:
        QApplication(sys.argv[:1])
    QApplication.setApplicationName("SyncPlayer")
    QApplication.setStyle("Fusion")
    window = MainWindow()
    window.show()
    gc.freeze()  # What is loaded by now stays, and need not be searched in every collection.
    gc.set_threshold(*gc.get_threshold()[:2], 200)  # A full one stops everything for some 30 ms.

    def open_first() -> None:
        if window.files.offer_recovery():
            return
        if is_demo:
            window.files.open_demo()
        window.files.open_paths(paths)

    QTimer.singleShot(0, open_first)
    return window


def run_window(paths: Sequence[Path], is_demo: bool) -> int:
    window = start_window(paths, is_demo)

    def show_error(kind: type[BaseException], error: BaseException, trace: TracebackType | None) -> None:
        traceback.print_exception(kind, error, trace)
        window.bench.report(error)

    sys.excepthook = show_error
    signal.signal(signal.SIGINT, lambda *_: QTimer.singleShot(0, window.close))
    return QApplication.exec()
