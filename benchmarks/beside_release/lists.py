"""The load benchmark's lists of orders and plans, from eight clients.

A page is kept until the log changes. So two lists are also read while the log changes before every request.
"""

from collections.abc import Iterator, Mapping
from functools import partial
from statistics import median

from benchmarks.beside_release.builds import Build, Comparison
from benchmarks.beside_release.serving import CLIENTS, ServedBuild, Turn, p95_ms, served
from benchmarks.beside_release.table import Compared, Goal
from benchmarks.load import reads
from benchmarks.load.clients import LoadRequest
from benchmarks.load.factory import BARS

ROUTES = [route for route in reads.ROUTES if route.partition("?")[0] in ("orders/", "plans/")]
REQUESTS_A_TURN = 48
WHILE_WRITTEN_TO = ("orders/?status=open", "plans/?status=proposed")
HALF_THE_TIME = Goal(at_most=0.5, of_ratio=True)


def compare(comparison: Comparison) -> Iterator[Compared]:
    count = max(CLIENTS, comparison.scaled(REQUESTS_A_TURN))
    with served(comparison, dict.fromkeys(ROUTES, CLIENTS + count * comparison.rounds)) as servers:
        for route in ROUTES:
            for server in servers.values():
                server.send(route, CLIENTS)  # opens the threads' connections
            release, today = comparison.in_turns(partial(_turn, servers, route, count))
            yield Compared(f"`{route}`, p95 ms", p95_ms(release), p95_ms(today), HALF_THE_TIME)
        for route in WHILE_WRITTEN_TO:
            then_ms, now_ms = map(_median_ms, comparison.in_turns(partial(_after_writes, servers, route, count // 4)))
            yield Compared(f"`{route}` after a write, one client, ms", then_ms, now_ms)


def _turn(servers: Mapping[Build, ServedBuild], route: str, count: int, build: Build) -> Turn:
    return servers[build].send(route, count)


def _after_writes(servers: Mapping[Build, ServedBuild], route: str, count: int, build: Build) -> list[float]:
    receipt = LoadRequest.json("POST", f"stock/{BARS[0]}-6500/receipts/", {"quantity": 1})
    return servers[build].web.send([receipt, LoadRequest("GET", route)] * count, 1)[1::2]


def _median_ms(turns: list[list[float]]) -> float:
    return 1000 * median(seconds for turn in turns for seconds in turn)
