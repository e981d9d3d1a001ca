"""A shop at work: clerks and a buyer book, planners plan, revise, approve, move and cut, and a receiver follows."""

import json
import random
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import partial
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from typing import Any

from benchmarks.rig.client import BalancingClient, ServerAnswer
from benchmarks.rig.site import wait_for
from benchmarks.rig.tally import Tally

PLANNERS = 6
MATERIALS = [f"profile-{number}" for number in range(PLANNERS)]
# The clerks order these, and only a replan plans them. With so many, the later replans count as large.
UNPLANNED = [f"dowel-{number}" for number in range(12)]
BAR = {"length": 6000, "cost": 30}
DUE = "2100-01-01"
PLAN_SECONDS = 0.3
JOB_SECONDS = 2
POLL_SECONDS = 0.25
REPLAN_SECONDS = 20
BUYING_SECONDS = 0.5
SAWS = ("saw", "spare-saw")
OPENING_LOT = "opening"  # so large that every run which names no lot takes from it
SHARE_REVISED = 0.5
# The writes that change many records at once, each with the event that it stores exactly once.
STEPS = {
    "approval": "plan.approved",
    "revision": "plan.requested",
    "split": "setup.split",
    "move": "setup.moved",
    "delivery": "stock.received",
}


class Traffic:
    """`tally`, `jobs` and `delivered` are our own books, against which the audit holds Cutledger's."""

    def __init__(self, client: BalancingClient, seed: int) -> None:
        self.client, self._seed = client, seed
        self.tally = Tally()
        self.jobs: list[str] = []
        self.delivered: list[int] = []
        self.beginning = {step: threading.Event() for step in STEPS}
        self._stopping = threading.Event()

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
        write, materials = self.client.write, [*MATERIALS, *UNPLANNED]
        for code in materials:
            write("PUT", f"materials/{code}/", {"kind": "bars", "unit": "mm"}, "material.saved")
            write("PUT", f"stock/{code}/", {"material": code, **BAR}, "stock.saved")
            self._shelve(code, OPENING_LOT, 1_000_000, BAR["cost"])
        write("PUT", "stock/loose/", {"material": UNPLANNED[0], **BAR}, "stock.saved")
        saw = {"materials": materials, "unit": "mm", "kerf": 3, "setup_cost": 20, "setup_minutes": 5}
        for code in SAWS:
            write("PUT", f"machines/{code}/", saw, "machine.saved")
        write("PUT", "policy/", {"time_limit": PLAN_SECONDS}, "policy.saved")

    @contextmanager
    def running(self) -> Iterator[None]:
        """It goes on until every kind of step has been taken, and everybody finishes the step in hand."""
        roles = [self._book, self._book, self._book_without_retry, self._buy, self._solve, self._replan]
        roles += [partial(self._plan_and_cut, material) for material in MATERIALS]
        with ThreadPoolExecutor(len(roles)) as staff:
            shifts = [staff.submit(self._keep_at, role, number) for number, role in enumerate(roles)]
            try:
                yield
                wait_for("every kind of step", lambda: self._took_every_step() or any(shift.done() for shift in shifts))
            finally:
                self._stopping.set()
            for shift in shifts:
                shift.result()

    def _took_every_step(self) -> bool:
        """A move follows an approval and a split."""
        return bool(self.tally.machines and self.tally.revisions and self.tally.received)

    def _keep_at(self, role: Callable[[random.Random], None], number: int) -> None:
        chance = random.Random(f"{self._seed}/{number}")
        while not self._stopping.wait(chance.uniform(0, 0.1)):
            role(chance)

    def _book(self, chance: random.Random) -> None:
        if chance.random() < 0.8:
            self._receive(chance, chance.choice(MATERIALS), chance.randint(1, 50))
        else:
            self._order(chance, chance.choice(UNPLANNED), [chance.randrange(500, 2500, 500)])

    def _book_without_retry(self, chance: random.Random) -> None:
        self.client.write("POST", "stock/loose/receipts/", {"quantity": 1}, "stock.received", retry=False)

    def _buy(self, chance: random.Random) -> None:
        """Each delivery comes in two receipts."""
        key, sku = f"PO-{chance.getrandbits(48):x}", chance.choice(MATERIALS)
        first, second = chance.randint(1, 50), chance.randint(1, 50)
        on_order = {"sku": sku, "quantity": first + second, "expected": DUE}
        self.client.write("PUT", f"deliveries/{key}/", on_order, "delivery.saved")
        for quantity in (first, second):
            self.beginning["delivery"].set()
            self._receive(chance, sku, quantity, key)
        self._stopping.wait(BUYING_SECONDS)

    def _receive(self, chance: random.Random, sku: str, quantity: int, delivery: str | None = None) -> str:
        lot = f"H-{chance.getrandbits(48):x}"
        self._shelve(sku, lot, quantity, chance.randint(20, 40), delivery)
        return lot

    def _shelve(self, sku: str, lot: str, quantity: int, unit_cost: int, delivery: str | None = None) -> None:
        receipt = {"quantity": quantity, "lot": lot, "unit_cost": unit_cost, "delivery": delivery}
        if self.client.write("POST", f"stock/{sku}/receipts/", receipt, "stock.received").acknowledged:
            self.tally.shelve(sku, lot, quantity, unit_cost, delivery)

    def _order(self, chance: random.Random, material: str, lengths: list[int]) -> str:
        key = f"SO-{chance.getrandbits(48):x}"
        lines = [
            {"id": str(length), "material": material, "length": length, "quantity": chance.randint(5, 60)}
            for length in lengths
        ]
        self.client.write("PUT", f"orders/{key}/", {"due": DUE, "lines": lines}, "order.placed")
        return key

    def _plan_and_cut(self, material: str, chance: random.Random) -> None:
        key = self._order(chance, material, chance.sample(range(300, 2500), 15))
        for requested in self.client.write("POST", "plans/", {"orders": [key]}, "plan.requested").body["results"]:
            plan = requested["id"]
            self._wait_while(f"plans/{plan}/", "solving")
            if chance.random() < SHARE_REVISED:
                plan = self._revise(plan)
            # A replan may have overtaken the proposal, and then the answer is 409.
            if self._step("approval", f"plans/{plan}/approve/", {}).acknowledged:
                self._split_and_move(plan, chance)
                self._cut(material, plan, chance)

    def _revise(self, plan: int) -> int:
        answer = self._step("revision", f"plans/{plan}/revise/", {"keep": [0], "time_limit": PLAN_SECONDS})
        if not answer.acknowledged:
            return plan
        self.tally.revisions[plan] = revised = answer.body["id"]
        self._wait_while(f"plans/{revised}/", "solving")
        return revised

    def _split_and_move(self, plan: int, chance: random.Random) -> None:
        longest = max(self.client.rows(f"setups/?plan={plan}"), key=lambda setup: setup["count"])
        if longest["count"] == 1:
            return
        rest = self._step("split", f"setups/{longest['id']}/split/", {"count": chance.randrange(1, longest["count"])})
        if rest.acknowledged:
            (other_saw,) = set(SAWS) - {rest.body["machine"]}
            if self._step("move", f"setups/{rest.body['id']}/move/", {"machine": other_saw}).acknowledged:
                self.tally.machines[rest.body["id"]] = other_saw

    def _cut(self, sku: str, plan: int, chance: random.Random) -> None:
        """In two runs, because a doubled report of all that is left would only be refused. The first names its lot."""
        setups = list(self.client.rows(f"setups/?plan={plan}"))
        fresh_lot = self._receive(chance, sku, len(setups) + 1)
        for setup in setups:
            self._run(setup["id"], sku, {"count": 1, "lot": fresh_lot})
            if setup["count"] > 1:
                self._run(setup["id"], sku, {"count": setup["count"] - 1})

    def _run(self, setup: int, sku: str, report: dict[str, Any]) -> None:
        if self.client.write("POST", f"setups/{setup}/complete/", report, "run.reported").acknowledged:
            self.tally.take(sku, report.get("lot", OPENING_LOT), report["count"])

    def _step(self, step: str, route: str, body: dict[str, Any]) -> ServerAnswer:
        self.beginning[step].set()
        return self.client.write("POST", route, body, STEPS[step])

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
