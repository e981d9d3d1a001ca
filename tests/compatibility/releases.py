"""The recorded releases, and how a broken promise is reported."""

import hashlib
import tomllib
from dataclasses import dataclass
from pathlib import Path

import pytest

from eventlog import exactjson

HERE = Path(__file__).parent
ROOT = HERE.parents[1]
FOLDER = HERE / "releases"
SEALS = FOLDER / "sealed.txt"
RECORD = "python -m tests.compatibility.record"
BREAKS_SHOWN = 40


@dataclass(frozen=True)
class Release:
    folder: Path

    @property
    def version(self):
        return self.folder.name

    @property
    def order(self):
        return [int(number) for number in self.version.split(".")]

    def read(self, name):
        return [exactjson.loads(line) for line in (self.folder / name).read_bytes().splitlines()]

    def write(self, name, rows):
        """One row a line, so that a diff shows which changed."""
        (self.folder / name).write_bytes("".join(f"{exactjson.dumps(row)}\n" for row in rows).encode())

    def digest(self):
        files = sorted(path for path in self.folder.iterdir() if not path.name.startswith("."))
        return hashlib.sha256(b"".join(path.name.encode() + path.read_bytes() for path in files)).hexdigest()


def releases():
    """Oldest first."""
    return sorted((Release(path) for path in FOLDER.glob("[0-9]*")), key=lambda release: release.order)


def seals():
    """The digest of each published release's record."""
    return dict(line.split() for line in SEALS.read_text().splitlines()) if SEALS.exists() else {}


def current_version():
    return tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["version"]


def waivers():
    return tomllib.loads((HERE / "waivers.toml").read_text())


every_release = pytest.mark.parametrize("release", releases(), ids=lambda release: release.version)


def require_none(breaks, release, remedy):
    """Fails the test with each break that has no waiver."""
    waived = waivers().get(release.version, {})
    if breaks := [one for one in breaks if not waived.get(one)]:
        lines = breaks[:BREAKS_SHOWN]
        if len(breaks) > BREAKS_SHOWN:
            lines.append(f"and {len(breaks) - BREAKS_SHOWN} more")
        listed = "".join(f"  {line}\n" for line in lines)
        pytest.fail(f"This breaks release {release.version}:\n{listed}{remedy} See docs/compatibility.md.", False)
