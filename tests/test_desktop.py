import configparser
import os
import shlex
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import pytest

from syncplayer import __version__
from syncplayer.cli.main import main
from syncplayer.desktop.licences import dependencies, licence_name
from syncplayer.desktop.registration import desktop_entry, registry_entries


@pytest.mark.skipif(sys.platform != "linux", reason="the desktop entry is for Linux")
def test_registering_gives_an_entry_that_starts_the_program_and_can_be_undone(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path))
    assert main(["register"]) == 0
    entry = configparser.RawConfigParser()
    entry.read(tmp_path / "applications/syncplayer.desktop")
    *command, _, files = shlex.split(entry["Desktop Entry"]["Exec"])
    assert (subprocess.check_output([*command, "--version"], text=True), files) == (
        f"SyncPlayer {__version__}\n",
        "%F",
    )
    (kind,) = ElementTree.parse(tmp_path / "mime/packages/syncplayer.xml").getroot()
    assert (f"{kind.get('type')};", kind.find("{*}glob").get("pattern")) == (
        entry["Desktop Entry"]["MimeType"],
        "*.syncplayer",
    )
    assert (tmp_path / f"icons/hicolor/scalable/apps/{entry['Desktop Entry']['Icon']}.svg").exists()
    assert main(["register", "--remove"]) == 0
    assert not list(tmp_path.rglob("syncplayer.*"))


def test_odd_folder_names_are_quoted_as_each_system_asks():
    assert 'Exec="/my apps/100%%/\\\\$x" open %F\n' in desktop_entry(["/my apps/100%/$x"])
    commands = registry_entries([r"C:\My Apps\SyncPlayer.exe"]).values()
    assert '"C:\\My Apps\\SyncPlayer.exe" open "%1"' in commands


def test_the_licences_cover_what_is_needed_to_run_and_no_more():
    names = {each.name.lower(): licence_name(each) for each in dependencies()}
    assert {"av", "numpy", "llvmlite"} <= names.keys()
    assert not {"pytest", "distributed"} & names.keys()
    assert "LGPL" in names["verovio"]


def test_an_unexpected_error_gives_one_line_and_a_traceback_in_the_log(tmp_path):
    program = "import syncplayer.cli.commands as c, syncplayer.cli.main as m; c.run_demo = lambda _: 1 / 0; exit(m.main(['demo']))"
    environment = os.environ | {"XDG_STATE_HOME": str(tmp_path)}
    done = subprocess.run(
        [sys.executable, "-c", program], env=environment, capture_output=True, text=True, check=False
    )
    (line,) = done.stderr.splitlines()
    text = Path(line.partition("see ")[2]).read_text(encoding="utf-8")
    assert done.returncode == 70
    assert f"SyncPlayer {__version__}" in text and "Traceback" in text and "ZeroDivisionError" in text
