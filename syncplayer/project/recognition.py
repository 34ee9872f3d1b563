"""A version's own chords and keys."""

from syncplayer.harmony.decoding import Harmony, decode, frame_evidence
from syncplayer.harmony.settings import HarmonySettings
from syncplayer.progress import Progress
from syncplayer.project.library import Library
from syncplayer.project.work import Version


def own_harmony(library: Library, version: Version, settings: HarmonySettings, progress: Progress) -> Harmony:
    harmony = decode(frame_evidence(library.hearing(version, progress), library.material(version).duration_s))
    return Harmony(harmony.chords, harmony.keys)
