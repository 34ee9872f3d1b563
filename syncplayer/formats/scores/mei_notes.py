"""The notes of an MEI score at sounding pitch.

A file need only state what is printed, so the key signature, earlier accidentals in the bar, ties and octave
lines are all taken into account where a note does not say how it sounds.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from xml.etree.ElementTree import Element

from syncplayer.formats.engraving.events import XML_ID, Event
from syncplayer.formats.engraving.notation import NotatedBar
from syncplayer.formats.scores.unfolding.written import Staff, WrittenNote
from syncplayer.music.bars import Metre
from syncplayer.music.pitch import parse_note, spell

_STEPS = {"c": 0, "d": 2, "e": 4, "f": 5, "g": 7, "a": 9, "b": 11}
_ALTERS = {"n": 0, "s": 1, "ns": 1, "ss": 2, "x": 2, "ts": 3, "f": -1, "nf": -1, "ff": -2, "tf": -3}
_ORDER_OF_SHARPS = "fcgdaeb"
_OCTAVES = {"8": 1, "15": 2, "22": 3}
_SHORTEST_MEASURED_QUARTERS = 0.15

# The index of a written bar, and quarters into it.
Moment = tuple[int, float]


class MeiNotes:
    """Reads the bars, which must be asked for in order."""

    def __init__(self, bars: Sequence[NotatedBar], part_names: Sequence[str]) -> None:
        self._bars, self._part_names = bars, part_names
        self._moments = {
            f"#{each.attrib[XML_ID]}": (index, event.offset)
            for index, bar in enumerate(bars)
            for event in bar.events
            for each in event.element.iter()
            if XML_ID in each.attrib
        }
        ties = (tie for bar in bars for tie in bar.measure.iter("tie"))
        self._tie_ends = {tie.get("endid") for tie in ties}
        self._octave_lines = [
            (
                line.get("staff", "").split(),
                self.start_of(line, index),
                self._end_of(line, index),
                _octaves(line),
            )
            for index, bar in enumerate(bars)
            for line in bar.measure.iterfind("octave")
        ]
        self._last_alters: dict[tuple[str, str, int], int] = {}
        self._last_notes: list[WrittenNote] = []

    def staff(self, bar: NotatedBar, number: str) -> Staff:
        parts = (self._part_names.index(part.name) for part in bar.movement.parts if number in part.staves)
        return next(parts, 0), number.zfill(3)  # So that staves sort as numbers do.

    def start_of(self, direction: Element, index: int) -> Moment:
        """Where something that stands in a bar begins: at a note, or else on a beat."""
        at_beat = index, self._quarters_to(index, direction.get("tstamp", "1"))
        return self._moments.get(direction.get("startid", ""), at_beat)

    def of_bar(self, index: int) -> list[WrittenNote]:
        bar, notes = self._bars[index], list[WrittenNote]()
        printed: dict[tuple[str, str, int], int] = {}
        strokes = {each: _stroke_quarters(trem) for trem in bar.measure.iter("bTrem") for each in trem}
        for event in sorted(bar.events, key=lambda event: event.offset):
            stroke = strokes.get(event.element)
            for note, pitch, spelling, is_tied_over in self._pitches(index, event, printed):
                written = WrittenNote(
                    event.offset, event.quarters, pitch, self.staff(bar, event.staff), spelling
                )
                written.is_tied_over = is_tied_over
                written.graces_after = 0 if event.quarters else _graces_from(event, bar.events)
                written.strokes = max(round(event.quarters / stroke), 1) if stroke else 1
                notes += [written] * (
                    0 <= pitch < 128 and "true" not in (note.get("cue"), event.element.get("cue"))
                )
        for staff in bar.measure.iterfind("staff"):
            if staff.find(".//mRpt") is not None:
                repeated = self.staff(bar, staff.get("n", "1"))
                notes += [replace(note) for note in self._last_notes if note.staff == repeated]
        self._last_notes = notes
        return notes

    def _pitches(
        self, index: int, event: Event, printed: dict[tuple[str, str, int], int]
    ) -> Iterator[tuple[Element, int, int, bool]]:
        """Yield each note of an event, with its MIDI pitch, its spelling and whether it is tied over."""
        definition = self._bars[index].staves.get(event.staff, event.element)
        for note in event.element.iter("note"):
            step = note.get("pname.ges") or note.get("pname", "")
            if step not in _STEPS or definition.find("clef[@shape='perc']") is not None:
                continue
            octave = int(note.get("oct") or definition.get("oct.default", "4"))
            place = note.get("staff", event.staff), step, octave
            ties = f"{note.get('tie', '')}{event.element.get('tie', '')}"
            is_tied_over = f"#{note.get(XML_ID)}" in self._tie_ends or "t" in ties or "m" in ties
            if (shown := _alter(note, "accid")) is not None:
                printed[place] = shown
            implied = self._last_alters.get(place) if is_tied_over and shown is None else printed.get(place)
            alters = _alter(note, "accid.ges"), implied, _key_alter(definition, step)
            alter = self._last_alters[place] = next(each for each in alters if each is not None)
            shift = sum(
                octaves
                for staves, start, end, octaves in self._octave_lines
                if place[0] in staves and start <= (index, event.offset) <= end
            )
            sounding = int(note.get("oct.ges", octave + shift))
            semitones = int(definition.get("trans.semi", "0"))
            yield (
                note,
                12 * (sounding + 1) + _STEPS[step] + alter + semitones,
                parse_note(step.upper()) + 7 * alter + spell(semitones),
                is_tied_over,
            )

    def _end_of(self, line: Element, index: int) -> Moment:
        later = re.fullmatch(r"(?:(\d+)m\s*\+\s*)?([\d.]+)", line.get("tstamp2", "").strip())
        last = min(index + int(later[1] or 0), len(self._bars) - 1) if later else index
        return self._moments.get(
            line.get("endid", ""), (last, self._quarters_to(last, later[2] if later else "1"))
        )

    def _quarters_to(self, index: int, beat: str) -> float:
        """MEI counts beats from 1, in the unit of the metre."""
        return round(max(float(beat) - 1, 0) * 4 / (self._bars[index].metre or Metre()).unit, 4)


def key_fifths(staff_definition: Element) -> int:
    """The number of sharps in the key signature, or less than 0 that of flats."""
    signature = staff_definition.find("keySig")
    stated = re.fullmatch(r"(\d+)([sf])", "" if signature is None else signature.get("sig", ""))
    return int(stated[1]) * (1 if stated[2] == "s" else -1) if stated else 0


def _key_alter(staff_definition: Element, step: str) -> int:
    if (listed := staff_definition.find(f"keySig/keyAccid[@pname='{step}']")) is not None:
        return _alter(listed, "accid") or 0
    return (key_fifths(staff_definition) - _ORDER_OF_SHARPS.index(step) + 6) // 7


def _alter(note: Element, attribute: str) -> int | None:
    signs = (each.get(attribute, "") for each in note.iter())
    return next((_ALTERS[sign] for sign in signs if sign in _ALTERS), None)


def _octaves(line: Element) -> int:
    return _OCTAVES.get(line.get("dis", "8"), 1) * (-1 if line.get("dis.place") == "below" else 1)


def _graces_from(grace: Event, events: list[Event]) -> int:
    """The distance in notes from a grace note to its main note."""
    group = [each for each in events if not each.quarters and each[1:] == grace[1:]]
    return len(group) - group.index(grace)


def _stroke_quarters(tremolo: Element) -> float | None:
    """The length of each stroke, if the tremolo is slow enough to be measured."""
    unit = tremolo.get("unitdur", "")
    quarters = 4 / int(unit) if unit.isdecimal() else 0
    return quarters if quarters >= _SHORTEST_MEASURED_QUARTERS else None
