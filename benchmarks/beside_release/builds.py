"""The two builds that are compared, and their turns."""

import subprocess
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple, TypeVar

from benchmarks.load import ledgers
from benchmarks.rig.site import CHECKOUT, Site, throwaway_site

Value = TypeVar("Value")


class Build(NamedTuple):
    """`name` is `release` or `today`. Both run on this interpreter and its libraries."""

    name: str
    checkout: Path

    @contextmanager
    def site_on_copy_of(self, ledger: str) -> Iterator[Site]:
        """The first command that today's build runs there upgrades the copy."""
        with ledgers.copy_of(ledger, self.name) as database, throwaway_site(self.checkout) as site:
            site.database = site.variables["DATABASE_URL"] = ledgers.url_of(database)
            yield site


@dataclass(frozen=True)
class Comparison:
    """`folder` has the database server that holds the ledgers. `scale` shrinks the work, for a quick look."""

    release: Build
    today: Build
    folder: Path
    rounds: int
    scale: float

    @property
    def builds(self) -> tuple[Build, Build]:
        return self.release, self.today

    def scaled(self, size: int) -> int:
        return max(1, round(size * self.scale))

    def in_turns(self, measure: Callable[[Build], Value], rounds: int | None = None) -> tuple[list[Value], list[Value]]:
        """The release's results and today's. The one that went second goes first in the next round."""
        results: dict[Build, list[Value]] = {build: [] for build in self.builds}
        for number in range(rounds or self.rounds):
            for build in reversed(self.builds) if number % 2 else self.builds:
                results[build].append(measure(build))
        return results[self.release], results[self.today]


@contextmanager
def checkout_of(release: str) -> Iterator[Path]:
    """A folder is used as it is. Anything else names a commit of this repository, which is unpacked for the run."""
    if (Path(release) / "manage.py").is_file():
        yield Path(release).resolve()
        return
    archive = subprocess.run(["git", "-C", str(CHECKOUT), "archive", "--", release], capture_output=True)
    if archive.returncode:
        raise SystemExit(
            f"{release} is neither a checkout of Cutledger nor a commit: {archive.stderr.decode().strip()}"
        )
    with tempfile.TemporaryDirectory(prefix="cutledger-release-") as folder:
        subprocess.run(["tar", "-x", "-C", folder], input=archive.stdout, check=True)
        yield Path(folder)
