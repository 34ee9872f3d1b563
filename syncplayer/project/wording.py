"""Times, places and findings in a musician's words."""

from syncplayer.music.pitch import CONCERT_A_HZ
from syncplayer.music.timemap import Span
from syncplayer.project.study import Study
from syncplayer.project.work import Version


def clock_text(time_s: float, decimals: int = 0) -> str:
    minutes, seconds = divmod(round(max(time_s, 0), decimals), 60)
    hours, minutes = divmod(int(minutes), 60)
    lead = f"{hours}:{minutes:02d}" if hours else str(minutes)
    return f"{lead}:{seconds:0{2 + decimals + bool(decimals)}.{decimals}f}"


def place_text(study: Study, place_s: float, separator: str = ", ") -> str:
    if study.grid is None:
        return clock_text(place_s, 1)
    bar, beat = study.grid.position_at(place_s)
    return f"Bar {bar.number}{_pass_text(bar.pass_number)}{separator}beat {min(int(beat + 0.01), int(bar.beat_numbers[-1]))}"


def span_text(study: Study, span_s: Span) -> str:
    if study.grid is None:
        return f"{clock_text(span_s[0])}–{clock_text(span_s[1])}"
    first, last = (study.grid.bars[study.grid.index_at(place_s)] for place_s in (span_s[0], max(span_s[1] - 0.02, span_s[0])))
    numbers = f"Bar {first.number}" if first.number == last.number else f"Bars {first.number}–{last.number}"
    return numbers + _pass_text(first.pass_number)


def _pass_text(pass_number: int) -> str:
    return "" if pass_number == 1 else f" ({pass_number}{ {2: 'nd', 3: 'rd'}.get(pass_number, 'th') } time)"


def pitch_text(study: Study, version: Version) -> str:
    """`A 440`, with the semitones from the axis if there are any."""
    description, semitones = study.description(version), study.placement(version).transposition
    tuning = f"A {description.tuning_hz if description else CONCERT_A_HZ:.0f}"
    return f"{tuning} · {semitones:+d} st".replace("-", "−") if semitones else tuning


def warnings_about(study: Study, version: Version) -> list[str]:
    sound, axis = study.sound(version), study.work.axis
    warnings = [*filter(None, [study.problem(version)]), *(sound.warnings if sound else ())]
    if axis and study.is_different_piece(version):
        warnings.append(f"it seems to be a different piece from {axis.name}, so it is not aligned and does not vote")
    return warnings
