"""Which rows each part of the window has."""

from syncplayer.gui.rows.lane import COMPACT_HEIGHT, PERSPECTIVES_HEIGHT, TALLEST_HEIGHT, USUAL_HEIGHT, Lane
from syncplayer.gui.rows.perspectives import AgreementWithReference
from syncplayer.gui.rows.row import Row
from syncplayer.gui.rows.work_rows import Agreement, Markers, WorkLabels
from syncplayer.gui.workbench import Workbench
from syncplayer.music.labels import LabelKind

# With more versions than this, lanes are compact even unasked.
_MANY_VERSIONS = 12


def work_rows(bench: Workbench) -> list[Row]:
    """Markers and form take room only once there are some."""
    study = bench.study
    rows: list[Row] = [Markers(bench)] if study.work.markers else []
    for kind in (LabelKind.FORM, LabelKind.KEYS, LabelKind.CHORDS):
        if kind is not LabelKind.FORM or study.work.labels(kind):
            rows.append(WorkLabels(bench, kind))
    return [*rows, Agreement(bench)]


def lane_rows(bench: Workbench, room: int) -> list[Row]:
    """Lanes fill the room; they turn compact if that saves scrolling."""
    shown, options = bench.timeline.shown, bench.options
    footer: list[Row] = [AgreementWithReference(bench)] * options.has_perspectives
    extra = PERSPECTIVES_HEIGHT * options.has_perspectives
    share = (room - sum(row.height for row in footer)) // max(len(shown), 1) - extra
    if options.is_compact or len(shown) > _MANY_VERSIONS:
        height = COMPACT_HEIGHT
    else:
        height = min(share, TALLEST_HEIGHT) if share >= COMPACT_HEIGHT + 8 else USUAL_HEIGHT
    return [*(Lane(bench, version, index, height + extra) for index, version in enumerate(shown)), *footer]
