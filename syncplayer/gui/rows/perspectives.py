"""Konz's multi-perspective view: how each version's chords compare with the reference's."""

import numpy as np

from syncplayer.arrays import Floats
from syncplayer.gui.rows.agreement import Agreement
from syncplayer.gui.scene import Scene
from syncplayer.harmony.votes import agreement_with
from syncplayer.project.work import Version


def shares_like_reference(scene: Scene, versions: list[Version]) -> Floats:
    """For each unit, the share of `versions` whose chord is the reference's; NaN where none can tell."""
    votes, reference = scene.votes, scene.timeline.reference
    everyone = [reference, *versions] if reference else []
    wanted, *others = [
        scene.study.own_choices(each, votes.vocabulary, scene.options.unit) for each in everyone
    ] or [None]
    if wanted is None:
        return np.full(len(votes.borders_s) - 1, np.nan)
    return agreement_with(wanted, [each for each in others if each is not None])


class AgreementWithReference(Agreement):
    title = "All against the reference"
    height = 24

    def shares(self, scene: Scene) -> Floats:
        return shares_like_reference(
            scene, [each for each in scene.timeline.shown if each != scene.timeline.reference]
        )
