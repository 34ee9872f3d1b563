"""Every version's tempo on the axis."""

from functools import lru_cache

import numpy as np
from PySide6.QtCore import QLineF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen

from syncplayer.arrays import Floats, true_runs
from syncplayer.gui.painting import CENTRE, RIGHT, paint_legend, polygon, round_step, write
from syncplayer.gui.rows.row import Row, Spot
from syncplayer.gui.rows.rulers import paint_bar_lines
from syncplayer.gui.scene import Scene
from syncplayer.gui.theme import faded, version_colour
from syncplayer.music.timemap import RELIABLE
from syncplayer.performance.tempo import TempoCurve
from syncplayer.project.wording import place_text
from syncplayer.project.work import Version, VersionKind

_STEPS = (1, 2, 5, 10, 20, 50, 100, 200, 500, 1000)
_MANY = 12


class TempoPlot(Row):
    height = 0

    def _performers(self, scene: Scene) -> list[tuple[int, Version]]:
        shown = list(enumerate(scene.timeline.shown))
        return [
            (index, version) for index, version in shown if version.kind is not VersionKind.SCORE
        ] or shown

    def _limits(self, scene: Scene) -> tuple[float, float]:
        """The same at every zoom, and not stretched by a single fermata or slip."""
        return _limits(
            tuple(curve for _, version in self._performers(scene) for curve in scene.study.tempo(version))
        )

    def _levels(self, rect: QRectF, scene: Scene) -> list[tuple[float, float]]:
        low, high = self._limits(scene)
        step = round_step(28 * (high - low) / rect.height(), _STEPS)
        levels = [
            (value, rect.bottom() - (value - low) / (high - low) * rect.height())
            for value in np.arange(0, high, step)
        ]
        return [(value, y) for value, y in levels if rect.top() + 6 < y < rect.bottom() - 6]

    def paint_header(self, painter: QPainter, rect: QRectF, scene: Scene) -> None:
        axis = scene.study.work.axis
        title = "Beats per minute" if scene.study.grid or not axis else f"% of {axis.name}’s tempo"
        entries = [(version_colour(index), f"— {version.name}") for index, version in self._performers(scene)]
        paint_legend(painter, rect, title, entries, scene)
        for value, y in self._levels(rect, scene):
            write(
                painter,
                QRectF(rect.right() - 36, y - 8, 38, 16),
                f"{value:g}",
                scene.theme.faint_ink,
                scene.small_font,
                RIGHT,
            )

    def paint(self, painter: QPainter, rect: QRectF, scene: Scene) -> None:
        paint_bar_lines(painter, rect, scene)
        painter.setPen(faded(scene.theme.line, 0.7))
        painter.drawLines([QLineF(rect.left(), y, rect.right(), y) for _, y in self._levels(rect, scene)])
        performers, limits = self._performers(scene), self._limits(scene)
        if not any(scene.study.tempo(version) for _, version in performers):
            write(
                painter,
                rect,
                "Tempo curves appear once the versions are aligned.",
                scene.theme.faint_ink,
                scene.font,
                CENTRE,
            )
        for index, version in sorted(performers, key=lambda each: each[1].id == scene.current_id):
            is_current, is_crowded = (
                version.id == scene.current_id,
                len(performers) > _MANY and not scene.is_figure,
            )
            painter.setRenderHint(QPainter.RenderHint.Antialiasing, is_current or not is_crowded)
            colour = faded(
                version_colour(index), 1 if is_current or scene.is_figure else 0.3 if is_crowded else 0.65
            )
            for xs, tempi, reliability in self._lines(
                scene, version, 10 if is_crowded and not is_current else 2
            ):
                ys = np.interp(tempi, limits, (rect.bottom(), rect.top()))
                if is_crowded and not is_current:
                    painter.setPen(QPen(colour, 0))
                    painter.drawPolyline(polygon(xs, ys))
                else:
                    _paint_line(painter, xs, ys, reliability, colour, is_current, scene)

    def _lines(self, scene: Scene, version: Version, spacing: int) -> list[tuple[Floats, Floats, Floats]]:
        """The x, tempo and reliability of the visible points, no closer than `spacing`."""
        lines = []
        for curve in scene.study.tempo(version):
            for segment in scene.timeline.projection(None):
                xs = scene.x_at(np.interp(curve.places_s, segment.places_s, segment.times_s))
                first, stop = np.searchsorted(
                    curve.places_s, [segment.place_at(each) for each in scene.across]
                )
                kept = np.arange(max(first - 1, 0), min(stop + 1, len(xs)))
                kept = kept[np.diff(xs[kept] // spacing, prepend=-1e9) > 0]
                lines.append((xs[kept], curve.tempi[kept], curve.reliability[kept]))
        return lines

    def _tempi_at(self, spot: Spot) -> list[tuple[Version, float]]:
        place_s = None if spot.is_in_header else spot.on(None)
        return [
            (version, float(np.interp(place_s, curve.places_s, curve.tempi)))
            for _, version in self._performers(spot.scene)
            for curve in spot.scene.study.tempo(version)
            if place_s is not None and curve.places_s[0] <= place_s <= curve.places_s[-1]
        ]

    def _nearest_first(self, spot: Spot) -> list[tuple[Version, float]]:
        low, high = self._limits(spot.scene)
        return sorted(
            self._tempi_at(spot), key=lambda each: abs(each[1] - (high - spot.share_down * (high - low)))
        )

    def tooltip(self, spot: Spot) -> str:
        unit = "" if spot.scene.study.grid else " %"
        lines = [f"{version.name}: {tempo:.0f}{unit}" for version, tempo in self._nearest_first(spot)[:_MANY]]
        return "\n".join([place_text(spot.scene.study, spot.on(None) or 0), *lines]) if lines else ""

    def click(self, spot: Spot) -> None:
        if nearest := self._nearest_first(spot):
            self.bench.transport.go_to_place(spot.on(None) or 0, plays=True, version=nearest[0][0])


@lru_cache(maxsize=2)
def _limits(curves: tuple[TempoCurve, ...]) -> tuple[float, float]:
    tempi = [curve.tempi for curve in curves]
    low, high = np.percentile(np.concatenate(tempi), [0.3, 99.5]) if tempi else (50, 150)
    margin = max(0.1 * (high - low), 0.05 * high)
    return max(float(low - margin), 0.0), float(high + margin)


def _paint_line(
    painter: QPainter,
    xs: Floats,
    ys: Floats,
    reliability: Floats,
    colour: QColor,
    is_bold: bool,
    scene: Scene,
) -> None:
    is_sure = np.minimum(reliability[:-1], reliability[1:]) >= RELIABLE
    for style, flags in ((Qt.PenStyle.SolidLine, is_sure), (Qt.PenStyle.DotLine, ~is_sure)):
        # Wide pens are very slow on screen; a hairline drawn twice looks the same.
        painter.setPen(QPen(colour, 1.2 if scene.is_figure else 0, style))
        for start, stop in true_runs(flags):
            line = polygon(xs[start : stop + 1], ys[start : stop + 1])
            for repeat in range(1 if scene.is_figure else round(scene.density * (1 + is_bold))):
                painter.drawPolyline(line.translated(0, repeat / scene.density))
