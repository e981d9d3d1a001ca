"""Kills the processes of `up` with SIGKILL while a shop is at work, and then audits the ledger.

The seed fixes the victims, the pauses and the traffic. Where exactly a kill lands is up to the machine.
"""

import argparse
import random
import subprocess
import threading
import time
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass

import psutil
import psycopg
from psycopg.conninfo import make_conninfo

from benchmarks.rig.audit import Evidence, settle_and_audit
from benchmarks.rig.client import BalancingClient
from benchmarks.rig.site import JobRow, Site, free_port, throwaway_site, wait_for
from benchmarks.rig.traffic import STEPS, Traffic
from cutledger.embedded import EmbeddedPostgres
from optimizer.core import prepare

VICTIMS = ("web", "worker", "scheduler", "postgres", "postmaster", "up")
RESTART_TARGET_SECONDS = 30
ROUTES_REPORTED = {
    "Approvals": "/approve/",
    "Revisions": "/revise/",
    "Splits": "/split/",
    "Moves": "/move/",
    "Receipts": "/receipts/",
}


@dataclass(frozen=True)
class DrillResult:
    evidence: Evidence
    faults: list[str]
    kills: Counter[str]
    restart_seconds: list[float]


class Killer:
    def __init__(self, site: Site, port: int) -> None:
        self._site, self._port = site, port
        self._database = EmbeddedPostgres(site.folder)
        site.database = make_conninfo(**self._database.parameters)
        self._up = self._start_up()

    def aim(self, victim: str, chance: random.Random) -> list[psutil.Process]:
        """`postgres` is the whole server at once. `postmaster` is its first process, which leaves orphans behind."""
        if self._up.poll() is not None:
            raise RuntimeError(f"`up` ended by itself, with status {self._up.returncode}")
        up = psutil.Process(self._up.pid)
        if victim == "up":
            return [up]
        if victim in ("postgres", "postmaster"):
            server = wait_for("PostgreSQL", self._database.process)
            return [server, *(server.children() if victim == "postgres" else [])]
        children = wait_for(f"a {victim}", lambda: [child for child in up.children() if _runs(child, victim)])
        return [children[int(chance.random() * len(children))]]

    def kill(self, processes: list[psutil.Process]) -> None:
        for process in processes:
            with suppress(psutil.NoSuchProcess):
                process.kill()
        if processes[0].pid == self._up.pid:
            self._up.wait()
            self._up = self._start_up()

    def _start_up(self) -> subprocess.Popen[bytes]:
        return self._site.start("up", "--port", str(self._port))


def _runs(process: psutil.Process, command: str) -> bool:
    with suppress(psutil.Error):
        return process.cmdline()[3:5] == ["cutledger", command]
    return False


@contextmanager
def timing_restarts(site: Site) -> Iterator[list[float]]:
    """The seconds from the last heartbeat that we saw of an interrupted solve to its next start."""
    seconds: list[float] = []
    last_seen: dict[str, JobRow] = {}
    stopping = threading.Event()

    def watch() -> None:
        while not stopping.wait(0.25):
            with suppress(psycopg.OperationalError):
                for job in filter(lambda job: job.attempts, site.jobs()):
                    before = last_seen.get(job.id)
                    if before is None and job.attempts > 1:  # it began and died between two looks
                        seconds.append((job.started_at - job.created_at).total_seconds())
                    elif before and before.started_at != job.started_at:
                        seconds.append((job.started_at - before.heartbeat_at).total_seconds())
                    last_seen[job.id] = job

    watcher = threading.Thread(target=watch)
    watcher.start()
    try:
        yield seconds
    finally:
        stopping.set()
        watcher.join()


def _victims(kills: int, chance: random.Random) -> list[str]:
    """Each in turn, in a new order each round."""
    return [victim for _ in range(kills) for victim in chance.sample(VICTIMS, len(VICTIMS))][:kills]


def drill(kills: int, seed: int) -> DrillResult:
    chance, port, killed = random.Random(seed), free_port(), Counter[str]()
    prepare("bars")
    with throwaway_site() as site:
        client = BalancingClient([port], site.token())
        killer, traffic = Killer(site, port), Traffic(client, seed)
        traffic.open_shop()
        with traffic.receiving_webhooks(), timing_restarts(site) as restart_seconds:
            with traffic.running():
                for victim in _victims(kills, chance):
                    client.read("policy/")  # waits until the API has recovered by itself
                    time.sleep(chance.uniform(0, 3))
                    targets = killer.aim(victim, chance)
                    # Chance alone would rarely hit the few milliseconds of a step.
                    beginning = traffic.beginning[chance.choice(list(STEPS))]
                    beginning.clear()
                    beginning.wait(3)
                    time.sleep(chance.uniform(0, 0.1))
                    killer.kill(targets)
                    killed[victim] += 1
            evidence, faults = settle_and_audit(site, traffic)
    return DrillResult(evidence, faults, killed, restart_seconds)


def report(result: DrillResult) -> Iterator[str]:
    evidence, seen = result.evidence, result.evidence.seen
    writes = [write for write in evidence.journal if write.answer.acknowledged]
    ends = Counter(job.status for job in evidence.jobs)
    yield f"Kills        {result.kills.total()}: " + ", ".join(f"{name} {result.kills[name]}" for name in VICTIMS)
    yield f"Writes       {len(writes)} acknowledged, {sum(write.answer.tries > 1 for write in writes)} after a retry"
    yield f"Answers      503 {seen['503']} times, none {seen['no answer']} times, replayed {seen['replayed']} times"
    for title, ending in ROUTES_REPORTED.items():
        tries = [write.answer.tries for write in writes if write.route.endswith(ending)]
        yield f"{title:<12} {len(tries)}, {sum(count > 1 for count in tries)} after a retry"
    yield f"Deliveries   {len(evidence.tally.received)}"
    large = evidence.of_type("replan.requested")
    yield f"Replans      {len(evidence.of_type('replan.started'))}, {len(large)} of them large"
    yield "Jobs         " + ", ".join(f"{count} {status}" for status, count in ends.items())
    if seconds := result.restart_seconds:
        yield f"Restarts     {len(seconds)}, the slowest after {max(seconds):.1f} s (target {RESTART_TARGET_SECONDS})"
    yield f"Events       {len(evidence.events)}"
    yield f"Faults       {len(result.faults)}"
    yield from result.faults


def main(argv: list[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.crashes", description=__doc__)
    parser.add_argument("--kills", type=int, default=100)
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args(argv)
    result = drill(options.kills, options.seed)
    print("\n".join(report(result)))
    return int(bool(result.faults) or max(result.restart_seconds, default=0) > RESTART_TARGET_SECONDS)


if __name__ == "__main__":
    raise SystemExit(main())
