"""The current versions of the methods. Raise one when the code behind it changes what it makes."""

# Of the results in a project. One with a lower number stays in use until a person asks to analyse again.
VERSION_INFO_METHOD = 3
ALIGNMENT_METHOD = 2
HARMONY_METHOD = 4
CONSENSUS_METHOD = 3
FOUND_BARS_METHOD = 2

# Of the order and timing that the score readers give. A project with a lower number is moved to the new clock
# as soon as it is analysed, because its notes come from the file each time.
SCORE_READER_VERSION = 2

# Of what is in the cache. They are part of its file names, so an older cache version is simply not found.
SOUND_CACHE_VERSION = 2
SPECTROGRAM_CACHE_VERSION = 1
POSTERIORS_CACHE_VERSION = 4
DESCRIPTOR_CACHE_VERSION = 1
PITCH_ENERGIES_CACHE_VERSION = 2
HPCP_CACHE_VERSION = 3
PROFILES_CACHE_VERSION = 1
LOUDNESS_CACHE_VERSION = 1
DYNAMICS_CACHE_VERSION = 1
BEAT_ACTIVATIONS_CACHE_VERSION = 2
NOTATION_CACHE_VERSION = 1
REPEATS_CACHE_VERSION = 1

# What a result has whose project file names no version.
FIRST_METHOD = 1


def cache_versions_text(own: int, *sources: int) -> str:
    """Join a feature's cache version and those of its sources, once any is above 1, for use in a cache
    key.
    """
    return "_".join(map(str, [own, *sources])) if max(sources, default=1) > 1 else str(own)
