"""The README's first solve in a fresh clone, from the command to a plan on the screen."""

from collections.abc import Iterator

from benchmarks.beside_release.builds import Comparison
from benchmarks.beside_release.fresh_clone import seconds_of_run
from benchmarks.beside_release.table import Compared, Goal


def compare(comparison: Comparison) -> Iterator[Compared]:
    (release,), (today,) = comparison.in_turns(
        lambda build: seconds_of_run(build, "solve", "examples/wardrobes.json", until="Pattern 1:"), 1
    )
    yield Compared("The first ./run solve, to a valid plan on the screen, s", release, today, Goal(at_most=15))
