"""What the Bars menu and the row of bars can do."""

from collections.abc import Callable
from functools import partial

from syncplayer.gui.state.workbench import Workbench
from syncplayer.gui.widgets.dialogs import Field
from syncplayer.music.bars import Metre
from syncplayer.project.edits.bar_edits import (
    change_bars,
    remove_bar_line,
    set_metre_throughout,
    tap,
)
from syncplayer.project.edits.found_bar_edits import (
    has_written_bars,
    scale_bars,
    shift_bars,
    start_finding,
    stop_finding,
)
from syncplayer.project.model.project import Edit, Project
from syncplayer.project.model.study import Study
from syncplayer.rhythm.hints import SHORTEST_RUN

FIND_BARS = "Find bars"
# What can be said about all found bars at once, each with its key.
FOUND_BAR_EDITS: dict[str, tuple[Callable[[Study], Edit], str]] = {
    "Bars twice as long": (partial(scale_bars, factor=2), "Ctrl+Shift+Up"),
    "Bars half as long": (partial(scale_bars, factor=0.5), "Ctrl+Shift+Down"),
    "Bar lines a beat earlier": (partial(shift_bars, beats=-1), "Ctrl+Shift+Left"),
    "Bar lines a beat later": (partial(shift_bars, beats=1), "Ctrl+Shift+Right"),
    "Keep only the marked bars": (stop_finding, ""),
}


def can_find_bars(study: Study) -> bool:
    return study.work.axis is not None and not (study.bar_finding or has_written_bars(study))


def find_bars(bench: Workbench) -> None:
    bench.edit(lambda: start_finding(bench.study))


def edit_found_bars(bench: Workbench, text: str) -> None:
    bench.edit(lambda: FOUND_BAR_EDITS[text][0](bench.study))


def tap_at_playhead(bench: Workbench, is_downbeat: bool) -> None:
    transport = bench.transport
    transport.refresh()
    if transport.version is None:
        return
    bench.document.apply(tap(bench.study, transport.version, transport.time_s, is_downbeat=is_downbeat))
    if is_downbeat and not has_written_bars(bench.study) and (marks := bench.study.work.bar_marks):
        advice = "Ctrl+B sets the metre."
        if marks.finding:
            advice = "The other bars fit themselves to them. Tap again wherever one is wrong."
        elif len(marks.marks) < SHORTEST_RUN:
            advice = f"After {SHORTEST_RUN} in a row the others are found. Shift+B takes one away."
        bench.noted.emit(f"Bars marked: {len(marks.marks)}. {advice}")


def remove_nearest_bar_line(bench: Workbench) -> None:
    if version := bench.transport.version:
        bench.document.apply(remove_bar_line(bench.study, version, bench.transport.time_s))


def ask_about_bars(bench: Workbench) -> None:
    """Ask for the number of the bar at the playhead, the metre and the upbeat."""
    study, grid, place_s = bench.study, bench.study.grid, bench.transport.place_s or 0.0
    if grid is None:
        return
    bar = grid.bars[grid.index_at(place_s)]
    scopes = {"All bars": True, f"From bar {bar.number} on": False}
    fields = {
        "number": Field(
            f"Bar {bar.number} gets the number", int(grid.counts[grid.index_at(place_s)]), limits=(0, 99999)
        ),
        "metre": Field("Metre", str(bar.metre)),
        "beats": Field("Beats counted in a bar", bar.metre.beats, limits=(1, 32)),
        "is_throughout": Field("The metre holds for", not has_written_bars(study), scopes),
        "upbeat": Field("The piece’s upbeat, in beats", round(grid.upbeat, 2), limits=(0, 31), decimals=2),
    }
    if not (answers := bench.dialogs.fill_in("Bars", fields)):
        return
    changed = {name: value for name, value in answers.items() if value != fields[name].value}
    metre, drafts = None, Project(study.work, study.results)
    if changed.keys() & {"metre", "beats"}:
        metre = Metre.parse(answers["metre"], changed.get("beats", 0))
    if metre and answers["is_throughout"]:
        drafts.apply(set_metre_throughout(study, metre))
        metre = None
    if metre or changed.keys() & {"number", "upbeat"}:
        drafts.apply(change_bars(drafts.study, place_s, changed.get("number"), metre, changed.get("upbeat")))
    bench.document.apply(Edit("Change the bars", drafts.work))
