"""Everything about a work that a person chose or made. Analysis never changes it.

A `Work` is an immutable value: an edit makes a new one, and undoing it goes back to the old.
"""

import hashlib
from dataclasses import dataclass, field, replace
from enum import StrEnum
from functools import cached_property
from pathlib import Path

from syncplayer.harmony.settings import HarmonySettings
from syncplayer.music.bars import BarMark, Metre
from syncplayer.music.labels import LabelKind, LabelLayer


class VersionKind(StrEnum):
    RECORDING = "recording"
    PERFORMANCE = "performance"  # MIDI as somebody played it
    SCORE = "score"


@dataclass(frozen=True)
class Version:
    """`tuning_hz` and `transposition` (semitones above the axis) are None unless a person set them."""

    id: str
    name: str
    path: Path
    content_hash: str
    kind: VersionKind
    is_hidden: bool = False
    tuning_hz: float | None = None
    transposition: int | None = None


@dataclass(frozen=True)
class Layer:
    """A person's labels: on the axis and at its pitch, or on the clock and at the pitch of one version."""

    name: str
    labels: LabelLayer
    version_id: str | None = None


@dataclass(frozen=True)
class Anchor:
    """A time in a version that a person has pinned to a place on the axis."""

    version_id: str
    time_s: float
    place_s: float


@dataclass(frozen=True)
class Marker:
    """A note at a moment of the axis, or of one version."""

    time_s: float
    text: str
    version_id: str | None = None


@dataclass(frozen=True)
class BarMarks:
    """Downbeats on one version's clock, which give a work without a score its bars."""

    version_id: str
    marks: tuple[BarMark, ...]
    metre: Metre = field(default_factory=Metre)


@dataclass(frozen=True)
class Work:
    """`axis_id` names the version whose time is the common axis; None until that has been chosen."""

    versions: tuple[Version, ...] = ()
    axis_id: str | None = None
    layers: tuple[Layer, ...] = ()
    anchors: tuple[Anchor, ...] = ()
    markers: tuple[Marker, ...] = ()
    bar_marks: BarMarks | None = None
    settings: HarmonySettings = field(default_factory=HarmonySettings)

    def version(self, version_id: str | None) -> Version | None:
        return next((version for version in self.versions if version.id == version_id), None)

    @property
    def axis(self) -> Version | None:
        return self.version(self.axis_id)

    @property
    def score(self) -> Version | None:
        scores = [version for version in self.versions if version.kind is VersionKind.SCORE]
        return self.axis if self.axis in scores else next(iter(scores), None)

    @property
    def has_work_on_axis(self) -> bool:
        on_axis: list[Layer | Marker] = [*(layer for layer in self.layers if layer.labels), *self.markers]
        return bool(self.anchors) or any(each.version_id is None for each in on_axis)

    @cached_property
    def layers_digest(self) -> str:
        return hashlib.sha256(repr(self.layers).encode()).hexdigest()

    def labels(self, kind: LabelKind, version_id: str | None = None) -> LabelLayer:
        """The first layer of a kind on a clock: the one that counts, and that edits go to."""
        found = self._layer_index(kind, version_id)
        return LabelLayer(kind) if found is None else self.layers[found].labels

    def with_labels(self, labels: LabelLayer, version_id: str | None = None) -> "Work":
        layers, found = list(self.layers), self._layer_index(labels.kind, version_id)
        if found is None:
            layers.append(Layer(labels.kind.capitalize(), labels, version_id))
        else:
            layers[found] = replace(layers[found], labels=labels)
        return replace(self, layers=tuple(layers))

    def with_version(self, changed: Version) -> "Work":
        return replace(
            self, versions=tuple(changed if each.id == changed.id else each for each in self.versions)
        )

    def _layer_index(self, kind: LabelKind, version_id: str | None) -> int | None:
        wanted = (kind, version_id)
        return next(
            (i for i, layer in enumerate(self.layers) if (layer.labels.kind, layer.version_id) == wanted),
            None,
        )
