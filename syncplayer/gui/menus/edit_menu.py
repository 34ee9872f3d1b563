"""The Edit menu."""

from functools import partial

from PySide6.QtGui import QKeySequence

from syncplayer.gui.doubt_list import DoubtList
from syncplayer.gui.inspector import Inspector
from syncplayer.gui.menus.building import MenuBuilder
from syncplayer.gui.widgets import menu_text
from syncplayer.gui.workbench import Workbench
from syncplayer.music.labels import LabelKind
from syncplayer.project.label_edits import clear_labels
from syncplayer.project.timing_edits import add_marker


def build_edit_menu(menu: MenuBuilder, inspector: Inspector, doubts: DoubtList) -> None:
    bench, document = menu.bench, menu.bench.document
    undo = menu.add("Undo", document.undo, "Ctrl+Z", enabled=lambda: document.project.undo_name)
    redo = menu.add(
        "Redo", document.redo, "Ctrl+Shift+Z", "Ctrl+Y", enabled=lambda: document.project.redo_name
    )

    def name_history() -> None:
        for action, verb, name in (
            (undo, "Undo", document.project.undo_name),
            (redo, "Redo", document.project.redo_name),
        ):
            action.setText(menu_text(f"{verb} {name[0].lower()}{name[1:]}") if name else verb)

    def let_go() -> None:
        if inspector.editor.hasFocus():
            inspector.stop_editing()
            bench.release_focus()
        else:
            bench.pin_start = None
            bench.select(None)

    def remove() -> None:
        if found := bench.focused_label():
            span_s = found[1].start_s, found[1].end_s
            document.apply(
                clear_labels(bench.study, found[0], span_s, every_pass=inspector.every_pass.isChecked())
            )

    document.changed.connect(name_history)
    menu.separate()
    menu.add("Edit the chord", inspector.begin_editing, "E")
    menu.add("Confirm it", inspector.commit, "Return", "Enter")
    menu.add("Hear it", inspector.hear, "H")
    candidates = menu.submenu("Use candidate")
    for rank in range(len(inspector.candidates)):
        candidates.add(f"Candidate {rank + 1}", partial(inspector.pick, rank), f"Alt+{rank + 1}")
    menu.add("Remove my label", remove, QKeySequence.StandardKey.Delete, "Backspace")
    menu.add("Previous chord", partial(_step_label, bench, -1), "Shift+Left")
    menu.add("Next chord", partial(_step_label, bench, 1), "Shift+Right")
    menu.add("Next place worth a listen", doubts.visit_next, "N")
    menu.separate()
    for text, kind, key in (
        ("one chord", LabelKind.CHORDS, "Shift+E"),
        ("a key", LabelKind.KEYS, "K"),
        ("a form section", LabelKind.FORM, "F"),
    ):
        menu.add(
            f"Name the selection as {text}",
            partial(_label_selection, bench, kind),
            key,
            enabled=menu.has_selection,
        )
    menu.add("Set a marker", partial(_set_marker, bench), "M")
    menu.add("Select nothing", let_go, "Esc")


def _step_label(bench: Workbench, direction: int) -> None:
    kind, current = bench.focused_label() or (LabelKind.CHORDS, None)
    from_s = current.start_s if current else bench.transport.place_s or 0.0
    onward = [label for label in bench.study.work_labels(kind) if direction * (label.start_s - from_s) > 1e-3]
    if onward:
        label = onward[0 if direction > 0 else -1]
        bench.transport.go_to_place(label.start_s)
        bench.focus_on(kind, (label.start_s, label.end_s))
        bench.reveal_playhead()


def _label_selection(bench: Workbench, kind: LabelKind) -> None:
    if bench.selection and bench.selection.version_id is None:
        grid, span_s = bench.study.grid, bench.selection.span_s
        bench.focus_on(kind, grid.snapped(span_s) if grid else span_s)
        bench.editing_asked.emit()
    else:
        bench.noted.emit("The selection has no place in the work.")


def _set_marker(bench: Workbench) -> None:
    if version := bench.transport.version:
        bench.document.apply(add_marker(bench.study, version, bench.transport.time_s))
        bench.noted.emit("Marker set. Double-click it to add a note.")
