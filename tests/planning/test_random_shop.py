"""Drives the shop at random, and audits it against a simple model after every step.

Each seed repeats exactly. For a longer hunt: CUTLEDGER_SHOP_SEEDS=200 ./run test tests/planning/test_random_shop.py
"""

import os
import random
from collections import Counter
from contextlib import nullcontext
from datetime import timedelta
from functools import partial

import pytest
from django.db.models import Min, Q

from eventlog import replay
from eventlog.errors import Conflict
from inventory import commands as inventory
from inventory.models import StockItem
from optimizer import core
from optimizer.core.timing import planning as timing
from planning import commands
from planning.commands import clock as timekeeper
from planning.models import Moves, Order, Plan, Setup
from planning.proposals.moves import in_words, stale_moves
from planning.proposals.placing import place
from planning.proposals.staleness import stale_cause, stale_causes
from planning.queries.lateness import late_if_approved, waiting_siblings
from planning.queries.orders import late_orders
from planning.schedule.cures import makes_later
from planning.schedule.forecast import Forecast, lateness
from tests.support.schedule_audit import audit_schedule, check_no_later_than, check_turns_kept, frozen_turns
from tests.support.shop_model import MINIMUM, Model, Report, size

SEEDS = range(int(os.environ.get("CUTLEDGER_SHOP_FIRST_SEED", 0)), int(os.environ.get("CUTLEDGER_SHOP_SEEDS", 2)))
STEPS = 130
SHAPES = [
    *(("steel", length, None) for length in (700, 1300, 2000, 2900, 5500, 6200)),
    *(("board", length, width) for length, width in ((600, 400), (950, 480), (1500, 700))),
]
DUE_IN_DAYS = [0, 1, 2, 3, 4, 6, 9, 40]
WEIGHTS = {
    "place_order": 5,
    "change_order": 4,
    "cancel_order": 1,
    "receive": 3,
    "count": 1,
    "scrap": 1,
    "plan": 4,
    "approve": 8,
    "approve_moves": 3,
    "reject": 1,
    "replan": 3,
    "start": 1,
    "complete": 8,
    "undo": 3,
    "cancel_plan": 1,
    "cancel_setup": 1,
    "wait": 2,
    "change_machine": 1,
    "move": 4,
    "split": 2,
    "downtime": 1,
}
# Only an operator's word and a planner's hand change the turns of frozen setups.
MAY_PASS_FROZEN = {"start", "complete", "undo", "move", "approve_moves"}


def refused_if(condition):
    return pytest.raises(Conflict) if condition else nullcontext()


class Driver:
    def __init__(self, shop, clock, seed):
        self.shop, self.origin, self.clock = shop, shop.origin, clock
        self.chance, self.model = random.Random(seed), Model()
        clock.now = clock.now.replace(month=self.chance.choice([3, 10]), day=22)  # a clock change lies ahead
        shop.bars(on_hand=0, min_remnant_length=MINIMUM["steel"][0])
        minimum = dict(zip(("min_remnant_length", "min_remnant_width"), MINIMUM["board"], strict=True))
        shop.sheets(on_hand=0, material={"grain": True, **minimum})
        self.model.shapes = {"steel-6000": ("steel", 6000, None), "board-2000": ("board", 2000, 1000)}
        for code in ("saw", "panel-saw"):
            self.change_machine(code)
        commands.save_policy(self.origin, {"frozen_hours": self.chance.choice([0, 24])})
        for _ in range(4):
            self.receive()

    def step(self):
        (action,) = self.chance.choices(list(WEIGHTS), list(WEIGHTS.values()))
        self.clock.advance(minutes=self.chance.randint(0, 20), seconds=1)
        timekeeper.tick()
        frozen = frozen_turns(self.clock.now)
        getattr(self, action)()
        print(action, self.shop.events())
        self.model.follow_setups()
        self.model.audit()
        audit_schedule(self.clock.now)
        if action not in MAY_PASS_FROZEN:
            check_turns_kept(frozen)

    def pick(self, choices):
        choices = sorted(choices)
        return self.chance.choice(choices) if choices else None

    def pick_plan(self, *statuses):
        newest = list(Plan.objects.filter(status__in=statuses).order_by("-pk")[:3])
        return self.chance.choice(newest) if newest else None

    def pick_pending(self):
        return self.pick(self.model.pending())

    def line(self, shape=None):
        quantity = self.chance.randint(1, 6)
        return shape or self.chance.choice(SHAPES), quantity, quantity + self.chance.choice([0, 0, 2])

    def send_order(self, key, lines):
        names = ("material", "length", "width", "quantity", "max_quantity")
        bodies = [
            {"id": line, **dict(zip(names, (*shape, *counts), strict=True))} for line, (shape, *counts) in lines.items()
        ]
        self.shop.order(key, *bodies, due=self.clock.now.date() + timedelta(days=self.chance.choice(DUE_IN_DAYS)))
        self.model.orders[key] = lines

    def place_order(self):
        self.send_order(
            f"O{len(self.model.orders)}", {str(line): self.line() for line in range(self.chance.randint(1, 3))}
        )

    def change_order(self):
        if key := self.pick(self.model.orders.keys() - self.model.cancelled_orders):
            lines, line = dict(self.model.orders[key]), str(self.chance.randrange(3))
            old = lines.pop(line, None)
            if not lines or self.chance.random() < 0.8:
                lines[line] = self.line(old[0] if old and self.chance.random() < 0.7 else None)
            self.send_order(key, lines)

    def cancel_order(self):
        if key := self.pick(self.model.orders):
            commands.cancel_order(self.origin, key)
            self.model.cancelled_orders.add(key)

    def receive(self):
        sku, quantity = self.chance.choice(["steel-6000", "board-2000"]), self.chance.randint(1, 12)
        inventory.receive_stock(self.origin, sku, {"quantity": quantity})
        self.model.shelf[sku] += quantity

    def count(self):
        sku = self.pick(self.model.shapes)
        self.model.shelf[sku] = self.chance.randint(0, self.model.shelf[sku] + 1)
        inventory.count_stock(self.origin, sku, {"counted": self.model.shelf[sku]})

    def scrap(self):
        sku, quantity = self.pick(self.model.shapes), self.chance.randint(1, 2)
        with refused_if(quantity > self.model.on_hand(sku)):
            inventory.scrap_stock(self.origin, sku, {"quantity": quantity})
            material, length, width = self.model.shapes[sku]
            self.model.shelf[sku] -= quantity
            self.model.scrapped[material] += size(length, width) * quantity

    def plan(self):
        only = {"orders": [self.pick(self.model.orders)]} if self.model.orders and self.chance.random() < 0.4 else {}
        for plan in self.shop.plans(time_limit=60, **only):
            assert plan.status == "proposed" or plan.shortages, plan.error
            assert stale_cause(plan) is None

    def approve(self):
        if plan := self.pick_plan("proposed"):
            alternative = self.chance.randrange(plan.alternatives.count())
            with refused_if(stale_cause(plan, alternative=alternative)):
                shown = late_if_approved([plan], every_alternative=True)[plan.id][alternative]
                siblings = waiting_siblings(plan)
                commands.approve_plan(self.origin, plan.id, {"alternative": alternative})
                for sibling in siblings:
                    commands.approve_plan(self.origin, sibling.id)
                check_no_later_than(shown, self.clock.now)

    def approve_moves(self):
        if moves := Moves.objects.filter(status="proposed").first():
            forecast = Forecast.load(self.clock.now)
            for plan in Plan.objects.filter(pk__in=in_words(moves)["plans"], status="proposed").order_by("pk"):
                place(forecast, plan)
            without = forecast.late()
            with refused_if(stale_moves(moves, self.clock.now)):
                commands.approve_moves(self.origin, moves.id)
                late = Forecast.load(self.clock.now).late()
                assert lateness(late) < lateness(without) and not makes_later(late, without)

    def reject(self):
        if plan := self.pick_plan("proposed"):
            commands.reject_plan(self.origin, plan.id)

    def replan(self):
        report = self.shop.replan().report
        assert all(entry["error"].startswith("Nothing can be cut") for entry in report["failed"]), report["failed"]
        assert not any(stale_cause(plan) for plan in Plan.objects.filter(status="proposed"))
        plans = Plan.objects.count()
        self.shop.replan()
        assert Plan.objects.count() == plans, "nothing changed, yet there is a new plan"

    def start(self):
        if number := self.pick_pending():
            commands.start_setup(self.origin, number)

    def complete(self):
        if not (number := self.pick_pending()):
            return
        model, setup = self.model, self.model.setups[number]
        count, extra = self.chance.choice([1, setup.left]), self.chance.choice([0, 0, 0, 1])
        made = Counter({part: copies * count for part, copies in setup.per_piece.items()})
        spoiled = {part: self.chance.randint(1, made[part]) for part in made if self.chance.random() < 0.25}
        body = {
            "count": count,
            "extra_stock": extra,
            "spoiled": [{"part": p, "quantity": q} for p, q in spoiled.items()],
        }
        if self.chance.random() < 0.3:
            body["at"] = self.clock.now - timedelta(minutes=self.chance.randint(1, 2000))
        with refused_if(count + extra > model.shelf[setup.sku]):
            commands.complete_setup(self.origin, number, body)
            new = {item.sku: (item.length, item.width) for item in StockItem.objects.exclude(pk__in=model.shapes)}
            sizes = setup.remnant_sizes(count)
            assert sorted(new.values()) == sorted(sizes)
            remnants = {sku: sizes[shape] for sku, shape in new.items()}
            good = Counter({setup.shapes[part]: made[part] - spoiled.get(part, 0) for part in made})
            setup.reports.append(Report(count, extra, good, remnants))
            setup.left -= count
            model.shapes |= {sku: (setup.material, *shape) for sku, shape in new.items()}
            model.shelf.update({**remnants, setup.sku: -count - extra})

    def undo(self):
        model = self.model
        if not (number := self.pick(number for number, setup in model.setups.items() if setup.reports)):
            return
        setup, report = model.setups[number], model.setups[number].reports[-1]
        used = any(model.committed(sku) or model.shelf[sku] < pieces for sku, pieces in report.remnants.items())
        with refused_if(used or setup.cancelled or Plan.objects.get(pk=setup.plan).status == "cancelled"):
            commands.undo_run(self.origin, number)
            setup.reports.pop()
            setup.left += report.count
            model.shelf.subtract({**report.remnants, setup.sku: -report.count - report.extra})

    def cancel_plan(self):
        if plan := self.pick_plan("approved"):
            commands.cancel_plan(self.origin, plan.id)
            for setup in self.model.setups.values():
                setup.cancelled |= setup.plan == plan.id and setup.left > 0

    def cancel_setup(self):
        if number := self.pick_pending():
            commands.cancel_setup(self.origin, number)
            self.model.setups[number].cancelled = True

    def move(self):
        if not (number := self.pick_pending()):
            return
        body = self.chance.choice(
            [
                {"machine": self.chance.choice(["saw", "panel-saw"])},
                {"before": self.pick(self.model.pending() - {number})},
                {"not_before": self.clock.now + timedelta(hours=self.chance.randint(-2, 40))},
                {"pinned": self.chance.random() < 0.7},
            ]
        )
        try:
            commands.move_setup(self.origin, number, body)
        except Conflict as refusal:
            assert refusal.code in ("cannot_cut", "setup_running")

    def split(self):
        if number := self.pick_pending():
            setup = self.model.setups[number]
            count = self.chance.randint(1, setup.left)
            with refused_if(count == setup.left and not setup.reports):
                commands.split_setup(self.origin, number, {"count": count})

    def downtime(self):
        start = self.clock.now.replace(second=0) + timedelta(minutes=self.chance.randint(-100, 1500))
        body = {"start": start, "end": start + timedelta(minutes=self.chance.randint(30, 4000))}
        commands.add_downtime(self.origin, self.chance.choice(["saw", "panel-saw"]), body)

    def wait(self):
        self.clock.advance(hours=self.chance.randint(1, 30))
        timekeeper.tick()

    def change_machine(self, code=None):
        self.shop.machine(
            code or self.chance.choice(["saw", "panel-saw"]),
            materials=["steel", "board"],
            kerf=self.chance.choice([3, "4.4"]),
            trim=5,
            setup_cost=4,
            setup_minutes=self.chance.choice([0, 90]),
            cycle_minutes=self.chance.choice([25, 150]),
            shifts=[{"days": ["mon", "tue", "wed", "thu", "fri"], "start": "06:00", "end": "14:00"}],
        )


def check_the_shortcuts():
    """The queries and commands that pass over what cannot have changed agree with a look at everything."""
    proposals = list(Plan.objects.filter(status="proposed"))
    assert stale_causes(proposals) == stale_causes(proposals, thorough=True)
    assert late_orders() == late_orders(orders=Order.objects.values_list("pk", flat=True))
    dues = Min("allocations__order__due", filter=Q(allocations__planned__gt=0))
    for due, earliest in Setup.objects.filter(status__in=Setup.PENDING).annotate(dues=dues).values_list("due", "dues"):
        assert due == earliest


@pytest.mark.parametrize("seed", SEEDS)
def test_the_ledger_stays_true_whatever_happens(shop, clock, monkeypatch, seed):
    # The search ends by its count of steps, not by the clock, so that a seed repeats.
    monkeypatch.setattr(core, "solve", partial(core.solve, iteration_limit=2))
    monkeypatch.setattr("planning.proposals.offers.PURCHASE_SECONDS", 60)
    monkeypatch.setattr(timing, "plan_in_time", partial(timing.plan_in_time, iteration_limit=2))
    driver = Driver(shop, clock, seed)
    for _ in range(STEPS):
        driver.step()
        check_the_shortcuts()
    assert driver.model.setups, "the run never got as far as an approval"
    assert replay.verify() == []
