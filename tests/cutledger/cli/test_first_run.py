"""`solve` in an environment that has only what `./run` installs first."""

import json
import os
import re
import subprocess
import sys
from importlib.metadata import distribution
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[3]


@pytest.fixture
def first_solve(tmp_path):
    """The stand-in for `./run` links in the other packages, as an install would."""
    packages, installer = tmp_path / "packages", tmp_path / "run"
    packages.mkdir()
    for name in re.search(r'^readers="(.+)"', (ROOT / "run").read_text(), re.MULTILINE)[1].split():
        reader = distribution(name)
        for top in {file.parts[0] for file in reader.files} - {"..", "__pycache__"}:
            (packages / top).symlink_to(reader.locate_file(top))

    def solve(*arguments, installs=True):
        install = f'ln -s "{reader.locate_file("")}"/* -t "{packages}" 2>/dev/null; exit 0' if installs else "exit 1"
        installer.write_text(f"#!/bin/sh\necho Installing >&2\n{install}\n")
        installer.chmod(0o755)
        variables = {"PYTHONPATH": str(packages), "CUTLEDGER_INSTALLER": str(installer)}
        command = [sys.executable, "-S", "manage.py", "solve", *arguments]
        return subprocess.run(command, cwd=ROOT, env=os.environ | variables, capture_output=True, text=True)

    return solve


def test_a_plan_is_shown_before_the_solver_is_installed_and_the_output_is_the_final_one(first_solve):
    ended = first_solve("examples/window-frames.json", "--json", "--time-limit", "1")
    before, _, after = ended.stderr.partition("Installing")
    assert "stopgap" in before and "Pattern 1:" in before and "Pattern" not in after
    assert (ended.returncode, json.loads(ended.stdout)["algorithm"]) == (0, "auto")


def test_a_cut_list_shows_every_material_and_a_failed_install_is_named(first_solve):
    ended = first_solve("examples/sideboard.csv", "--stock", "2800x2070", installs=False)
    assert ended.stderr.count("A first plan for") == 2
    assert (ended.returncode, ended.stdout) == (2, "")
    assert "the solver could not be installed" in ended.stderr
