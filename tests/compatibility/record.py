"""Records what the version in pyproject.toml promises: `python -m tests.compatibility.record`."""

import argparse
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from unittest import mock

from benchmarks.installation import throwaway_installation
from tests.compatibility import releases
from tests.compatibility.releases import HERE, ROOT, Release

PROMISES = [str(HERE / name) for name in ("test_surface.py", "test_behaviour.py", "test_stored_data.py")]
QUIET = {"CUTLEDGER_LOG_FORMAT": "text", "CUTLEDGER_LOG_LEVEL": "error"}


def main(arguments=None):
    parser = argparse.ArgumentParser(prog=releases.RECORD, description="Records the version in pyproject.toml.")
    add = parser.add_argument
    add("--overwrite", action="store_true", help="replace its record, if that is not sealed and nothing breaks it")
    add("--accept-breaks", action="store_true", help="with --overwrite: list what breaks that record, and go on")
    add("--seal", action="store_true", help="the version is being published: its record can never be replaced")
    flags = parser.parse_args(arguments)
    release = Release(releases.FOLDER / releases.current_version())
    if release.version in releases.seals():
        sys.exit(f"{release.version} is published, so its record is final. Raise the version in pyproject.toml.")
    if release.folder.exists():
        if not flags.overwrite:
            sys.exit(f"{release.version} is already recorded. If it is not yet published, add --overwrite.")
        if not _passes(*PROMISES, "-k", release.version) and not flags.accept_breaks:
            sys.exit(
                f"Nothing was recorded, because that would hide the breaks above. Mend them. Only if "
                f"{release.version} was never published, add --accept-breaks."
            )
    _write(release)
    if not _passes(*PROMISES, str(HERE / "test_records.py")):
        sys.exit(f"{release.version} is recorded, but the checks above fail. Mend them, and record it again.")
    if flags.seal:
        with releases.SEALS.open("a") as seals:
            seals.write(f"{release.version} {release.digest()}\n")
    sealed = " and sealed it" if flags.seal else ""
    print(f"Recorded {release.version}{sealed}. Commit {releases.FOLDER}.")


def _passes(*arguments):
    pytest = [sys.executable, "-m", "pytest", "-q", "--tb=short", "--show-capture=no"]
    return subprocess.run([*pytest, *arguments], cwd=ROOT).returncode == 0


def _write(release):
    """An earlier record stays until the new one is whole."""
    with tempfile.TemporaryDirectory() as folder, mock.patch.dict(os.environ, QUIET), throwaway_installation():
        from tests.compatibility import recording

        recording.write(Release(Path(folder)))
        shutil.rmtree(release.folder, ignore_errors=True)
        shutil.copytree(folder, release.folder)
        release.folder.chmod(0o755)


if __name__ == "__main__":
    main()
