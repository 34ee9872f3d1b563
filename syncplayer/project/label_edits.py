"""Edits to the labels on the work's axis."""

from syncplayer.music.labels import Label, LabelKind, Source
from syncplayer.music.timemap import Span
from syncplayer.project.project import Edit
from syncplayer.project.study import Study

_NOUNS = {LabelKind.CHORDS: "chord", LabelKind.KEYS: "key", LabelKind.FORM: "section"}


def set_label(study: Study, kind: LabelKind, span_s: Span, text: str, *, every_pass: bool = True) -> Edit:
    """Give a span a text, at the axis's pitch. What it already says there is confirmed, not corrected."""
    present = study.work_labels(kind).at(sum(span_s) / 2)
    is_confirmed = present is not None and present.text == text and present.source is not Source.CORRECTED
    source = Source.CONFIRMED if is_confirmed else Source.CORRECTED
    labels = [Label(*each, text, source) for each in _passes(study, span_s, every_pass)]
    verb = "Confirm" if is_confirmed else "Name" if kind is LabelKind.FORM else "Correct"
    return Edit(f"{verb} {_NOUNS[kind]}", study.work.with_labels(study.work.labels(kind).overlaid(labels)))


def clear_labels(study: Study, kind: LabelKind, span_s: Span, *, every_pass: bool = True) -> Edit:
    """Take a person's labels away, so that the computed ones show again."""
    labels = study.work.labels(kind)
    for each in _passes(study, span_s, every_pass):
        labels = labels.cleared(*each)
    is_changed = labels != study.work.labels(kind)
    return Edit(f"Remove {_NOUNS[kind]}", study.work.with_labels(labels) if is_changed else study.work)


def _passes(study: Study, span_s: Span, every_pass: bool) -> list[Span]:
    spans_s = study.grid.every_pass(span_s) if every_pass and study.grid else [span_s]
    return [(round(start_s, 4), round(end_s, 4)) for start_s, end_s in spans_s]
