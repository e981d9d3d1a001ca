"""The whole demo in a fresh clone, with its install and its compiling."""

from collections.abc import Iterator

from benchmarks.beside_release.builds import Comparison
from benchmarks.beside_release.fresh_clone import seconds_of_run
from benchmarks.beside_release.table import Compared, Goal


def compare(comparison: Comparison) -> Iterator[Compared]:
    (release,), (today,) = comparison.in_turns(lambda build: seconds_of_run(build, "demo"), 1)
    yield Compared("The first ./run demo, s", release, today, Goal(at_most=120))
