"""The main job, from dropping the files to the export."""

import pytest
from PySide6.QtWidgets import QLabel

from syncplayer.gui.rows.agreement import Agreement
from syncplayer.gui.rows.cross_version import CrossVersionChords
from syncplayer.music.labels import LabelKind


def test_open_play_switch_correct_undo_redo_save_reopen_export(launch, song, tmp_path):
    user = launch()
    assert "Drop recordings and a score here" in [
        each.text() for each in user.window.findChildren(QLabel) if each.isVisible()
    ]
    user.drop(song.folder)
    assert [version.name for version in user.work.versions] == ["Anna", "Ben", "score"]

    user.press("Space")
    user.wait(lambda: user.transport.time_s > 1.5)
    for key, name in (("2", "Ben"), ("1", "Anna")):
        beats = [song.beat_at(user.heard, user.transport.time_s)]
        user.press(key)
        user.wait(
            lambda name=name, beats=beats: (
                beats.append(song.beat_at(user.heard, user.transport.time_s)) or user.heard == name
            )
        )
        assert beats[-1] - beats[-2] == pytest.approx(0.4, abs=0.6)
    user.press("Space")
    assert not user.transport.is_playing

    # Ben sings a tone lower, but his chords are shown in the score's key, in the same colour.
    for name in ("Anna", "Ben"):
        assert ">Dm\n" in user.tooltip(name, 21, 0.9)
    assert (
        user.colour("Anna", 21.6, 0.9) == user.colour("Ben", 21.6, 0.9) == user.colour(LabelKind.CHORDS, 21.6)
    )
    assert "100% of the versions agree" in user.tooltip(Agreement, 21.2)
    assert "Bar 7, beat 3\nDm: Anna, Ben" in user.tooltip(CrossVersionChords, 21.2)

    user.double_click(LabelKind.CHORDS, 21)
    assert user.window.inspector.editor.selectedText() == "Dm"
    user.type("F6/D")
    user.press("Return")
    assert ">F6/D\nBar 7, beat 1\nCorrected by you" in user.tooltip(LabelKind.CHORDS, 21)
    assert user.window.isWindowModified()
    user.press("Ctrl+Z")
    assert ">Dm\n" in user.tooltip(LabelKind.CHORDS, 21)
    user.press("Ctrl+Shift+Z")
    user.will_answer(tmp_path / "song")
    user.press("Ctrl+S")
    assert user.window.close()
    assert user.bench.dialogs.questions == []

    user = launch()
    user.choose(str(tmp_path / "song.syncplayer"))
    user.settle()
    assert user.window.windowTitle() == "song[*] — SyncPlayer"
    assert ">F6/D\n" in user.tooltip(LabelKind.CHORDS, 21)
    user.will_answer({}, tmp_path / "out")
    user.press("Ctrl+E")
    user.settle()
    rows = [line.split("\t") for line in (tmp_path / "out/Ben.chords.lab").read_text().splitlines()]
    (start_s,) = [float(start) for start, _, label in rows if label == "Eb:maj6/6"]
    assert start_s == pytest.approx(song.beats_s["Ben"][40], abs=0.05)
