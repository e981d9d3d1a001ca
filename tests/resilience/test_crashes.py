"""The short version of `python -m benchmarks.crashes`, and proof that its audit sees each kind of fault."""

from collections import Counter
from dataclasses import replace

import pytest

from benchmarks import crashes
from benchmarks.rig import audit


@pytest.fixture(scope="module")
def drill():
    return crashes.drill(kills=len(crashes.VICTIMS), seed=1)


def test_nothing_is_lost_doubled_or_left_half_done_when_each_process_is_killed(drill):
    assert drill.faults == []
    assert set(drill.kills) == set(crashes.VICTIMS)
    assert drill.evidence.seen["503"] and drill.evidence.seen["no answer"]


def without(kind):
    return lambda evidence: {"events": [event for event in evidence.events if event is not evidence.of_type(kind)[0]]}


def twice(kind):
    return lambda evidence: {"events": [*evidence.events, evidence.of_type(kind)[0]]}


@pytest.mark.parametrize(
    ("damage", "fault"),
    [
        (without("stock.received"), "stored 0 stock.received"),
        (twice("stock.received"), "stored 2 stock.received"),
        (without("material.saved"), "The log has a gap"),
        (without("setup.scheduled"), "The approval of plan"),
        (without("stock.committed"), "The approval of plan"),
        (without("parts.allocated"), "The approval of plan"),
        (without("plan.approved"), "without an approval"),
        (twice("plan.proposed"), "was stored 2 times"),
        (without("replan.finished"), "was stored 0 times"),
        (twice("setup.split"), "stored 2 setup.split"),
        (without("setup.moved"), "stored 0 setup.moved"),
        (without("delivery.saved"), "stored 0 delivery.saved"),
        (lambda evidence: {"events": evidence.of_type("plan.proposed")}, "superseded 0 times"),
        (lambda evidence: {"stock": {}}, "The shelf of"),
        (lambda evidence: {"lots": {}}, "Lot opening of"),
        (lambda evidence: {"worth": {}}, "should be worth"),
        (lambda evidence: {"received": {}}, "should have brought"),
        (lambda evidence: {"setups": evidence.setups[1:]}, "were approved"),
        (lambda evidence: {"setups": [{**setup, "machine": "other"} for setup in evidence.setups]}, "was moved away"),
        (lambda evidence: {"jobs": [job._replace(status="running") for job in evidence.jobs]}, "is running"),
        (lambda evidence: {"jobs": evidence.jobs * 2}, "not those that were acknowledged"),
        (lambda evidence: {"delivered": evidence.delivered[::-1]}, "every event in order"),
        (lambda evidence: {"seen": Counter(["500"])}, "answered 500"),
    ],
)
def test_the_audit_finds_what_is_wrong(drill, damage, fault):
    assert fault in "\n".join(audit.faults(replace(drill.evidence, **damage(drill.evidence))))
