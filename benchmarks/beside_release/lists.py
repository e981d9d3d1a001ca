"""The load benchmark's lists of orders and plans, from eight clients."""

from collections.abc import Iterator, Mapping
from functools import partial

from benchmarks.beside_release.builds import Build, Comparison
from benchmarks.beside_release.serving import CLIENTS, ServedBuild, Turn, p95_ms, served
from benchmarks.beside_release.table import Compared, Goal
from benchmarks.load import reads

ROUTES = [route for route in reads.ROUTES if route.partition("?")[0] in ("orders/", "plans/")]
REQUESTS_A_TURN = 48
HALF_THE_TIME = Goal(at_most=0.5, of_ratio=True)


def compare(comparison: Comparison) -> Iterator[Compared]:
    count = max(CLIENTS, comparison.scaled(REQUESTS_A_TURN))
    with served(comparison, dict.fromkeys(ROUTES, CLIENTS + count * comparison.rounds)) as servers:
        for route in ROUTES:
            for server in servers.values():
                server.send(route, CLIENTS)  # opens the threads' connections
            release, today = comparison.in_turns(partial(_turn, servers, route, count))
            yield Compared(f"`{route}`, p95 ms", p95_ms(release), p95_ms(today), HALF_THE_TIME)


def _turn(servers: Mapping[Build, ServedBuild], route: str, count: int, build: Build) -> Turn:
    return servers[build].send(route, count)
