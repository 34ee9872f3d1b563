"""How playback is to go."""

from dataclasses import dataclass

from syncplayer.music.labels import LabelLayer
from syncplayer.music.placement import Passage


@dataclass(frozen=True)
class Manner:
    """`round_ids` are the tracks that play the passage in turn. `chords`, on the axis, are sounded too:
    in both ears, or with `are_chords_apart` in the right ear and the music in the left.
    """

    speed: float = 1.0
    passage: Passage | None = None
    is_looping: bool = False
    round_ids: tuple[str, ...] = ()
    has_clicks: bool = False
    steps_back: bool = False
    chords: LabelLayer | None = None
    are_chords_apart: bool = False
