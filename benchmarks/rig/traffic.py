"""A shop at work: clerks book stock and orders, planners plan, approve and cut, and a receiver follows the log."""

import json
import random
import threading
import time
from collections import Counter
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import partial
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from typing import Any

from benchmarks.rig.client import BalancingClient
from benchmarks.rig.site import wait_for

PLANNERS = 6
MATERIALS = [f"profile-{number}" for number in range(PLANNERS)]
UNPLANNED = "dowel"  # the clerks order it, and only a replan plans it
BAR = {"length": 6000, "cost": 30}
DUE = "2100-01-01"
PLAN_SECONDS = 0.3
JOB_SECONDS = 2
POLL_SECONDS = 0.25
REPLAN_SECONDS = 20


class Traffic:
    """`shelves`, `jobs` and `delivered` are our own books, against which the audit holds Cutledger's."""

    def __init__(self, client: BalancingClient, seed: int) -> None:
        self.client, self._seed = client, seed
        self.shelves: Counter[str] = Counter()
        self.jobs: list[str] = []
        self.delivered: list[int] = []
        self.approving = threading.Event()
        self._stopping = threading.Event()
        self._books = threading.Lock()

    @contextmanager
    def receiving_webhooks(self) -> Iterator[None]:
        delivered = self.delivered

        class Receiver(BaseHTTPRequestHandler):
            def do_POST(self) -> None:
                length = int(self.headers.get("Content-Length", -1))
                if length >= 0 and len(body := self.rfile.read(length)) == length:  # a killed sender leaves half
                    delivered.append(json.loads(body)["position"])
                    self.send_response(204)
                    self.end_headers()

            def log_message(self, format: str, *arguments: Any) -> None:
                pass

        with ThreadingHTTPServer(("127.0.0.1", 0), Receiver) as server:
            threading.Thread(target=server.serve_forever, daemon=True).start()
            hook = {"url": f"http://127.0.0.1:{server.server_port}/", "types": ["plan.*"], "after": 0}
            self.client.call("PUT", "webhooks/erp/", hook)
            try:
                yield
            finally:
                server.shutdown()

    def open_shop(self) -> None:
        write, materials = self.client.write, [*MATERIALS, UNPLANNED]
        for code in materials:
            write("PUT", f"materials/{code}/", {"kind": "bars", "unit": "mm"}, "material.saved")
            write("PUT", f"stock/{code}/", {"material": code, **BAR}, "stock.saved")
            self._receive(code, 1_000_000)
        write("PUT", "stock/loose/", {"material": UNPLANNED, **BAR}, "stock.saved")
        saw = {"materials": materials, "unit": "mm", "kerf": 3, "setup_cost": 20, "setup_minutes": 5}
        write("PUT", "machines/saw/", saw, "machine.saved")
        write("PUT", "policy/", {"time_limit": PLAN_SECONDS}, "policy.saved")

    @contextmanager
    def running(self) -> Iterator[None]:
        """It goes on until a plan has been approved, and everybody finishes the step in hand."""
        roles = [self._book, self._book, self._book_without_retry, self._solve, self._replan]
        roles += [partial(self._plan_and_cut, material) for material in MATERIALS]
        with ThreadPoolExecutor(len(roles)) as staff:
            shifts = [staff.submit(self._keep_at, role, number) for number, role in enumerate(roles)]
            try:
                yield
                wait_for("an approval", lambda: self._has_approved() or any(shift.done() for shift in shifts))
            finally:
                self._stopping.set()
            for shift in shifts:
                shift.result()

    def _has_approved(self) -> bool:
        return any(write.event_type == "plan.approved" and write.answer.acknowledged for write in self.client.journal)

    def _keep_at(self, role: Callable[[random.Random], None], number: int) -> None:
        chance = random.Random(f"{self._seed}/{number}")
        while not self._stopping.wait(chance.uniform(0, 0.1)):
            role(chance)

    def _book(self, chance: random.Random) -> None:
        if chance.random() < 0.8:
            self._receive(chance.choice(MATERIALS), chance.randint(1, 50))
        else:
            self._order(chance, UNPLANNED, [chance.randrange(500, 2500, 500)])

    def _book_without_retry(self, chance: random.Random) -> None:
        self.client.write("POST", "stock/loose/receipts/", {"quantity": 1}, "stock.received", retry=False)

    def _receive(self, sku: str, quantity: int) -> None:
        if self.client.write("POST", f"stock/{sku}/receipts/", {"quantity": quantity}, "stock.received").acknowledged:
            with self._books:
                self.shelves[sku] += quantity

    def _order(self, chance: random.Random, material: str, lengths: list[int]) -> str:
        key = f"SO-{chance.getrandbits(48):x}"
        lines = [
            {"id": str(length), "material": material, "length": length, "quantity": chance.randint(5, 60)}
            for length in lengths
        ]
        self.client.write("PUT", f"orders/{key}/", {"due": DUE, "lines": lines}, "order.placed")
        return key

    def _plan_and_cut(self, material: str, chance: random.Random) -> None:
        write, key = self.client.write, self._order(chance, material, chance.sample(range(300, 2500), 15))
        for plan in write("POST", "plans/", {"orders": [key]}, "plan.requested").body["results"]:
            route = f"plans/{plan['id']}/"
            self._wait_while(route, "solving")
            self.approving.set()
            # A replan may have overtaken the proposal, and then the answer is 409.
            if write("POST", f"{route}approve/", {}, "plan.approved").acknowledged:
                for setup in list(self.client.rows(f"setups/?plan={plan['id']}")):
                    self._cut(material, setup)

    def _cut(self, sku: str, setup: Any) -> None:
        """In two runs, because a doubled report of all that is left would only be refused."""
        for count in filter(None, (1, setup["count"] - 1)):
            run = self.client.write("POST", f"setups/{setup['id']}/complete/", {"count": count}, "run.reported")
            with self._books:
                self.shelves[sku] -= count * run.acknowledged

    def _solve(self, chance: random.Random) -> None:
        lengths = chance.sample(range(300, 2500), 40)
        parts = [{"id": str(length), "length": length, "quantity": chance.randint(5, 90)} for length in lengths]
        problem = {"kind": "bars", "setup_cost": 20, "stock": [{"id": "bar", **BAR}], "parts": parts}
        job = self.submit({"problem": problem, "time_limit": JOB_SECONDS})
        self._wait_while(f"jobs/{job}/", "queued", "running")

    def submit(self, job: dict[str, Any]) -> str:
        self.jobs.append(job_id := self.client.call("POST", "jobs/", job).body["id"])
        return job_id

    def _replan(self, chance: random.Random) -> None:
        self.client.write("POST", "replans/", {}, "replan.started")
        self._stopping.wait(REPLAN_SECONDS)

    def _wait_while(self, route: str, *statuses: str) -> None:
        while self.client.read(route)["status"] in statuses and not self._stopping.is_set():
            time.sleep(POLL_SECONDS)
