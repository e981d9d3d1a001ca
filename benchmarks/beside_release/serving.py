"""A web process of each build on a copy of one ledger, which the release has grown with the load benchmark."""

import json
import time
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from itertools import islice
from statistics import quantiles
from typing import NamedTuple

from benchmarks.beside_release.builds import Build, Comparison
from benchmarks.beside_release.in_build import draw_requests
from benchmarks.load.clients import LoadRequest, WebClient, start_web
from benchmarks.load.factory import ORDERS_A_DAY
from benchmarks.rig.site import throwaway_site

CLIENTS = 8
EVENTS = 100_000


class Turn(NamedTuple):
    """The seconds of each request, and of all of them together."""

    each: list[float]
    wall: float


def p95_ms(turns: Iterable[Turn]) -> float:
    return 1000 * quantiles([seconds for turn in turns for seconds in turn.each], n=20, method="inclusive")[-1]


@dataclass(frozen=True)
class ServedBuild:
    web: WebClient
    requests: dict[str, Iterator[LoadRequest]]

    def send(self, route: str, count: int) -> Turn:
        """The route's next requests, from clients that never pause."""
        requests = list(islice(self.requests[route], count))
        began = time.perf_counter()
        each = self.web.send(requests, CLIENTS)
        return Turn(each, time.perf_counter() - began)


@contextmanager
def served(comparison: Comparison, counts: Mapping[str, int]) -> Iterator[dict[Build, ServedBuild]]:
    """`counts` says how many requests of each route there will be."""
    ledger, servers = _grown_ledger(comparison), {}
    with ExitStack() as stack:
        for build in comparison.builds:
            site = stack.enter_context(build.site_on_copy_of(ledger))
            drawn = json.loads(site.python(draw_requests.__file__, json.dumps(counts)))
            requests = {
                route: iter([LoadRequest(method, path, body.encode()) for method, path, body in own])
                for route, own in drawn["requests"].items()
            }
            servers[build] = ServedBuild(start_web(site, drawn["token"]), requests)
        yield servers


def _grown_ledger(comparison: Comparison) -> str:
    """The release goes on with a growth that was interrupted, and leaves a finished one as it is."""
    events = comparison.scaled(EVENTS)
    with throwaway_site(comparison.release.checkout) as site:
        site.python("-m", "benchmarks.load", "--keep", str(comparison.folder), "--events", str(events), "--only")
    return f"ledger_{draw_requests.SEED}_{ORDERS_A_DAY}_{events}"
