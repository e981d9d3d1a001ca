"""How long a job of one second waits, when every worker is in a long job and more of those are queued."""

import random
import time
from collections.abc import Iterator
from typing import Any

from benchmarks.beside_release.builds import Build, Comparison
from benchmarks.beside_release.table import Compared, Goal
from benchmarks.rig.client import BalancingClient
from benchmarks.rig.site import free_port, throwaway_site, wait_for
from cutledger import serving

WORKERS, LONG_JOBS, LONG_SECONDS = 2, 6, 600
GIVE_UP_SECONDS = 30


def compare(comparison: Comparison) -> Iterator[Compared]:
    (release,), (today,) = comparison.in_turns(_wait_of_a_short_job, 1)
    yield Compared(
        f"A job of 1 s behind long ones starts, s (given up at {GIVE_UP_SECONDS})", release, today, Goal(at_most=15)
    )


def _wait_of_a_short_job(build: Build) -> float:
    with throwaway_site(build.checkout) as site:
        token, port = site.token(), free_port()
        site.start("up", "--port", str(port), "--workers", str(WORKERS))
        wait_for("the web server", lambda: serving.answers(port))
        client = BalancingClient([port], token)

        def submit(seconds: int) -> str:
            return client.call("POST", "jobs/", {"problem": _never_proven(), "time_limit": seconds}).body["id"]

        def statuses(jobs: list[str]) -> list[str]:
            return [client.read(f"jobs/{job}/")["status"] for job in jobs]

        night = [submit(LONG_SECONDS) for _ in range(LONG_JOBS)]
        wait_for("busy workers", lambda: statuses(night).count("running") == WORKERS)
        began, short = time.monotonic(), submit(1)
        wait_for("its start", lambda: statuses([short]) != ["queued"] or time.monotonic() - began > GIVE_UP_SECONDS)
        waited = time.monotonic() - began
        if statuses(night) != ["running"] * WORKERS + ["queued"] * (LONG_JOBS - WORKERS):
            raise RuntimeError(f"The long jobs did not go on as they were: {statuses(night)}")
        return min(waited, GIVE_UP_SECONDS)


def _never_proven() -> dict[str, Any]:
    """With dear setups and many lengths the bound stays out of reach, so the search takes its whole time."""
    chance = random.Random(1)
    parts = [
        {"id": str(length), "length": length, "quantity": chance.randint(5, 90)}
        for length in chance.sample(range(300, 2500), 60)
    ]
    return {"kind": "bars", "setup_cost": 200, "stock": [{"id": "bar", "length": 6000, "cost": 20}], "parts": parts}
