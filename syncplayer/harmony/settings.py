"""Which methods find chords and keys. The analysis dialog and the command line are made from these fields."""

from dataclasses import dataclass, field, fields
from typing import Any

from syncplayer.errors import SyncPlayerError

RECOGNISERS = {
    "network": "SyncPlayer’s network",
    "binary": "Binary templates",
    "averaged": "Averaged templates",
    "gaussian": "Gaussians",
    "hmm-binary": "HMM, binary templates",
    "hmm-averaged": "HMM, averaged templates",
    "hmm-gaussian": "HMM, Gaussians",
    "hmm-trained": "HMM, Gaussians, trained transitions",
    "harte-aes": "Harte, frame by frame",
    "harte-hcdf": "Harte, between harmonic changes",
    "harte-hcdfa": "Harte, between clear harmonic changes",
    "gomez": "Gómez, triad profiles",
}
CHROMAS = {
    "learned": "Learned by the network",
    **{name: name.upper() for name in ("cp", "clp", "cens", "crp", "cisp", "stft", "cqt", "iirt")},
    "harte": "Harte’s tuned chromagram",
    "hpcp": "HPCP",
    "thpcp": "THPCP",
    "score": "From the aligned score",
    "annotation": "From people’s chord labels",
}
KEY_METHODS = {
    "network": "SyncPlayer’s network",
    "temperley-1999": "Temperley 1999",
    "temperley-2005": "Temperley 2005",
    "krumhansl": "Krumhansl",
    "diatonic": "Diatonic",
    "triad": "Tonic triad",
    "chai": "Chai",
    "average": "Gómez’s average",
    "trained": "Trained profiles",
}
_VOCABULARIES = {
    24: "24: major and minor",
    27: "27: and diminished sevenths",
    40: "40: triads",
    91: "91: sevenths",
}
_UNITS = {unit: unit.capitalize() for unit in ("frame", "beat", "half bar", "bar")}
_ADAPTATIONS = {"three": "Three main chords", "all": "All seven chords", "none": "None"}
_FUSIONS = {"average": "Average of what is heard", "vote": "Majority vote"}
_TRAINED = {"averaged", "gaussian", "hmm-averaged", "hmm-gaussian", "hmm-trained"}
CHROMA_FIELDS = (
    "chroma",
    "compression",
    "pitch_weighting",
    "median_frames",
    "harmonics",
    "whitening",
    "transient_mask",
)


def _setting(default: Any, caption: str, **rule: object) -> Any:
    return field(default=default, metadata={"caption": caption, **rule})


@dataclass(frozen=True, kw_only=True)
class HarmonySettings:
    """docs/harmony.md explains each. `model` is the text of a file written by `train`, or empty."""

    recogniser: str = _setting("network", "Chord recogniser", choices=RECOGNISERS)
    chroma: str = _setting("learned", "Chroma", choices=CHROMAS)
    compression: float = _setting(0.0, "Compression (0 for none)", limits=(0, 1e9))
    pitch_weighting: bool = _setting(False, "Weight pitches around middle C")
    median_frames: int = _setting(1, "Median filter, in tenths of a second", limits=(1, 101))
    harmonics: int = _setting(1, "HPCP harmonics", limits=(1, 16))
    whitening: bool = _setting(False, "HPCP whitening")
    transient_mask: bool = _setting(False, "HPCP transient mask")
    vocabulary: int = _setting(24, "Chords", choices=_VOCABULARIES)
    unit: str = _setting("frame", "One chord per", choices=_UNITS)
    stay_probability: float = _setting(0.0, "HMM self-transition (0 for the usual)", limits=(0, 1 - 1e-10))
    max_distance: float = _setting(2.0, "Label only below cosine distance γ", limits=(0, 2))
    keys: str = _setting("network", "Keys", choices=KEY_METHODS)
    key_adaptation: str = _setting("three", "Polyphonic adaptation", choices=_ADAPTATIONS)
    key_window_s: float = _setting(10.0, "Key window in seconds", limits=(1, 21600))
    fusion: str = _setting("average", "The work’s chords", choices=_FUSIONS)
    vote_threshold: float = _setting(0.0, "Keep votes above the share ν", limits=(0, 1))
    model: str = ""

    def __post_init__(self) -> None:
        for each in fields(self):
            value, rule = getattr(self, each.name), each.metadata
            if isinstance(each.default, float) and type(value) is int:
                object.__setattr__(self, each.name, value := float(value))
            if "choices" in rule and value not in list(rule["choices"]):
                raise SyncPlayerError(
                    f"{each.name} cannot be “{value}”; choose from {', '.join(map(str, rule['choices']))}"
                )
            if not isinstance(value, type(each.default)):
                raise SyncPlayerError(
                    f"{each.name} must be of type {type(each.default).__name__}, not “{value}”"
                )
            if "limits" in rule and not rule["limits"][0] <= value <= rule["limits"][1]:
                raise SyncPlayerError(
                    f"{each.name} must be between {rule['limits'][0]:g} and {rule['limits'][1]:.12g}"
                )

    @property
    def needs_model(self) -> bool:
        return self.recogniser in _TRAINED or self.keys == "trained"

    @property
    def needs_axis(self) -> bool:
        """Whether a version's own chords depend on where it lies in the work."""
        return self.unit != "frame" or self.chroma in ("score", "annotation")

    def changed(self) -> dict[str, Any]:
        """The settings that differ from the defaults."""
        return {
            each.name: getattr(self, each.name)
            for each in fields(self)
            if getattr(self, each.name) != each.default
        }


PRESETS = {
    "default": HarmonySettings(),
    "konz": HarmonySettings(recogniser="binary", chroma="clp", unit="bar", fusion="vote", vote_threshold=0.5),
    "konz-hmm": HarmonySettings(recogniser="hmm-trained", chroma="clp", fusion="vote"),
    "schuberth": HarmonySettings(
        recogniser="hmm-gaussian", chroma="cqt", compression=1e4, pitch_weighting=True
    ),
    "schuberth-templates": HarmonySettings(
        recogniser="hmm-binary", chroma="cqt", compression=10, pitch_weighting=True
    ),
    "harte": HarmonySettings(recogniser="harte-hcdfa", chroma="harte", vocabulary=40),
    "gomez": HarmonySettings(recogniser="gomez", chroma="hpcp", keys="temperley-1999"),
}
