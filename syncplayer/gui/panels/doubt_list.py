"""The list of places that are worth a listen."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QListWidget, QWidget

from syncplayer.gui.state.workbench import Workbench
from syncplayer.gui.widgets.controls import Chooser, label, laid_out
from syncplayer.music.labels import LabelKind
from syncplayer.project.analyses.doubts import Doubt, Subject, find_doubts
from syncplayer.project.model.layers import OpenLayer
from syncplayer.project.model.study import Study

_MOST_LISTED = 150
# Finding doubts would take the interpreter from the window just while that is drawing the change.
_DELAY_MS = 200
_RUN_UP_S, _CONTEXT_S = 1.0, 12.0
_KINDS = {"All": None} | {subject.value: subject for subject in Subject}


class DoubtList(QWidget):
    def __init__(self, bench: Workbench) -> None:
        super().__init__()
        self._bench = bench
        self.doubts: list[Doubt] = []
        self._all: list[Doubt] = []
        self._subject: Subject | None = None
        self._visited: set[Doubt] = set()
        self._asked_about: Study | None = None
        self._is_waiting = False
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)  # So that a label being typed is stored first.
        self.list = QListWidget()
        self.list.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.list.setUniformItemSizes(True)
        self.list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.list.itemClicked.connect(lambda item: self._visit(self.list.row(item)))
        self._hint, self.chooser = (
            label(kind="faint"),
            Chooser(_KINDS, self._narrow, "Which doubts to go through"),
        )
        self.chooser.setProperty("kind", "link")
        heading = laid_out(label("Worth a listen", "heading"), None, self.chooser, horizontal=True)
        self.setLayout(laid_out(heading, self.list, self._hint, horizontal=False))
        self._narrow(None)
        bench.document.changed.connect(self._ask)
        bench.document.progressed.connect(self._show_hint)

    def visit_next(self) -> None:
        """Play the most doubtful place that has not been visited.

        After the last, start again from the first.
        """
        if self._visited.issuperset(self.doubts):
            self._visited.clear()
        if self.doubts:
            self._visit(next(index for index, doubt in enumerate(self.doubts) if doubt not in self._visited))
        else:
            self._bench.noted.emit("Nothing is in doubt.")

    def _visit(self, index: int) -> None:
        bench, doubt = self._bench, self.doubts[index]
        self._visited.add(doubt)
        self.list.setCurrentRow(index)
        version = bench.study.work.version(doubt.version_id)
        if version and doubt.passage.version_id:
            bench.transport.go(version, doubt.passage.span_s[0], plays=True)
        else:
            bench.transport.go_to_place(doubt.passage.span_s[0], plays=True, version=version)
        if bench.transport.is_playing and bench.transport.version:
            bench.transport.go(bench.transport.version, bench.transport.time_s - _RUN_UP_S)
        if doubt.subject is not Subject.CHORDS:
            bench.selection.select(doubt.passage)
        else:
            if bench.selection.passage in {each.passage for each in self._visited}:
                bench.selection.select(None)
            bench.selection.work_on(OpenLayer(bench.study, LabelKind.CHORDS), doubt.passage.span_s)
        bench.zoom.come_close(doubt.passage, _CONTEXT_S)
        bench.zoom.reveal_playhead()

    def _ask(self) -> None:
        study = self._bench.study
        if not self._is_waiting and study is not self._asked_about:
            self._is_waiting, self._asked_about = True, study
            self._bench.background.run(
                lambda _progress: find_doubts(study), self._show, self._give_up, after_ms=_DELAY_MS
            )

    def _give_up(self, error: BaseException) -> None:
        self._bench.report(error)
        self._show([])

    def _show(self, doubts: list[Doubt]) -> None:
        self._is_waiting, self._all = False, doubts
        self._narrow(self._subject)
        self._ask()

    def _narrow(self, subject: Subject | None) -> None:
        self._subject = subject
        doubts = [each for each in self._all if subject in (None, each.subject)][:_MOST_LISTED]
        if doubts != self.doubts:
            self.doubts = doubts
            self.list.clear()
            self.list.addItems([f"{doubt.where}\n{doubt.why}" for doubt in doubts])
        self.chooser.show_choice(subject)
        self._show_hint()

    def _show_hint(self) -> None:
        is_early = self._is_waiting or self._bench.document.is_busy
        self._hint.setText("N plays the next" if self.doubts else "" if is_early else "Nothing is in doubt.")
