"""The views below the lanes."""

from collections.abc import Callable

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QStackedWidget, QTabWidget, QWidget

from syncplayer.formats.musicxml_document import MUSICXML_SUFFIXES
from syncplayer.gui.canvas import Canvas
from syncplayer.gui.rows.cross_version import CrossVersionChords
from syncplayer.gui.rows.piano_roll import PianoRoll
from syncplayer.gui.rows.row import Row
from syncplayer.gui.rows.tempo_plot import TempoPlot
from syncplayer.gui.score_view import ScoreView, notated_version
from syncplayer.gui.widgets import Chooser, holding, laid_out
from syncplayer.gui.workbench import Workbench
from syncplayer.harmony.reduction import VOCABULARIES

_THRESHOLDS = {"every vote": 0.0, **{f"over {share:.0%} agree": share for share in (0.3, 0.5, 0.7, 0.9)}}


class Tabs(QTabWidget):
    def __init__(self, bench: Workbench) -> None:
        super().__init__()
        self._bench = bench
        self.tabBar().setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.tabBar().setDrawBase(False)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setMinimumHeight(150)
        self._controls: dict[QWidget, list[Chooser]] = {}
        self._choosers: dict[str, Chooser] = {}
        self._corner = laid_out(across=True, margins=(8, 2))
        self.setCornerWidget(holding(self._corner))
        vocabulary = self._option(
            "vocabulary",
            {f"{size} chords": size for size in VOCABULARIES},
            "The chords that versions vote on",
        )
        threshold = self._option(
            "vote_threshold", _THRESHOLDS, "Show only chords with this share of the votes (Konz’s ν)"
        )
        self._add(
            "Cross-version chords", self._canvas(lambda: [CrossVersionChords(bench)]), vocabulary, threshold
        )
        self._add("Tempo", self._canvas(lambda: [TempoPlot(bench)]))
        self.score_view, self._score_tab = ScoreView(bench), QStackedWidget()
        self._score_tab.addWidget(self.score_view)
        self._score_tab.addWidget(
            self._canvas(lambda: [PianoRoll(bench, v) for v in [notated_version(bench.study.work)] if v])
        )
        self._add("Score", self._score_tab)
        self.currentChanged.connect(self._show_state)
        bench.changed.connect(self._show_state)
        self._show_state()

    @property
    def view(self) -> QWidget:
        tab = self.currentWidget()
        return (self._score_tab.currentWidget() if tab is self._score_tab else None) or tab

    def _canvas(self, make_rows: Callable[[], list[Row]]) -> Canvas:
        return Canvas(self._bench, lambda _room: make_rows())

    def _option(
        self, name: str, choices: dict[str, object] | dict[str, float] | dict[str, int], tip: str
    ) -> Chooser:
        chooser = self._choosers[name] = Chooser(
            choices, lambda value: self._bench.set_options(**{name: value}), tip
        )
        chooser.setProperty("kind", "link")
        self._corner.addWidget(chooser)
        return chooser

    def _add(self, title: str, view: QWidget, *controls: Chooser) -> None:
        self.addTab(view, title)
        self._controls[view] = list(controls)

    def _show_state(self) -> None:
        version = notated_version(self._bench.study.work)
        self._score_tab.setCurrentIndex(
            int(version is not None and version.path.suffix.lower() not in MUSICXML_SUFFIXES)
        )
        for name, chooser in self._choosers.items():
            chooser.show_choice(getattr(self._bench.options, name))
            chooser.setVisible(chooser in self._controls[self.currentWidget()])
        self.cornerWidget().adjustSize()
