import runpy
from pathlib import Path
from types import SimpleNamespace

import pytest

MISSING = {"libportaudio.so.2": "libportaudio2"}


@pytest.fixture
def install(monkeypatch):
    """Runs the step for system packages on a pretended machine, and returns the commands it gave."""

    def run(user_id=1000, has_apt=True, answer=None, ci=""):
        commands = []
        monkeypatch.setattr(
            "subprocess.run", lambda command, check: commands.append(command) or SimpleNamespace(returncode=0)
        )
        monkeypatch.setattr("shutil.which", lambda _name: has_apt)
        monkeypatch.setattr("os.geteuid", lambda: user_id, raising=False)
        monkeypatch.setattr("sys.stdin", SimpleNamespace(isatty=lambda: answer is not None))
        monkeypatch.setattr("builtins.input", lambda _question: answer)
        monkeypatch.setenv("CI", ci)
        runpy.run_path(str(Path(__file__).parent.parent / "packaging/bootstrap.py"))[
            "install_system_packages"
        ](MISSING)
        return commands

    return run


@pytest.mark.parametrize(
    ("machine", "uses_sudo"), [({"user_id": 0}, False), ({"ci": "true"}, True), ({"answer": "y"}, True)]
)
def test_it_installs_as_root_in_ci_or_when_allowed(install, machine, uses_sudo):
    command = install(**machine)[-1]
    assert (command[0] == "sudo", command[-3:]) == (uses_sudo, ["install", "-y", "libportaudio2"])


@pytest.mark.parametrize("machine", [{"answer": ""}, {}, {"has_apt": False, "user_id": 0}])
def test_otherwise_it_only_names_what_is_missing(install, machine, capsys):
    assert install(**machine) == []
    assert "libportaudio" in capsys.readouterr().err
