"""A work together with what is known about it: the questions that views and exports ask."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from syncplayer.arrays import Floats, Ints
from syncplayer.harmony.results import Candidate, Harmony
from syncplayer.harmony.vocabulary import Vocabulary
from syncplayer.harmony.votes import Unit, Votes, unit_borders_s, unit_choices
from syncplayer.music.bars import BarGrid
from syncplayer.music.chord import parse_harte
from syncplayer.music.key import parse_key
from syncplayer.music.labels import LabelKind, LabelLayer, spelled_for_keys
from syncplayer.music.naming import in_key
from syncplayer.music.pitch import pitch_class
from syncplayer.music.placement import Placement, ReducedSide
from syncplayer.project.model.barred_study import BarredStudy
from syncplayer.project.model.results import (
    Consensus,
    digest,
    features_id,
    harmony_result_key,
    is_outdated,
    pins_of,
)
from syncplayer.project.model.work import Version, VersionKind


@dataclass(frozen=True, eq=False)
class Study(BarredStudy):
    """Immutable, so any thread may read it. What is not analysed yet is None or empty.

    Its bases answer for placements and bars; here are the chords, keys and votes.
    """

    @cached_property
    def is_outdated(self) -> bool:
        """Whether any result in use was made by an older method."""
        of_work = self.consensus_result, self.found_bars
        return any(map(self.has_outdated_results, self.work.versions)) or any(map(is_outdated, of_work))

    def key_text_at(self, place_s: float, semitones: int = 0) -> str | None:
        key = self.work_labels(LabelKind.KEYS).at(place_s)
        return str(parse_key(key.text).transposed(semitones)) if key else None

    @cached_property
    def contributing_versions(self) -> list[Version]:
        """The versions that have a say in the work's harmony."""
        placed = [v for v in self.work.versions if self.own_harmony(v) and self.placement(v).time_map]
        return [version for version in placed if not self.is_reduced(version)] or placed

    def is_reduced(self, version: Version) -> bool:
        """Whether it is a score with only some of the notes, which cannot speak for the harmony."""
        version_info = self.version_info(version)
        if version_info and version_info.is_single_line:
            return True
        if version.id != self.work.axis_id:
            return self.placement(version).reduced_side is ReducedSide.VERSION
        return self._is_axis_reduced

    @cached_property
    def _is_axis_reduced(self) -> bool:
        others = [each for version_id, each in self._placements.items() if version_id != self.work.axis_id]
        return sum(each.reduced_side is ReducedSide.AXIS for each in others) > len(others) / 2

    @cached_property
    def voters(self) -> list[Version]:
        """A score votes only when there is nothing else."""
        return [
            each for each in self.contributing_versions if each.kind is not VersionKind.SCORE
        ] or self.contributing_versions

    @cached_property
    def consensus_result_key(self) -> str:
        contributing_versions = sorted(
            (
                harmony_result_key(self.work, v),
                str(v.transposition),
                pins_of(self.work, v),
                self._method_versions(v),
                self.placement(v).time_map.checksum,
            )
            for v in self.contributing_versions
        )
        return digest(
            self.work.axis and features_id(self.work.axis),
            contributing_versions,
            self.work.bar_marks,
            self.work.metre_overrides,
            self.found_bars and (self.is_finding_bars, self.found_bars.method_version),
        )

    @cached_property
    def consensus_result(self) -> Consensus | None:
        """While the work's harmony is being redone, the latest on the same axis stands in."""
        if current := self.results.consensuses.get(self.consensus_result_key):
            return current
        axis_features_id = self.work.axis and features_id(self.work.axis)
        return next(
            (
                c
                for c in reversed(list(self.results.consensuses.values()))
                if c.axis_features_id == axis_features_id
            ),
            None,
        )

    @property
    def consensus(self) -> Harmony | None:
        return self.consensus_result.harmony if self.consensus_result else None

    def work_labels(self, kind: LabelKind) -> LabelLayer:
        """On the axis and at its pitch: people's labels over the computed ones."""
        return self._work_labels[kind]

    @cached_property
    def _work_labels(self) -> dict[LabelKind, LabelLayer]:
        layers = {kind: _of_kind(self.consensus, kind).overlaid(self.work.labels(kind)) for kind in LabelKind}
        if self.work.labels(LabelKind.KEYS):
            layers[LabelKind.CHORDS] = spelled_for_keys(layers[LabelKind.CHORDS], layers[LabelKind.KEYS])
        return layers

    def peoples_labels(self, version: Version, kind: LabelKind) -> LabelLayer:
        """On a version's clock and at its pitch: those made for it, over those made for the work."""
        placement = self.placement(version)
        of_work = placement.time_map.labels_to_times(
            self.work.labels(kind).transposed(placement.transposition)
        )
        return of_work.overlaid(self.work.labels(kind, version.id))

    def best_labels(self, version: Version, kind: LabelKind) -> LabelLayer:
        """On a version's clock and at its pitch: people's labels, else the work's, else its own."""
        placement = self.placement(version)
        computed = _of_kind(self.consensus, kind).transposed(placement.transposition)
        labels = _of_kind(self.own_harmony(version), kind)
        labels = labels.overlaid(placement.time_map.reliable.labels_to_times(computed))
        labels = labels.overlaid(self.peoples_labels(version, kind))
        if kind is LabelKind.CHORDS:
            return spelled_for_keys(labels, self.best_labels(version, LabelKind.KEYS))
        return labels

    def candidates(self, place_s: float, semitones: int = 0) -> list[Candidate]:
        """The likeliest chords at a place, moved by `semitones` and spelled for the key there."""
        consensus, key_text = self.consensus, self.key_text_at(place_s, semitones)
        ranked = (
            consensus.candidates[consensus.chords.indices_between(place_s, place_s + 1e-6)]
            if consensus
            else ()
        )
        return [
            each._replace(text=str(in_key(each.text, semitones, key_text)))
            for each in (ranked[0] if ranked else ())
        ]

    def votes(self, vocabulary: Vocabulary, unit: Unit) -> Votes:
        """The performances' own chords on the axis."""
        if (vocabulary, unit) not in self._votes:
            borders_s = unit_borders_s(unit, self.grid, self.axis_duration_s)
            rows = [self.own_choices(version, vocabulary, unit) for version in self.voters]
            self._votes[vocabulary, unit] = self._as_votes(rows, borders_s, vocabulary)
        return self._votes[vocabulary, unit]

    def votes_between(self, borders_s: Floats, vocabulary: Vocabulary) -> Votes:
        """Like `votes`, for any stretches of the axis. These are not remembered."""
        rows = [
            _choices_between(own, self.placement(version), borders_s, vocabulary)
            for version in self.voters
            if (own := self.own_harmony(version))
        ]
        return self._as_votes(rows, borders_s, vocabulary)

    def _as_votes(self, rows: Sequence[Ints | None], borders_s: Floats, vocabulary: Vocabulary) -> Votes:
        choices = np.array(rows, dtype=int).reshape(len(self.voters), len(borders_s) - 1)
        return Votes(borders_s, vocabulary, [version.id for version in self.voters], choices)

    def own_choices(self, version: Version, vocabulary: Vocabulary, unit: Unit) -> Ints | None:
        """One version's chord in each unit of the axis, whether or not it votes."""
        if (own := self.own_harmony(version)) is None:
            return None
        return _choices(own, self.placement(version), unit, self.grid, self.axis_duration_s, vocabulary)

    @cached_property
    def _votes(self) -> dict[tuple[Vocabulary, Unit], Votes]:
        return {}

    @cached_property
    def bass_line(self) -> Floats:
        """Rows of start, end and pitch on the axis: the lowest written note, else the bass of the chords."""
        version_info = self.version_info(self.work.axis) if self.work.axis else None
        if version_info and version_info.bass_line and self.work.axis and not self.is_reduced(self.work.axis):
            return np.array(version_info.bass_line)
        basses = ((label, parse_harte(label.text).bass_note) for label in self.work_labels(LabelKind.CHORDS))
        return np.array(
            [(each.start_s, each.end_s, pitch_class(bass)) for each, bass in basses if bass is not None]
        ).reshape(-1, 3)


def _of_kind(harmony: Harmony | None, kind: LabelKind) -> LabelLayer:
    return harmony.of(kind) if harmony else LabelLayer(kind)


# Every edit makes a new study from mostly the same results, so what is derived from those is remembered.


@lru_cache(maxsize=256)
def _choices(
    harmony: Harmony,
    placement: Placement,
    unit: Unit,
    grid: BarGrid | None,
    duration_s: float,
    vocabulary: Vocabulary,
) -> Ints:
    return _choices_between(harmony, placement, unit_borders_s(unit, grid, duration_s), vocabulary)


def _choices_between(
    harmony: Harmony, placement: Placement, borders_s: Floats, vocabulary: Vocabulary
) -> Ints:
    return unit_choices(harmony.chords, placement.from_axis, -placement.transposition, borders_s, vocabulary)
