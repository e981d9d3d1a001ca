"""The load benchmark's mix of writes, from eight clients."""

from collections.abc import Iterator

from benchmarks.beside_release.builds import Comparison
from benchmarks.beside_release.serving import Turn, p95_ms, served
from benchmarks.beside_release.table import Compared, Goal

WRITES_A_TURN = 400
TO_WARM_UP = 80


def compare(comparison: Comparison) -> Iterator[Compared]:
    count = comparison.scaled(WRITES_A_TURN)
    with served(comparison, {"writes": TO_WARM_UP + count * comparison.rounds}) as servers:
        for server in servers.values():
            server.send("writes", TO_WARM_UP)
        release, today = comparison.in_turns(lambda build: servers[build].send("writes", count))
    yield Compared("Mixed writes, a second", _rate(release), _rate(today), Goal(at_least=1.5, of_ratio=True))
    yield Compared("A mixed write, p95 ms", p95_ms(release), p95_ms(today))


def _rate(turns: list[Turn]) -> float:
    return sum(len(turn.each) for turn in turns) / sum(turn.wall for turn in turns)
