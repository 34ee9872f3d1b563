from dataclasses import replace

import numpy as np
import pytest

from syncplayer.features.version_features import ScoreFeatures
from syncplayer.formats.scores.musicxml import read_musicxml
from syncplayer.harmony import network
from syncplayer.harmony.decoding import decode, frame_evidence
from syncplayer.harmony.fusion import posteriors_of
from syncplayer.harmony.learned.notation import notation_features
from syncplayer.harmony.learned.progression import implied_keys
from syncplayer.harmony.learned.repeats import pooled_over_repeats
from syncplayer.harmony.learned.signatures import signature_layer, spelled_as_written
from syncplayer.harmony.learned.spelled_roots import rooted_as_written
from syncplayer.harmony.network_classes import CHORD_TONES, NO_CHORD_CLASS, chord_class, class_key
from syncplayer.harmony.results import Candidate, Harmony
from syncplayer.music.bars import BarGrid, BarMark, Metre
from syncplayer.music.chord import parse_harte
from syncplayer.music.labels import Label, LabelKind, LabelLayer
from syncplayer.music.notes import Note, Notes, Score
from tests.support.scores import BACKWARD, musicxml, note

IN_C = "C:maj F:maj G:7 C:maj A:min D:min G:7 C:maj "


def layer(texts, each_s=1, kind=LabelKind.CHORDS):
    return LabelLayer(
        kind, tuple(Label(i * each_s, (i + 1) * each_s, t) for i, t in enumerate(texts.split()))
    )


def heard(texts):
    """A second for each chord, with its tones sounding and nothing known of the keys."""
    posteriors = posteriors_of(Harmony(layer(texts), LabelLayer(LabelKind.KEYS)), 10 * len(texts.split()))
    notes = np.zeros((len(posteriors.chords), 88), np.float32)
    notes[:, 39:51] = CHORD_TONES[posteriors.chords.argmax(axis=1)]
    return replace(posteriors, notes=notes)


def keys_of(texts):
    chords = np.array([chord_class(parse_harte(text)) for text in texts.split()])
    return [
        str(class_key(each))
        for each in implied_keys(chords, chords % 12, np.ones(len(chords))).argmax(axis=1)
    ]


def score_of(pitches_by_beat):
    notes = [
        Note(beat / 2, (beat + 1) / 2, (beat + 1) / 2, pitch)
        for beat, pitches in enumerate(pitches_by_beat)
        for pitch in pitches
    ]
    marks = [BarMark(2.0 * index, str(index + 1)) for index in range(len(pitches_by_beat) // 4)]
    return Score(Notes.of(notes), BarGrid.from_downbeats(marks, len(pitches_by_beat) / 2, Metre()))


def read(score):
    features = ScoreFeatures(score)
    notation = notation_features(score.notes, score.grid, len(features.pooled))
    return network.predict(features.pooled / features.salience.level[:, None], notation=notation)


def test_an_applied_dominant_stays_in_the_key_and_cadences_leave_it():
    assert set(keys_of(IN_C + "C:maj A:7 D:min D:7 G:7 C:maj " + IN_C)) == {"C:maj"}
    keys = keys_of(IN_C + "E:7 A:min " + "D:min B:dim E:7 A:min " * 3 + "G:7 " + IN_C)
    assert (keys[3], keys[16], keys[-2]) == ("C:maj", "A:min", "C:maj")


def test_the_chords_alone_settle_the_key_unless_keys_come_from_elsewhere():
    posteriors = heard("Eb:maj Ab:maj Bb:7 Eb:maj C:min F:min Bb:7 Eb:maj")
    posteriors.keys[:, 4] += 0.03
    evidence = frame_evidence(posteriors, 8)
    assert [each.text for each in decode(evidence).keys] == ["Eb:maj"]
    assert [each.text for each in decode(evidence, reads_keys_from_chords=False).keys] == ["E:maj"]


def test_notation_tells_the_bass_the_passing_note_and_the_downbeat():
    score = score_of([[48, 64], [48, 65], [48, 67], [48, 72]] * 2)
    features = notation_features(score.notes, score.grid, 40)
    held, struck, _, lowest, highest, by_step, down, semitone_up, tone_up = features[..., 1:10].transpose(
        2, 0, 1
    )
    assert np.flatnonzero(held[7]).tolist() == [0, 5]
    assert np.flatnonzero(struck[:, 5]).tolist() == [5, 25]
    assert (lowest[7].argmax(), highest[7].argmax()) == (0, 5)
    assert [each[7, 5] for each in (by_step, down, semitone_up, tone_up)] == [1, 0, 0, 1]
    assert np.flatnonzero(features[:, 0, -2]).tolist() == [0, 20]


def test_a_score_in_two_parts_gets_the_chords_that_it_implies():
    bars = [(48, [64, 65, 67, 72]), (53, [69, 71, 72, 69]), (55, [71, 72, 74, 71]), (48, [72, 67, 64, 60])]
    score = score_of([[bass, pitch] for bass, tune in bars * 2 for pitch in tune])
    chords = decode(frame_evidence(read(score), 16)).chords
    assert [chords.at(time_s).text.split(":")[0] for time_s in (1.2, 3.2, 5.2, 7.2)] == list("CFGC")


def test_the_network_hears_the_same_wherever_its_sections_fall(monkeypatch):
    score = score_of(np.random.default_rng(1).integers(45, 80, (200, 3)).tolist())
    whole = read(score)
    monkeypatch.setattr(network, "_SECTION_FRAMES", 480)
    in_sections = read(score)
    assert whole.chords.astype(float).sum(axis=1) == pytest.approx(1, abs=0.02)
    for name in ("chords", "keys", "notes"):
        assert np.abs(getattr(whole, name) - getattr(in_sections, name)).max() < 0.01


def test_repeats_outvote_a_mishearing_and_leave_other_music_alone():
    posteriors = heard(IN_C * 3 + "F#:maj B:maj Eb:min Ab:7 Db:maj Bb:min")
    posteriors.chords[120:130] = posteriors.chords[0]
    pooled = pooled_over_repeats(posteriors).chords
    assert pooled[125].argmax() == chord_class(parse_harte("A:min"))
    assert pooled[260:] == pytest.approx(posteriors.chords[260:], abs=1e-3)


@pytest.mark.parametrize("frames", [1, 9, 51])
def test_short_silence_has_no_chord_and_no_key(frames):
    posteriors = pooled_over_repeats(network.predict(np.zeros((frames, 88), np.float32)))
    harmony = decode(frame_evidence(posteriors, frames / 10))
    assert set(posteriors.chords.argmax(axis=1)) == {NO_CHORD_CLASS}
    assert not len(harmony.keys)


def test_keys_and_chords_are_spelled_as_the_signatures_are(tmp_path):
    sharps, flats = (f"<attributes><key><fifths>{count}</fifths></key></attributes>" for count in (7, -5))
    (tmp_path / "a.musicxml").write_text(musicxml([sharps + note(61, 4), flats + note(61, 4) + BACKWARD]))
    score = read_musicxml(tmp_path / "a.musicxml")
    assert [count for _, count in score.key_signatures] == [7, -5, 7, -5]
    bar_s = score.duration_s / 4
    harmony = Harmony(layer("Ab:7 Bb:min", bar_s), layer("Db:maj Bb:min", bar_s, LabelKind.KEYS))
    spelled = spelled_as_written(harmony, signature_layer(score))
    assert [each.text for each in (*spelled.keys, *spelled.chords)] == ["C#:maj", "Bb:min", "G#:7", "Bb:min"]


@pytest.mark.parametrize(
    ("names", "semitones", "heard_as", "expected"),
    [
        ("B D F Ab", 0, "D:dim7/bb7", "B:dim7"),
        ("B D F G#", 0, "B:dim7", "G#:dim7/b3"),
        ("C# E G A#", -2, "B:dim7", "G#:dim7/b3"),  # For clarinets in B flat.
        ("C E Ab", 0, "C:aug", "Ab:aug/3"),
        ("B D", 0, "B:dim7", "B:dim7"),  # Two notes leave the root open.
        ("G B D E#", 0, "G:7", "G:7"),
    ],
)
def test_a_symmetric_chord_has_the_root_that_its_spelling_gives(
    tmp_path, names, semitones, heard_as, expected
):
    notes = "".join(
        f"<note><pitch><step>{name[0]}</step><alter>{name.count('#') - name.count('b')}</alter>"
        "<octave>4</octave></pitch><duration>4</duration></note>"
        for name in names.split()
    )
    transpose = f"<attributes><transpose><chromatic>{semitones}</chromatic></transpose></attributes>"
    (tmp_path / "a.musicxml").write_text(musicxml([transpose + notes]))
    score = read_musicxml(tmp_path / "a.musicxml")
    harmony = Harmony(
        layer(heard_as, score.duration_s), LabelLayer(LabelKind.KEYS), ((Candidate(heard_as, 0.6),),)
    )
    rooted = rooted_as_written(harmony, score.spellings)
    assert [label.text for label in rooted.chords] == [expected]
    assert rooted.candidates == ((Candidate(expected, 0.6),),)


@pytest.mark.parametrize(
    ("frame", "share_of_new", "expected_s"), [(9, 0.3, 0.97), (10, 0.8, 1.02), (10, 1, 1)]
)
def test_a_change_moves_into_the_frame_that_holds_both_chords(frame, share_of_new, expected_s):
    posteriors = heard("C:maj F:maj")
    posteriors.chords[frame] = (
        share_of_new * posteriors.chords[15] + (1 - share_of_new) * posteriors.chords[5]
    )
    first, second = decode(frame_evidence(posteriors, 2)).chords
    assert first.end_s == second.start_s == pytest.approx(expected_s, abs=1e-3)
