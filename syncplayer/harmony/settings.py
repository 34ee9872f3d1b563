"""Which methods find chords and keys."""

from dataclasses import asdict, dataclass


@dataclass(frozen=True)
class HarmonySettings:
    recogniser: str = "network"

    @property
    def uses_network(self) -> bool:
        return self.recogniser == "network"

    def changed(self) -> dict[str, object]:
        """The settings that differ from the defaults."""
        defaults = asdict(HarmonySettings())
        return {name: value for name, value in asdict(self).items() if value != defaults[name]}
