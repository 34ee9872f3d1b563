"""The first part of a study: what is known of each version, and where it lies on the axis."""

from dataclasses import dataclass
from functools import cached_property, lru_cache

from syncplayer.formats.labels.fingerprints import Fingerprint
from syncplayer.formats.pcm import Sound
from syncplayer.harmony.results import Harmony
from syncplayer.music.placement import SAME_PIECE_COVERAGE, Placement
from syncplayer.music.timemap import TimeMap
from syncplayer.project.model.method_versions import FIRST_METHOD
from syncplayer.project.model.results import (
    Alignment,
    Results,
    VersionInfo,
    alignment_result_key,
    features_id,
    harmony_result_key,
    is_outdated,
    pins_of,
)
from syncplayer.project.model.work import Version, Work

_UNPLACED = Placement(TimeMap())


@dataclass(frozen=True, eq=False)
class PlacedStudy:
    """See `Study`."""

    work: Work
    results: Results

    def version_info(self, version: Version) -> VersionInfo | None:
        return self.results.version_infos.get(features_id(version))

    def sound(self, version: Version) -> Sound | None:
        return self.results.sounds.get(version.content_hash)

    def fingerprint(self, version: Version) -> Fingerprint | None:
        return self.results.fingerprints.get(version.content_hash)

    def problem(self, version: Version) -> str | None:
        return self.results.problems.get((version.path, version.content_hash))

    def file_notice(self, version: Version) -> str | None:
        """What is wrong with the version's file, even if a copy of its sound in the cache still serves."""
        return self.results.file_notices.get((version.path, version.content_hash))

    def has_file(self, version: Version) -> bool:
        """False until that has been checked."""
        return self.results.file_notices.get((version.path, version.content_hash), "") is None

    def duration_s(self, version: Version) -> float:
        known = self.version_info(version) or self.sound(version)
        return known.duration_s if known else 0.0

    @cached_property
    def axis_duration_s(self) -> float:
        return self.duration_s(self.work.axis) if self.work.axis else 0.0

    def own_harmony(self, version: Version) -> Harmony | None:
        return self.results.harmonies.get(harmony_result_key(self.work, version))

    def alignment(self, version: Version) -> Alignment | None:
        """The alignment that meets the most of the version's pins and no others."""
        return self._alignments[version.id]

    @cached_property
    def _alignments(self) -> dict[str, Alignment | None]:
        found: dict[str, Alignment | None] = dict.fromkeys(version.id for version in self.work.versions)
        if axis := self.work.axis:
            for version in self.work.versions:
                pins = set(pins_of(self.work, version))
                known = self.results.alignments.get(alignment_result_key(version, axis), ())
                found[version.id] = max(
                    (a for a in known if pins >= set(a.pins)), key=lambda a: len(a.pins), default=None
                )
            found[axis.id] = _own_alignment(self.axis_duration_s) if self.axis_duration_s else None
        return found

    def is_aligned(self, version: Version) -> bool:
        alignment = self.alignment(version)
        return alignment is not None and (
            version.id == self.work.axis_id or alignment.pins == pins_of(self.work, version)
        )

    def placement(self, version: Version) -> Placement:
        """The version's place on the axis; nowhere until it is aligned, and for a different piece."""
        return self._placements.get(version.id, _UNPLACED)

    @cached_property
    def _placements(self) -> dict[str, Placement]:
        aligned = ((version, self.alignment(version)) for version in self.work.versions)
        return {
            v.id: alignment.placement
            for v, alignment in aligned
            if alignment and not self.is_different_piece(v)
        }

    def coverage(self, version: Version) -> float:
        """The fraction of the version that is reliably aligned; none of one that is doubted."""
        alignment, duration_s = self.alignment(version), self.duration_s(version)
        if not (alignment and duration_s) or (
            alignment.placement.is_doubted and self.is_different_piece(version)
        ):
            return 0.0
        return min(alignment.placement.time_map.reliable.covered_s / duration_s, 1.0)

    def is_different_piece(self, version: Version) -> bool:
        """Whether the program takes it for one, and no person has said otherwise by word or pin."""
        alignment = self.alignment(version)
        if alignment is None or version.is_same_piece or pins_of(self.work, version):
            return False
        if alignment.method_version == FIRST_METHOD:  # It stored no verdict.
            return self._shares_too_little(version, alignment)
        return alignment.placement.is_doubted or not alignment.placement.time_map

    def _shares_too_little(self, version: Version, alignment: Alignment) -> bool:
        """Little of the version is on the axis and little of the axis in it; an excerpt fails only one."""
        placement = alignment.placement
        return not placement.time_map or (
            placement.time_map.reliable.covered_s < SAME_PIECE_COVERAGE * self.duration_s(version)
            and placement.from_axis.covered_s < SAME_PIECE_COVERAGE * self.axis_duration_s
        )

    def has_no_match(self, version: Version) -> bool:
        """Whether it counts as the same piece, and yet the finished alignment places nothing of it."""
        is_finished = self.is_aligned(version) and not self.needs_new_alignment(version)
        return is_finished and not self.is_different_piece(version) and not self.placement(version).time_map

    def needs_new_alignment(self, version: Version) -> bool:
        """Whether it is to be aligned from the start, rather than only around new pins."""
        alignment = self.alignment(version)
        if alignment is None or self.results.is_due(alignment):
            return True
        # The first method kept no usable attempt at what it took for another piece.
        is_newly_pinned = not alignment.pins and bool(pins_of(self.work, version))
        return alignment.method_version == FIRST_METHOD and (
            version.is_same_piece or (is_newly_pinned and self._shares_too_little(version, alignment))
        )

    def _own_results(self, version: Version) -> tuple[VersionInfo | None, Alignment | None, Harmony | None]:
        return self.version_info(version), self.alignment(version), self.own_harmony(version)

    def _method_versions(self, version: Version) -> tuple[int, ...]:
        """Those of the version's results, for the result keys of what is made from them."""
        return tuple(each.method_version if each else 0 for each in self._own_results(version))

    def has_outdated_results(self, version: Version) -> bool:
        return any(map(is_outdated, self._own_results(version)))


@lru_cache(maxsize=8)
def _own_alignment(duration_s: float) -> Alignment:
    return Alignment((), Placement(TimeMap.identity(duration_s)))
