"""The label at the playhead or in focus: its name to edit, and the other candidates."""

from functools import partial

from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtWidgets import QCheckBox, QGridLayout, QLineEdit, QProgressBar, QSizePolicy, QWidget

from syncplayer.errors import LabelError
from syncplayer.gui.widgets import button, label, laid_out, menu_text
from syncplayer.gui.workbench import Workbench
from syncplayer.music.key import parse_key
from syncplayer.music.labels import Label, LabelKind, Source
from syncplayer.music.naming import ChordStyle
from syncplayer.project.label_edits import set_label
from syncplayer.project.typing_labels import key_text_at, shown_text, stored_text
from syncplayer.project.wording import place_text

_CANDIDATES = 3
_PROMPTS = {LabelKind.CHORDS: "Chord, such as B♭7/D", LabelKind.KEYS: "Key, such as F minor"}


class Inspector(QWidget):
    def __init__(self, bench: Workbench) -> None:
        super().__init__()
        self._bench = bench
        self._shown: tuple[object, ...] = ()
        self.heading, self.verdict = label(kind="heading"), label(kind="faint", wraps=True)
        self.verdict.setFixedHeight(2 * self.verdict.fontMetrics().lineSpacing() + 4)
        self.verdict.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.editor = QLineEdit()
        self.editor.setObjectName("label")
        self.editor.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        self.editor.textEdited.connect(self._check_typing)
        self.editor.installEventFilter(self)
        self.editor.returnPressed.connect(self.commit)
        self.candidates = [
            button("", partial(self.pick, rank), "Use this chord", "link") for rank in range(_CANDIDATES)
        ]
        self._bars = [QProgressBar(textVisible=False) for _ in range(_CANDIDATES)]
        self._shares = [label(kind="faint") for _ in range(_CANDIDATES)]
        table = QGridLayout()
        table.setVerticalSpacing(0)
        table.setColumnMinimumWidth(0, 84)
        table.setColumnMinimumWidth(2, 38)
        for rank, widgets in enumerate(zip(self.candidates, self._bars, self._shares, strict=True)):
            for column, widget in enumerate(widgets):
                policy = widget.sizePolicy()
                policy.setRetainSizeWhenHidden(True)
                widget.setSizePolicy(policy)
                table.addWidget(
                    widget, rank, column, Qt.AlignmentFlag.AlignLeft if column == 0 else Qt.AlignmentFlag(0)
                )
        self.every_pass = QCheckBox("In every pass of a repeat")
        self.every_pass.setChecked(True)
        self.every_pass.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.hear_button, self.confirm_button = (
            button("Hear chord", self.hear),
            button("Confirm", self.commit, "Enter"),
        )
        buttons = laid_out(self.hear_button, self.confirm_button, across=True)
        self.setLayout(
            laid_out(self.heading, self.editor, self.verdict, table, self.every_pass, buttons, across=False)
        )
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        for signal in (bench.changed, bench.marked, bench.transport.moved):
            signal.connect(self._show)
        bench.editing_asked.connect(self.begin_editing)
        self._show()

    def begin_editing(self) -> None:
        if self._hold_focus():
            self.editor.setFocus()
            self.editor.selectAll()

    def commit(self) -> None:
        """Store what is typed; if nothing was, confirm what is there."""
        if (found := self._bench.focused_label()) and (text := self._typed(*found)):
            self._store(found[0], found[1], text)

    def pick(self, rank: int) -> None:
        found = self._bench.focused_label()
        candidates = self._bench.study.candidates(found[1]) if found and found[0] is LabelKind.CHORDS else []
        if found and rank < len(candidates):
            self._store(*found, candidates[rank].text)

    def hear(self) -> None:
        found = self._bench.focused_label()
        if found and found[0] is LabelKind.CHORDS and (text := self._typed(*found)):
            self._bench.transport.hear_chord(text)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() is QEvent.Type.FocusIn:
            self._hold_focus()
        return False

    def stop_editing(self) -> None:
        self.editor.setModified(False)
        self.editor.clearFocus()
        self._shown = ()
        self._show()

    def _store(self, kind: LabelKind, target: Label, text: str) -> None:
        every_pass = self.every_pass.isChecked() and kind is not LabelKind.FORM
        self._bench.edit(
            lambda: set_label(
                self._bench.study, kind, (target.start_s, target.end_s), text, every_pass=every_pass
            )
        )
        if self._bench.transport.is_playing:
            self._bench.release_focus()
        self.stop_editing()

    def _hold_focus(self) -> bool:
        """Keep the label being edited while the playhead moves on."""
        if found := self._bench.focused_label():
            self._bench.focus_on(found[0], (found[1].start_s, found[1].end_s))
        return found is not None

    def _typed(self, kind: LabelKind, target: Label) -> str | None:
        if target.text and self.editor.text() == self._name(kind, target):
            return target.text
        try:
            return stored_text(
                self._bench.study, kind, target.middle_s, self.editor.text(), self._bench.timeline.semitones
            )
        except LabelError as error:
            self._set_verdict(str(error), "warning")
            return None

    def _check_typing(self) -> None:
        if (found := self._bench.focused_label()) and (text := self._typed(*found)):
            typed = Label(found[1].start_s, found[1].end_s, text, Source.CORRECTED)
            self._set_verdict(
                f"{self._name(found[0], typed)}{self._function(found[0], typed, ', ')}\nEnter to keep it",
                "faint",
            )

    def _name(self, kind: LabelKind, target: Label, style: ChordStyle = ChordStyle.FULL) -> str:
        return (
            shown_text(self._bench.study, kind, target, self._bench.timeline.semitones, style)
            if target.text
            else ""
        )

    def _function(self, kind: LabelKind, target: Label, lead: str = "") -> str:
        key_text = key_text_at(self._bench.study, target.middle_s, self._bench.timeline.semitones)
        if kind is not LabelKind.CHORDS or not key_text or target.text in ("", "N", "X"):
            return ""
        return f"{lead}{self._name(kind, target, ChordStyle.NUMERALS)} in {parse_key(key_text).name}"

    def _set_verdict(self, text: str, kind: str) -> None:
        self.verdict.setText(text)
        if self.verdict.property("kind") != kind:
            self.verdict.setProperty("kind", kind)
            self.verdict.style().polish(self.verdict)

    def _show(self) -> None:
        bench, found = self._bench, self._bench.focused_label()
        shown = (found, bench.study.consensus, bench.study.work.layers, bench.timeline.semitones)
        is_typing = self.editor.hasFocus() and self.editor.isModified()
        if shown == self._shown or is_typing:
            return
        self._shown = shown
        kind, target = found or (LabelKind.CHORDS, Label(0, 0, ""))
        for widget in (self.editor, self.confirm_button):
            widget.setEnabled(found is not None)
        self.hear_button.setEnabled(found is not None and kind is LabelKind.CHORDS)
        self.every_pass.setVisible(bool(bench.study.grid and bench.study.grid.is_repeated))
        self.heading.setText(place_text(bench.study, target.start_s) if found else "No chord here")
        self.editor.setPlaceholderText(_PROMPTS.get(kind, "Name") if found else "")
        if self.editor.text() != self._name(kind, target):
            self.editor.setText(self._name(kind, target))
        status = (
            f"Computed, {target.confidence:.0%} sure"
            if target.source is Source.COMPUTED
            else f"{target.source.capitalize()} by you"
        )
        self._set_verdict(
            "\n".join(filter(None, [self._function(kind, target), status * bool(target.text)])), "faint"
        )
        candidates = bench.study.candidates(target) if found and kind is LabelKind.CHORDS else []
        for rank, (name, bar, share) in enumerate(
            zip(self.candidates, self._bars, self._shares, strict=True)
        ):
            for each in (name, bar, share):
                each.setVisible(rank < len(candidates))
            if rank < len(candidates):
                name.setText(
                    menu_text(self._name(kind, Label(target.start_s, target.end_s, candidates[rank].text)))
                )
                bar.setValue(round(100 * candidates[rank].probability))
                share.setText(f"{candidates[rank].probability:.0%}")
