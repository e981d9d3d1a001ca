"""Where the server cannot run, it says why and what to do."""

import subprocess
import sys
from pathlib import Path

import pytest

from cutledger.main import main
from tests.support.processes import cutledger

ROOT = Path(__file__).parents[2]
# Libraries choose by the platform, so only our own modules are kept from what Windows lacks.
WITHOUT_POSIX = """
import builtins, os, signal, sys
real_import = builtins.__import__
def guarded(name, importer=None, *rest, **more):
    file = (importer or {}).get("__file__") or ""
    if name in ("fcntl", "grp", "pwd", "resource", "termios") and file.startswith(os.getcwd()) and ".venv" not in file:
        raise ModuleNotFoundError(name)
    return real_import(name, importer, *rest, **more)
builtins.__import__ = guarded
del os.geteuid, os.sched_getaffinity, os.killpg, signal.SIGHUP, signal.SIGPIPE
from cutledger.main import main
sys.exit(main())
"""


@pytest.mark.parametrize(
    "command", ["solve examples/window-frames.json --time-limit 0.2", "read examples/sideboard.csv"]
)
def test_solve_and_read_need_nothing_of_posix(command):
    run = subprocess.run([sys.executable, "-c", WITHOUT_POSIX, *command.split()], cwd=ROOT, capture_output=True)
    assert run.returncode == 0, run.stderr.decode()


def test_on_windows_the_other_commands_say_what_to_use(monkeypatch, capsys):
    monkeypatch.setattr(sys, "platform", "win32")
    monkeypatch.setattr("gc.set_threshold", lambda objects: None)
    assert main(["demo"]) == 1
    assert "inside WSL 2 or on a Linux machine" in capsys.readouterr().err


def test_a_data_folder_of_another_major_version_is_left_alone(fresh_env):
    data = Path(fresh_env["CUTLEDGER_HOME"]) / "postgres/data"
    data.mkdir(parents=True)
    (data / "PG_VERSION").write_text("17\n")
    run = cutledger("verify", env=fresh_env)
    assert run.returncode == 1 and "made by PostgreSQL 17, and this Cutledger has PostgreSQL 18" in run.stderr
    assert [file.name for file in data.iterdir()] == ["PG_VERSION"]
