"""The measurements. The ledgers take turns, so that a slow spell of the machine does not count against one size."""

import argparse
import random
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import partial
from statistics import median
from typing import NamedTuple

import psutil

from api.models import Token
from benchmarks.load import growth, ledgers, reads, writes
from benchmarks.load.clients import LoadRequest, WebClient, site_on, start_web
from benchmarks.load.factory import Factory
from eventlog.replay import events_written

ROUNDS = 3
COMMITS = 300
MIX = "the mix"


@dataclass(frozen=True)
class Served:
    database: str
    web: WebClient
    reads: reads.Reads
    writes: writes.Writes


class Timing(NamedTuple):
    """The seconds of each request, and of all of them together."""

    each: list[float]
    wall: float


@contextmanager
def served(ledger: str, seed: int) -> Iterator[Served]:
    with ledgers.copy_of(ledger) as database, site_on(ledgers.url_of(database)) as site:
        ledgers.use(database)
        now = growth.last_moment()
        assert now is not None
        writes.plan_ahead(now)
        known = (Factory(seed), random.Random(seed), now)
        web = start_web(site, Token.issue("load", "planner"))
        yield Served(database, web, reads.Reads(*known), writes.Writes(*known))


def in_turns(sites: Sequence[Served], make: Callable[[Served], Sequence[LoadRequest]], clients: int) -> list[Timing]:
    """One timing for each ledger. `make` gives the requests of one round."""
    timings = [Timing([], 0)] * len(sites)
    for _ in range(ROUNDS):
        for index, site in enumerate(sites):
            requests = make(site)
            began = time.perf_counter()
            each = site.web.send(requests, clients)
            timings[index] = Timing(timings[index].each + each, timings[index].wall + time.perf_counter() - began)
    return timings


def time_reads(sites: Sequence[Served], options: argparse.Namespace) -> Iterator[tuple[str, list[Timing]]]:
    def make(route: str, count: int, site: Served) -> list[LoadRequest]:
        return site.reads.requests(route, count)

    for route in reads.ROUTES:
        if options.matching in route:
            for site in sites:
                site.web.send(make(route, options.clients, site), options.clients)  # opens the threads' connections
            yield route, in_turns(sites, partial(make, route, options.requests), options.clients)


def time_writes(sites: Sequence[Served], options: argparse.Namespace) -> Iterator[tuple[str, list[Timing]]]:
    def make(kind: str | None, count: int, site: Served) -> list[LoadRequest]:
        return site.writes.requests(kind, count)

    yield MIX, in_turns(sites, partial(make, None, 6 * options.requests), options.clients)
    for kind in writes.MIX:
        yield kind, in_turns(sites, partial(make, kind, options.requests // 2), options.clients)


def time_approvals(sites: Sequence[Served], patterns: int) -> list[Timing]:
    """Each plan is cancelled before the next, so that all meet queues of the same length."""
    last: dict[str, int] = {}

    def make(site: Served) -> list[LoadRequest]:
        if site.database in last:
            site.web.send([LoadRequest.json("POST", f"plans/{last[site.database]}/cancel/")], 1)
        ledgers.use(site.database)
        last[site.database] = site.writes.large_proposal(patterns)
        return [LoadRequest.json("POST", f"plans/{last[site.database]}/approve/")]

    return in_turns(sites, make, 1)


def time_imports(sites: Sequence[Served], rows: int) -> Iterator[tuple[str, list[Timing]]]:
    yield "orders", in_turns(sites, lambda site: [site.writes.order_import(rows)], 1)
    yield "stock", in_turns(sites, lambda site: [site.writes.stock_import(rows)], 1)


def time_bare_commit(database: str) -> float:
    """The median seconds of a one-row insert and its commit, from one client."""
    ledgers.use(database)
    ledgers.ask("CREATE TABLE IF NOT EXISTS bare_commit (number bigint)")
    times = []
    for _ in range(COMMITS):
        began = time.perf_counter()
        ledgers.ask("INSERT INTO bare_commit VALUES (1)")
        times.append(time.perf_counter() - began)
    return median(times)


class Rebuild(NamedTuple):
    events: int
    seconds: float
    peak_bytes: int
    commit: float


def time_rebuild(ledger: str) -> Rebuild:
    """The whole command, in a process of its own."""
    with ledgers.copy_of(ledger) as database, site_on(ledgers.url_of(database)) as site:
        commit, events = time_bare_commit(database), events_written()
        began, peak = time.perf_counter(), 0
        process = site.start("rebuild")
        watched = psutil.Process(process.pid)
        while process.poll() is None:
            with suppress(psutil.Error):
                peak = max(peak, watched.memory_info().rss)
            time.sleep(0.05)
        if f"from {events} events" not in (said := site.log.read_text()):
            raise RuntimeError(f"The rebuild failed: {said}")
        return Rebuild(events, time.perf_counter() - began, peak, commit)
