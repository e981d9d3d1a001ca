"""Two web processes, two workers and two schedulers that share only an external PostgreSQL and a broker.

It compares one worker with two, then loses the broker while a shop is at work, and audits the ledger.
"""

import argparse
import random
import secrets
import statistics
import subprocess
import time
from dataclasses import dataclass
from typing import Any

import psycopg

from benchmarks.rig.audit import Evidence, settle_and_audit
from benchmarks.rig.client import BalancingClient
from benchmarks.rig.servers import BROKERS, INSTALLED, Broker, start_postgres
from benchmarks.rig.site import JobRow, Site, free_port, throwaway_site, wait_for
from benchmarks.rig.traffic import BAR, Traffic
from optimizer.core import prepare

SPEED_UP_TARGET = 1.7
MOST_WAKE_SECONDS = 1
JOBS_PER_PHASE = 6
WORKER_START_SECONDS = 3


def fixed_work(seed: int, lengths: int = 15) -> dict[str, Any]:
    """A job that ends when its work does. One that ran to its time limit would scale on a single core too."""
    chance = random.Random(seed)
    sizes = chance.sample(range(300, 2500), lengths)
    parts = [{"id": str(length), "length": length, "quantity": chance.randint(5, 90)} for length in sizes]
    problem = {"kind": "bars", "setup_cost": 30, "allow_surplus": True, "stock": [{"id": "bar", **BAR}], "parts": parts}
    return {"problem": problem, "algorithm": "anlcp", "time_limit": 600}


class Cluster:
    """Each process has a data folder of its own. It begins with one worker."""

    def __init__(self, site: Site, broker_name: str, seed: int) -> None:
        self.site, self._machines = site, 0
        site.database = start_postgres(site)
        self.broker: Broker = BROKERS[broker_name][0](site)
        self.broker.start()
        site.variables.update(
            DATABASE_URL=site.database, BROKER_URL=self.broker.url, CUTLEDGER_SECRET_KEY=secrets.token_urlsafe(50)
        )
        ports = [free_port(), free_port()]
        for port in ports:  # all at once on the empty database, so they also race to migrate it
            self.add("web", "--port", str(port))
            self.add("scheduler")
        self.add("worker")
        self.traffic = Traffic(BalancingClient(ports, site.token()), seed)
        self.traffic.open_shop()

    def add(self, *command: str) -> subprocess.Popen[bytes]:
        self._machines += 1
        return self.site.start(*command, CUTLEDGER_HOME=str(self.site.folder / f"machine-{self._machines}"))

    def add_idle_worker(self) -> subprocess.Popen[bytes]:
        """Gives it time to start, so that no measurement includes that."""
        worker = self.add("worker")
        time.sleep(WORKER_START_SECONDS)
        return worker

    def solve(self, jobs: list[dict[str, Any]], pause: float = 0.5) -> list[JobRow]:
        ids = {self.traffic.submit(job) for job in jobs}

        def ended() -> list[JobRow] | None:
            rows = [row for row in self.site.jobs() if row.id in ids]
            return rows if all(row.reported for row in rows) else None

        return wait_for("the jobs", ended, pause=pause)

    def seconds_for(self, jobs: list[dict[str, Any]]) -> float:
        self.solve([fixed_work(seed) for seed in range(JOBS_PER_PHASE)])  # until every worker has loaded its kernels
        rows = self.solve(jobs, pause=3)  # each look takes processor time from the workers
        return (max(row.finished_at for row in rows) - min(row.created_at for row in rows)).total_seconds()

    def jobs_a_second(self, count: int) -> tuple[float, float]:
        """With one worker and with two. One works before and after, so that a drift in the machine's speed cancels."""
        jobs = [fixed_work(seed) for seed in range(count)]
        alone = self.seconds_for(jobs)
        second = self.add_idle_worker()
        together = self.seconds_for(jobs * 2)
        second.terminate()
        second.wait()
        alone += self.seconds_for(jobs)
        return 2 * count / alone, 2 * count / together

    def seconds_to_wake(self) -> float:
        """With idle workers. Without a message it would be over three."""
        rows = [row for seed in range(5) for row in self.solve([fixed_work(seed, lengths=3)])]
        return statistics.median((row.started_at - row.created_at).total_seconds() for row in rows)

    def lose_the_broker(self) -> tuple[Evidence, list[str]]:
        """Jobs are sent and solved before, during and after the loss. Meanwhile a night falls for both schedulers."""
        with self.traffic.receiving_webhooks():
            with self.traffic.running():
                for change in (self._let_night_fall, self.broker.lose, self.broker.start):
                    change()
                    self.solve([fixed_work(seed, lengths=3) for seed in range(JOBS_PER_PHASE)])
            evidence, faults = settle_and_audit(self.site, self.traffic)
        faults += [f"Job {job.id} was tried {job.attempts} times" for job in evidence.jobs if job.attempts != 1]
        nights = sum(event["data"]["trigger"] == "nightly" for event in evidence.of_type("replan.started"))
        if nights != 1:
            faults.append(f"One night gave {nights} replans")
        return evidence, faults

    def _let_night_fall(self) -> None:
        with psycopg.connect(self.site.database, autocommit=True) as database:
            wait_for(
                "a scheduler", lambda: database.execute("UPDATE planning_nightlyclock SET due_at = now()").rowcount
            )


@dataclass(frozen=True)
class ScaleOutResult:
    one_worker: float
    two_workers: float
    wake_seconds: float
    wake_seconds_after_loss: float
    jobs: int
    faults: list[str]


def measure(broker_name: str, jobs: int, seed: int) -> ScaleOutResult:
    with throwaway_site() as site:
        cluster = Cluster(site, broker_name, seed)
        one_worker, two_workers = cluster.jobs_a_second(jobs)
        cluster.add_idle_worker()
        wake_seconds = cluster.seconds_to_wake()
        evidence, faults = cluster.lose_the_broker()
        return ScaleOutResult(
            one_worker, two_workers, wake_seconds, cluster.seconds_to_wake(), len(evidence.jobs), faults
        )


def main(argv: list[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.scale_out", description=__doc__)
    parser.add_argument("--brokers", nargs="+", choices=BROKERS, default=list(BROKERS))
    parser.add_argument("--jobs", type=int, default=40, help="for comparing one worker with two")
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args(argv)
    packages = {"postgresql", *(BROKERS[name][1] for name in options.brokers)}
    if missing := sorted(package for package in packages if not INSTALLED[package]):
        parser.error(f"this needs Debian's packages: apt-get install {' '.join(missing)}")
    prepare("bars")
    print(f"broker     jobs/s: one    two  ratio (target {SPEED_UP_TARGET})  wake s  after loss  jobs  faults")
    passed = True
    for name in options.brokers:
        result = measure(name, options.jobs, options.seed)
        ratio = result.two_workers / result.one_worker
        speeds = f"{result.one_worker:>12.2f} {result.two_workers:>6.2f} {ratio:>6.2f}"
        waits = f"{result.wake_seconds:>20.2f} {result.wake_seconds_after_loss:>11.2f}"
        print(f"{name:<9} {speeds} {waits} {result.jobs:>5} {len(result.faults):>7}", *result.faults, sep="\n")
        passed &= ratio >= SPEED_UP_TARGET and result.wake_seconds_after_loss < MOST_WAKE_SECONDS and not result.faults
    return int(not passed)


if __name__ == "__main__":
    raise SystemExit(main())
