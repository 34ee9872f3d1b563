"""The views below the lanes, each with its own few controls."""

from collections.abc import Callable, Mapping
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QStackedWidget, QTabWidget, QWidget

from syncplayer.gui.canvas import Canvas, scene_of
from syncplayer.gui.options import KeyView
from syncplayer.gui.rows.comparison import LayerComparison, compared_ids
from syncplayer.gui.rows.cross_version import CrossVersionChords, named_layers
from syncplayer.gui.rows.key_map import KeyMap
from syncplayer.gui.rows.key_plots import (
    HarmonicChange,
    KeyAgreement,
    Keygram,
    KeyPlot,
    Keyscape,
    TonalContour,
)
from syncplayer.gui.rows.piano_roll import PianoRoll
from syncplayer.gui.rows.row import Row
from syncplayer.gui.rows.tempo_plot import TempoPlot
from syncplayer.gui.score_view import ScoreView, notated_version
from syncplayer.gui.widgets import Chooser, holding, laid_out
from syncplayer.gui.workbench import Workbench
from syncplayer.harmony.reduction import VOCABULARIES

_THRESHOLDS = {"every vote": 0.0, **{f"over {share:.0%} agree": share for share in (0.3, 0.5, 0.7, 0.9)}}
_KEY_WINDOWS = {f"{seconds} s window": seconds for seconds in (1, 4, 10, 20, 40)}
_KEY_PLOTS: dict[KeyView, type[KeyPlot]] = {
    KeyView.KEYGRAM: Keygram,
    KeyView.KEYSCAPE: Keyscape,
    KeyView.CONTOUR: TonalContour,
    KeyView.MAP: KeyMap,
    KeyView.CHANGE: HarmonicChange,
}
_LAYER_OPTIONS = {
    "against": ("vs ", "no reference", "Colour the cells of a reference layer on a scale of their own"),
    "compared_reference": ("", "", "The reference"),
    "compared_first": ("vs ", "", "The layer to compare with it"),
    "compared_second": ("and ", "and no other", "A second layer to compare"),
}


class Tabs(QTabWidget):
    def __init__(self, bench: Workbench) -> None:
        super().__init__()
        self._bench = bench
        self.tabBar().setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.tabBar().setDrawBase(False)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setMinimumHeight(150)
        self._controls: dict[QWidget, tuple[str, ...]] = {}
        self.choosers: dict[str, Chooser] = {}
        self._corner = laid_out(across=True, spacing=0, margins=(8, 2))
        self.setCornerWidget(holding(self._corner))
        for name, (_, _, tip) in _LAYER_OPTIONS.items():
            self._option(name, {}, tip)
        self._option(
            "vocabulary",
            {f"{size} chords": size for size in VOCABULARIES},
            "The chords that versions vote on",
        )
        self._option(
            "vote_threshold", _THRESHOLDS, "Show only chords with this share of the votes (Konz’s ν)"
        )
        self._option("key_view", {each.value: each for each in KeyView}, "The view of the keys")
        self._option("key_window_s", _KEY_WINDOWS, "A short window shows chords, a long one keys")
        self._add(
            "Cross-version chords",
            self._canvas(lambda: [CrossVersionChords(bench)]),
            "against",
            "vocabulary",
            "vote_threshold",
        )
        self._add("Tempo", self._canvas(lambda: [TempoPlot(bench)]))
        self._add("Keys", self._canvas(self._key_rows), "key_view", "key_window_s")
        self.score_view, self._score_tab = ScoreView(bench), QStackedWidget()
        self._score_tab.addWidget(self.score_view)
        self._score_tab.addWidget(
            self._canvas(lambda: [PianoRoll(bench, v) for v in [notated_version(bench.study.work)] if v])
        )
        self._add("Score", self._score_tab)
        self._add(
            "Compare", self._canvas(lambda: [LayerComparison(bench)]), *list(_LAYER_OPTIONS)[1:], "vocabulary"
        )
        self.currentChanged.connect(self._show_state)
        bench.changed.connect(self._show_state)
        self._show_state()

    @property
    def view(self) -> QWidget:
        tab = self.currentWidget()
        return (self._score_tab.currentWidget() if tab is self._score_tab else None) or tab

    def _key_rows(self) -> list[Row]:
        plot, version = _KEY_PLOTS.get(self._bench.options.key_view), self._bench.transport.version
        return [plot(self._bench, version) if plot and version else KeyAgreement(self._bench)]

    def _canvas(self, make_rows: Callable[[], list[Row]]) -> Canvas:
        return Canvas(self._bench, lambda _room: make_rows())

    def _option(self, name: str, choices: Mapping[str, object], tip: str) -> None:
        self.choosers[name] = Chooser(choices, partial(self._choose, name), tip)
        self.choosers[name].setProperty("kind", "link")
        self._corner.addWidget(self.choosers[name])

    def _choose(self, name: str, value: object) -> None:
        self._bench.set_options(**{name: value})

    def _add(self, title: str, view: QWidget, *controls: str) -> None:
        self.addTab(view, title)
        self._controls[view] = controls

    def _show_state(self) -> None:
        bench, shown = self._bench, self._controls[self.currentWidget()]
        version = notated_version(bench.study.work)
        self._score_tab.setCurrentIndex(int(version is not None and not version.is_engraved))
        compared = dict(zip(list(_LAYER_OPTIONS)[1:], compared_ids(scene_of(bench, self)), strict=True))
        for name, chooser in self.choosers.items():
            lead, nothing, _ = _LAYER_OPTIONS.get(name, ("", "", ""))
            if name in shown and name in _LAYER_OPTIONS:
                layers = {
                    lead + layer.name: layer_id for layer_id, layer in named_layers(bench.study).items()
                }
                chooser.set_choices(({nothing: ""} if nothing else {}) | layers)
            chooser.show_choice(compared.get(name, getattr(bench.options, name)), nothing)
            chooser.setVisible(name in shown)
        self.cornerWidget().adjustSize()
