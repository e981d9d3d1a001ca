"""How long a replan of many orders keeps another writer waiting, who asks for the log's lock again and again."""

import json
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import psycopg

from benchmarks.beside_release.builds import Build, Comparison
from benchmarks.beside_release.in_build import replan
from benchmarks.beside_release.table import Compared, Goal
from benchmarks.load import ledgers
from benchmarks.rig.site import throwaway_site
from cutledger.embedded import DATABASE

ORDERS = 20_000
PAUSE_SECONDS = 0.01
STAGES = {"start": "the start of a replan", "rest": "the rest of that replan", "unchanged": "a replan with no news"}


def compare(comparison: Comparison) -> Iterator[Compared]:
    """Only the start has a target, so the other stages get one turn of each build, and the start two."""
    orders = comparison.scaled(ORDERS)
    ledger = _stored_orders(comparison, orders)
    release: list[dict[str, float]] = []
    today: list[dict[str, float]] = []
    for stages in (["start"], list(STAGES)):
        (of_release,), (of_today,) = comparison.in_turns(partial(_longest_waits, ledger, stages), rounds=1)
        release.append(of_release)
        today.append(of_today)
    for stage, words in STAGES.items():
        longest = [max(turn.get(stage, 0) for turn in turns) for turns in (release, today)]
        goal = Goal(at_most=0.5) if stage == "start" else None
        yield Compared(f"Longest wait for the lock in {words}, {orders:,} orders, s", longest[0], longest[1], goal)


def _stored_orders(comparison: Comparison, orders: int) -> str:
    name, unfinished = f"backlog_{orders}", "unfinished_backlog"
    ledgers.use(DATABASE)
    if not ledgers.exists(name):
        ledgers.ask(f"DROP DATABASE IF EXISTS {unfinished}")
        ledgers.ask(f"CREATE DATABASE {unfinished} TEMPLATE template0")
        with throwaway_site(comparison.release.checkout) as site:
            site.variables["DATABASE_URL"] = ledgers.url_of(unfinished)
            site.python(replan.__file__, str(orders))
        ledgers.ask(f"ALTER DATABASE {unfinished} RENAME TO {name}")
    return name


def _longest_waits(ledger: str, stages: list[str], build: Build) -> dict[str, float]:
    with build.site_on_copy_of(ledger) as site, ThreadPoolExecutor(1) as pool:
        waits, replanning = [], pool.submit(site.python, replan.__file__, *stages)
        with psycopg.connect(site.database, autocommit=True, prepare_threshold=None) as database:
            database.execute("SET synchronous_commit = off")  # the disk is no part of the wait
            while not replanning.done():
                asked = time.time()
                database.execute("SELECT FROM eventlog_head FOR UPDATE")
                waits.append((asked, time.time()))
                time.sleep(PAUSE_SECONDS)
    return {
        stage: max(min(got, ended) - max(asked, began) for asked, got in waits)
        for stage, (began, ended) in json.loads(replanning.result()).items()
    }
