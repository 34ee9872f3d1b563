import random

import pytest

from syncplayer.gui.actions.key_question import KEEP_NUMERALS, KEEP_SOUNDS
from syncplayer.gui.actions.label_actions import LabelActions
from syncplayer.gui.rows.rulers import Ruler
from syncplayer.music.labels import LabelKind
from syncplayer.project.analyses.parallels import BeatFrames, Parallel
from syncplayer.project.model.form import cadences, form_levels
from tests.gui.test_annotating import go, name

CHORDS, KEYS = LabelKind.CHORDS, LabelKind.KEYS


def chords(user):
    return [(each.start_s, each.end_s, each.typed and each.typed.text) for each in user.work.labels(CHORDS)]


def enter(user, *texts_and_keys):
    for text, key in zip(texts_and_keys[::2], texts_and_keys[1::2], strict=True):
        user.type(text)
        user.press(key)


def test_type_tab_and_space_go_through_the_chords_and_play_each(user, monkeypatch):
    heard, editor = [], user.window.inspector.editor
    monkeypatch.setattr(
        user.transport.player, "cue", lambda sound, rate_hz: heard.append(len(sound) / rate_hz)
    )
    user.press("Shift+R")
    go(user, "5")
    user.press("E")
    assert editor.selectedText() == "iii"
    enter(user, "V65/vi", "Tab", "", "Tab", "", "Space", "", "Space", "viio7/V", "Tab")
    enter(user, "Cad64", "Space", "V9|HC", "Tab", "-", "Shift+Tab")
    assert chords(user) == [
        (16, 18, "V65/vi"),
        (18, 20, "vi"),
        (21, 22, "viio7/V"),
        (22, 22.5, "Cad64"),
        (22.5, 26, "V9"),
    ]
    assert [each.source for each in user.work.labels(CHORDS)][:2] == ["corrected", "confirmed"]
    assert [(each.start_s, each.text) for each in cadences(user.work)] == [(22.5, "HC")]
    assert heard[:5] == pytest.approx([2, 2, 1.5, 1, 2], rel=0.4)
    assert (editor.selectedText(), user.transport.is_playing) == ("V9", False)
    enter(user, "Vx", "Tab")
    assert (editor.text(), user.bench.selection.target_s()) == ("Vx", (22.5, 26))


def test_clicking_away_keeps_valid_typing_and_escape_drops_it(user):
    for bar, text, leave in (
        ("5", "E7", lambda: user.click("Ben", 30)),
        ("6", "F7", lambda: user.press("Esc")),
        ("7", "Vx", lambda: user.click("Ben", 30)),
        ("8", "G7", lambda: user.push("Loop")),
    ):
        go(user, bar)
        user.press("E")
        user.type(text)
        leave()
        assert not user.window.inspector.is_editing
        assert text != "Vx" or user.window.status.note.text().startswith("Not kept: “Vx”")
    assert [(each.start_s, each.text) for each in user.work.labels(CHORDS)] == [(16, "E:7"), (22, "G:7")]


def test_a_key_before_a_numeral_holds_from_there_and_asks_what_stays(user):
    def key_and_sound_at(place_s):
        return [user.bench.study.work_labels(kind).at(place_s).text for kind in (KEYS, CHORDS)]

    go(user, "7")
    name(user, "ii")
    go(user, "6")
    user.will_answer(None, KEEP_NUMERALS)
    name(user, "a: i")
    assert not user.work.labels(KEYS)
    user.press("Return")
    assert (key_and_sound_at(17), key_and_sound_at(21)) == (["C:maj", "E:min"], ["A:min", "B:min"])
    go(user, "7-8")
    user.will_answer(KEEP_SOUNDS)
    name(user, "G", "K")
    assert key_and_sound_at(21) == ["G:maj", "B:min"]
    assert "ii (Bm) is renamed iii" in user.bench.dialogs.questions[-1]
    # In a repeat, the bars written before the change keep their key in both passes.
    go(user, "3")
    name(user, "F:I")
    assert [key_and_sound_at(each)[0] for each in (3, 5, 11, 13)] == ["C:maj", "F:maj"] * 2


def test_a_correction_is_offered_transposed_and_taken_with_one_key(user, monkeypatch):
    monkeypatch.setattr(BeatFrames, "parallels", lambda *_: [Parallel((26, 28), 5), Parallel((28, 30), 0)])
    go(user, "11")
    name(user, "G7")
    go(user, "5")
    user.press("E")
    enter(user, "V7/vi", "Tab")
    user.settle()
    box = user.window.inspector.offer_box
    assert [each.text() for each in box.places if each.isVisible()] == ["Bar 10"]
    user.press("Ctrl+Return")
    taken = user.work.labels(CHORDS).at(27)
    assert (taken.text, taken.typed, user.work.labels(KEYS).at(27)) == ("A:7", None, None)
    assert not box.isVisible()
    user.press("Ctrl+Z")
    assert (box.isVisible(), user.work.labels(CHORDS).at(27)) == (True, None)
    user.press("Ctrl+Z")
    assert not box.isVisible()
    user.press("Esc")
    go(user, "5-5")
    name(user, "a", "K")
    name(user, "V7")
    user.settle()
    user.press("Ctrl+Return")
    assert (user.work.labels(CHORDS).at(27).typed.text, user.work.labels(KEYS).at(27).text) == ("V7", "D:min")


def test_a_second_analyst_types_keys_and_cadences_into_an_empty_layer(user):
    user.will_answer({"name": "Clara"})
    user.press("Ctrl+L")
    go(user, "5")
    user.press("E")
    enter(user, "G: vi", "Tab", "ii|HC", "Tab", "v", "Return")
    assert [(each.start_s, each.end_s, each.text) for each in user.work.layers[0].labels] == [
        (16, 18, "E:min"),
        (18, 20, "A:min"),
        (20, 22, "D:min"),
    ]


def test_a_narrow_block_shows_a_shorter_name(user):
    user.press("Shift+R")
    go(user, "7")
    user.press("E")
    enter(user, "", "Space", "viio65/ii", "Space", "I", "Return")
    user.press("0", "Home")
    canvas, start = user.spot(CHORDS, 20.5, 0.2)
    end = user.spot(CHORDS, 20.98, 0.7)[1]
    assert canvas.fontMetrics().horizontalAdvance("viio65/ii") > end.x() - start.x()
    image = user.image(canvas)
    spots = [(x, y) for x in range(start.x(), end.x()) for y in range(start.y(), end.y())]
    assert min(image.pixelColor(*each).lightness() for each in spots) < 110


def test_naming_sections_and_a_new_project_leave_e_on_the_chords(user, tmp_path):
    for bars, text in (("5-8", "First phrase"), ("9-12", "Second phrase"), ("5-12", "Period")):
        go(user, bars)
        name(user, text, "F")
    user.press("Shift+H")
    assert [[each.text for each in level] for level in form_levels(user.work)] == [
        ["Period"],
        ["First phrase", "Second phrase"],
    ]
    assert [(each.start_s, each.text) for each in cadences(user.work)] == [(16, "HC")]
    LabelActions(user.bench).edit_at(LabelKind.FORM, 25, level=1)
    assert user.window.inspector.editor.selectedText() == "Second phrase"
    user.press("Esc", "Ctrl+N")
    user.drop(tmp_path / "song.syncplayer")
    name(user, "Am")
    assert [(layer.labels.kind, layer.labels.labels[0].text) for layer in user.work.layers] == [
        (CHORDS, "A:min")
    ]


@pytest.mark.parametrize("seed", range(2))
def test_after_any_navigation_and_edits_typing_lands_where_the_user_last_pointed(user, seed):
    """`meant_s` follows the user's moves alone, and knows nothing of the selection's state."""
    chance, meant_s = random.Random(seed), 0.0
    user.window.inspector.every_pass.click()
    for step in range(45):
        before, bar = user.bench.study.work_labels(CHORDS), chance.randrange(5, 12)
        move = chance.choice(["go", "range", "home", "click", "ruler", "next", "tab", "section", "abandon"])
        if move in ("go", "range", "section"):
            go(user, str(bar) if move == "go" else f"{bar}-{bar + 1}")
            meant_s = 2 * bar + 6
            if move == "section":
                name(user, f"Part {step}", "F")
        elif move == "home":
            user.press("Home")
            meant_s = 0
        elif move in ("click", "ruler"):
            meant_s = 2 * bar + 6.2
            user.click(CHORDS if move == "click" else Ruler, meant_s)
            user.press(*["Space"] * user.transport.is_playing)
        elif move == "abandon":
            user.press("E")
            user.type("F#")
            user.choose("To the start")
            meant_s = 0
        elif before.at(meant_s + 0.01).end_s < 30:
            user.press(*(["Shift+Right"] if move == "next" else ["E", "Tab", "Esc"]))
            meant_s = user.bench.study.work_labels(CHORDS).at(meant_s + 0.01).end_s
        before, symbol = user.bench.study.work_labels(CHORDS), f"{'CDEFGAB'[step % 7]}sus4"
        assert "F#:maj" not in [each.text for each in before]
        user.press("E")
        start_s, end_s = user.bench.selection.target_s()
        assert start_s - 0.01 <= meant_s < end_s, (step, move)
        enter(user, symbol, "Return")
        after = user.bench.study.work_labels(CHORDS)
        assert after.at(meant_s + 0.01).text == f"{symbol[0]}:sus4"
        assert after.cleared(start_s, end_s) == before.cleared(start_s, end_s)
        user.press(
            *chance.choice([[], [], ["Ctrl+Z"], ["Ctrl+Z", "Ctrl+Y"], ["Del"], ["Shift+Up", "Shift+Down"]])
        )
    assert not user.work.labels(LabelKind.MARKERS)
