"""Holds what Cutledger has stored against what its clients were told. Each check yields the faults that it finds."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import groupby
from typing import Any

from benchmarks.rig.client import Write
from benchmarks.rig.site import JobRow, Site, wait_for
from benchmarks.rig.tally import Tally
from benchmarks.rig.traffic import Traffic

Event = Mapping[str, Any]


@dataclass(frozen=True)
class Evidence:
    """The first five come from the clients' own books, and the rest from Cutledger."""

    journal: list[Write]
    seen: Counter[str]
    tally: Tally
    submitted: list[str]
    delivered: list[int]
    events: list[Event]
    stock: dict[str, int]
    lots: dict[tuple[str, str], int]
    worth: dict[str, float]
    received: dict[str, int]
    setups: list[Mapping[str, Any]]
    jobs: list[JobRow]

    @classmethod
    def gather(cls, traffic: Traffic, jobs: list[JobRow]) -> "Evidence":
        client = traffic.client
        items = {item["sku"]: item for item in client.rows("stock/")}
        lots = {sku: client.read(f"stock/{sku}/lots/")["results"] for sku in items}
        return cls(
            journal=client.journal,
            seen=client.seen,
            tally=traffic.tally,
            submitted=traffic.jobs,
            delivered=traffic.delivered,
            events=list(client.rows("events/?limit=1000")),
            stock={sku: item["on_hand"] + item["committed"] for sku, item in items.items()},
            lots={(sku, lot["lot"]): lot["quantity"] for sku in items for lot in lots[sku]},
            worth={sku: item["shelf_value"] for sku, item in items.items()},
            received={delivery["key"]: delivery["received"] for delivery in client.rows("deliveries/?limit=1000")},
            setups=list(client.rows("setups/?limit=1000")),
            jobs=jobs,
        )

    def of_type(self, *types: str) -> list[Event]:
        return [event for event in self.events if event["type"] in types]

    def by_cause(self) -> dict[str, list[Event]]:
        grouped = defaultdict(list)
        for event in self.events:
            grouped[event["cause"]].append(event)
        return grouped


def faults(evidence: Evidence) -> list[str]:
    checks = (_answers, _writes, _shelves, _deliveries, _approvals, _setups, _revisions, _jobs, _plans, _webhook)
    return [fault for check in checks for fault in check(evidence)]


def _answers(evidence: Evidence) -> Iterator[str]:
    for outcome, times in evidence.seen.items():
        if outcome not in ("200", "201", "202", "409", "503", "replayed", "no answer"):
            yield f"The API answered {outcome}, {times} times"


def _writes(evidence: Evidence) -> Iterator[str]:
    if [event["position"] for event in evidence.events] != list(range(1, len(evidence.events) + 1)):
        yield "The log has a gap"
    caused = evidence.by_cause()
    for write in evidence.journal:
        answer = write.answer
        stored = sum(event["type"] == write.event_type for event in caused[answer.request_id])
        allowed = {write.events} if answer.acknowledged else {0} if answer.status else {0, write.events}
        if stored not in allowed:
            yield f"Request {answer.request_id} was answered {answer.status}, and stored {stored} {write.event_type}"


def _shelves(evidence: Evidence) -> Iterator[str]:
    for sku, pieces in evidence.tally.shelves().items():
        if evidence.stock.get(sku) != pieces:
            yield f"The shelf of {sku} holds {evidence.stock.get(sku)} pieces, and should hold {pieces}"
    for (sku, lot), pieces in evidence.tally.lots.items():
        if (held := evidence.lots.get((sku, lot), 0)) != pieces:
            yield f"Lot {lot} of {sku} holds {held} pieces, and should hold {pieces}"
    for sku, worth in evidence.tally.worth.items():
        if evidence.worth.get(sku) != worth:
            yield f"The shelf of {sku} is worth {evidence.worth.get(sku)}, and should be worth {worth}"


def _deliveries(evidence: Evidence) -> Iterator[str]:
    for key, pieces in evidence.tally.received.items():
        if evidence.received.get(key) != pieces:
            yield f"Delivery {key} has brought {evidence.received.get(key)} pieces, and should have brought {pieces}"


def _approvals(evidence: Evidence) -> Iterator[str]:
    proposals = {event["data"]["plan"]: event["data"] for event in evidence.of_type("plan.proposed")}
    caused = evidence.by_cause()
    for approval in evidence.of_type("plan.approved"):
        plan = approval["data"]["plan"]
        offer = proposals[plan]["alternatives"][approval["data"]["alternative"]]
        counts = [pattern["count"] for pattern in offer["solution"]["patterns"]]
        promised = (counts, sum(counts), sum(share["quantity"] for share in offer["allocations"]))
        if (booked := _booked(caused[approval["cause"]])) != promised:
            yield f"The approval of plan {plan} booked the setups, stock and parts {booked}, not {promised}"
    approved = {event["data"]["plan"] for event in evidence.of_type("plan.approved")}
    for plan in {event["data"]["plan"] for event in evidence.of_type("setup.scheduled", "stock.committed")} - approved:
        yield f"Plan {plan} holds stock or setups without an approval"


def _booked(events: Sequence[Event]) -> tuple[list[int], int, int]:
    data = defaultdict(list)
    for event in events:
        data[event["type"]].append(event["data"])
    by_pattern: Counter[int] = Counter()  # two machines may share a pattern
    for setup in data["setup.scheduled"]:
        by_pattern[setup["pattern"]] += setup["count"]
    return (
        [by_pattern[pattern] for pattern in sorted(by_pattern)],
        sum(stock["quantity"] for stock in data["stock.committed"]),
        sum(share["quantity"] for parts in data["parts.allocated"] for share in parts["shares"]),
    )


def _setups(evidence: Evidence) -> Iterator[str]:
    """Splits and moves neither make nor lose pieces."""
    scheduled: Counter[int] = Counter()
    for event in evidence.of_type("setup.scheduled"):
        scheduled[event["data"]["plan"]] += event["data"]["count"]
    queued: Counter[int] = Counter()
    for setup in evidence.setups:
        queued[setup["plan"]] += setup["count"]
        if setup["machine"] != evidence.tally.machines.get(setup["id"], setup["machine"]):
            yield f"Setup {setup['id']} is on {setup['machine']}, although it was moved away"
    for plan in scheduled.keys() | queued.keys():
        if queued[plan] != scheduled[plan]:
            yield f"The setups of plan {plan} have {queued[plan]} pieces, and {scheduled[plan]} were approved"


def _revisions(evidence: Evidence) -> Iterator[str]:
    """The old plan stands until its revision is proposed, and not a moment longer."""
    superseded = Counter(event["data"]["plan"] for event in evidence.of_type("plan.superseded"))
    proposed = {event["data"]["plan"] for event in evidence.of_type("plan.proposed")}
    for plan, revised in evidence.tally.revisions.items():
        if revised in proposed and superseded[plan] != 1:
            yield f"Plan {plan} was revised as plan {revised}, and superseded {superseded[plan]} times"


def _jobs(evidence: Evidence) -> Iterator[str]:
    if sorted(job.id for job in evidence.jobs if job.purpose == "solve") != sorted(evidence.submitted):
        yield "The stored jobs are not those that were acknowledged"
    for job in evidence.jobs:
        if job.status != "done" and not (job.status == "failed" and job.attempts == 5):
            yield f"Job {job.id} is {job.status} after {job.attempts} tries"


def _plans(evidence: Evidence) -> Iterator[str]:
    for subject, opening, *endings in (
        ("plan", "plan.requested", "plan.proposed", "plan.failed"),
        ("replan", "replan.started", "replan.finished"),
    ):
        ended = Counter(event["data"][subject] for event in evidence.of_type(*endings))
        for event in evidence.of_type(opening):
            if (times := ended[event["data"][subject]]) != 1:
                yield f"The outcome of {subject} {event['data'][subject]} was stored {times} times"


def _webhook(evidence: Evidence) -> Iterator[str]:
    """A crash may repeat the event in hand, but not lose or reorder any."""
    wanted = [event["position"] for event in evidence.events if event["type"].startswith("plan.")]
    if [position for position, _ in groupby(evidence.delivered)] != wanted:
        yield "The webhook did not get every event in order"


def settle_and_audit(site: Site, traffic: Traffic) -> tuple[Evidence, list[str]]:
    """Gives the work under way time to end. Whatever has not ended by then is a fault."""
    client = traffic.client

    def at_rest() -> bool:
        if not all(job.reported for job in site.jobs()) or client.read("replans/?status=running")["results"]:
            return False
        return not client.read(f"events/?after={client.read('webhooks/erp/')['position']}")["results"]

    with suppress(TimeoutError):
        wait_for("the work to end", at_rest, pause=0.5)
    evidence, verified = Evidence.gather(traffic, site.jobs()), site.run("verify")
    found = faults(evidence)
    if verified.returncode:
        found.append(f"verify: {verified.stdout}{verified.stderr}")
    return evidence, found
