"""The sound of some of a score's notes, taken out of a recording."""

from enum import StrEnum

import numpy as np

from syncplayer.arrays import Bools, Floats
from syncplayer.formats.pcm import Sound
from syncplayer.music.timemap import Span
from syncplayer.voices.excerpt import Excerpt, PlayedNotes
from syncplayer.voices.factorisation import RINGING_S, factorise
from syncplayer.voices.parametric import ParametricModel


class Separator(StrEnum):
    NMF = "Score-informed NMF"
    PARAMETRIC = "Parametric model"


def separated(sound: Sound, played: PlayedNotes, chosen: Bools, span_s: Span, how: Separator) -> Floats:
    """Samples by channels for some seconds. `chosen` flags the score's notes; the rest is the difference."""
    excerpt = Excerpt(sound, played, span_s, RINGING_S)
    is_chosen = chosen[played.written[excerpt.indices]]
    if not is_chosen.any():
        return excerpt.masked(np.zeros_like(excerpt.magnitudes))
    factors = (
        factorise(excerpt) if how is Separator.NMF else ParametricModel(excerpt, shares_timbre=False).fit()
    )
    return excerpt.masked(factors.mask(excerpt.claim(is_chosen)))
