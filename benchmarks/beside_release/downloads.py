"""The files of a plan with some 340 patterns, and what they do to a client that asks for something else meanwhile."""

import json
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from functools import partial
from statistics import median
from typing import Any

from benchmarks.beside_release.builds import Build, Comparison
from benchmarks.beside_release.in_build import large_plan
from benchmarks.beside_release.table import Compared, Goal
from benchmarks.load import ledgers
from benchmarks.load.clients import LoadRequest, WebClient, start_web
from benchmarks.rig.site import throwaway_site
from cutledger.downloads.printer import START_AFTER_SECONDS
from cutledger.embedded import DATABASE

LEDGER = "large_plan"
FILES = {"cut-sheet.pdf": "cut sheet", "patterns.dxf": "DXF"}
AT_ONCE = ("cut-sheet.pdf", "patterns.dxf", "labels.pdf")
MOST_ROUNDS = 2
OTHER_REQUEST = LoadRequest("GET", "materials/")
PAUSE_SECONDS = 0.02


def compare(comparison: Comparison) -> Iterator[Compared]:
    made, rounds = _proposed_by(comparison.release), min(comparison.rounds, MOST_ROUNDS)
    with ExitStack() as stack:
        webs = {
            build: start_web(stack.enter_context(build.site_on_copy_of(LEDGER)), made["token"])
            for build in comparison.builds
        }
        time.sleep(2 * START_AFTER_SECONDS)  # as a server that has been running

        def file(name: str) -> LoadRequest:
            return LoadRequest("GET", f"plans/{made['plan']}/{name}")

        def seconds_for(name: str, build: Build) -> float:
            return webs[build].send([file(name)], 1)[0]

        for name, words in FILES.items():
            release, today = comparison.in_turns(partial(seconds_for, name), rounds)
            yield Compared(
                f"The {words} of {made['patterns']} patterns, s", median(release), median(today), Goal(at_most=3)
            )
        (before,), (now,) = comparison.in_turns(lambda build: _meanwhile(webs[build], list(map(file, AT_ONCE))), 1)
    yield Compared("Another request during three such downloads, median ms", 1000 * median(before), 1000 * median(now))
    yield Compared("The slowest of those, ms", 1000 * max(before), 1000 * max(now))


def _proposed_by(release: Build) -> dict[str, Any]:
    ledgers.use(DATABASE)
    ledgers.ask(f"DROP DATABASE IF EXISTS {LEDGER}")
    ledgers.ask(f"CREATE DATABASE {LEDGER} TEMPLATE template0")
    with throwaway_site(release.checkout) as site:
        site.variables["DATABASE_URL"] = ledgers.url_of(LEDGER)
        return json.loads(site.python(large_plan.__file__))


def _meanwhile(web: WebClient, downloads: list[LoadRequest]) -> list[float]:
    """The seconds of each other request, until the last file has come."""
    web.send([OTHER_REQUEST] * 16, 8)  # so that every thread has its connection
    seconds = []
    with ThreadPoolExecutor(1) as pool:
        downloading = pool.submit(web.send, downloads, len(downloads))
        while not downloading.done():
            seconds += web.send([OTHER_REQUEST], 1)
            time.sleep(PAUSE_SECONDS)
        downloading.result()
    return seconds
