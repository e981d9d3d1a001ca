"""Buys, cuts and corrects at random, and audits the books against a piece-by-piece model after every step.

Each seed repeats exactly. For a longer hunt: CUTLEDGER_SHOP_SEEDS=200 ./run test tests/planning/test_random_books.py
"""

import os
import random
from collections import Counter
from datetime import timedelta
from fractions import Fraction
from functools import partial

import pytest
from django.utils import timezone

from eventlog import replay
from eventlog.errors import Conflict
from eventlog.models import Event
from inventory import commands as inventory
from inventory.models import StockItem
from optimizer import core
from planning import commands
from planning.commands import clock as timekeeper
from planning.commands import spares, spoilage
from planning.models import Allocation, OrderPart, Plan, Setup, SparePart
from planning.proposals.staleness import stale_cause
from planning.queries.plans import pattern_of
from planning.schedule.slots import pending_setups
from tests.planning.test_random_shop import refused_if
from tests.support.books_model import Books, Cutting, Ordered, worth

SEEDS = range(int(os.environ.get("CUTLEDGER_SHOP_FIRST_SEED", 0)), int(os.environ.get("CUTLEDGER_SHOP_SEEDS", 1)))
STEPS = 70
BARS = {"long": 6000, "short": 4500}
LENGTHS = (900, 1400, 2900, 4100)
# A gate holds two leaves, and each leaf two braces.
GATE = {1400: 4, 900: 4}
WEIGHTS = {
    "place_order": 5,
    "change_order": 2,
    "cancel_order": 2,
    "save_bar": 2,
    "receive": 6,
    "order_stock": 4,
    "change_delivery": 3,
    "count": 1,
    "scrap": 1,
    "withdraw": 1,
    "remeasure": 2,
    "plan": 7,
    "replan": 1,
    "start": 1,
    "complete": 10,
    "undo": 3,
    "spoil": 3,
    "split": 1,
    "cancel_setup": 1,
    "count_spares": 1,
    "wait": 3,
}


class Storekeeper:
    def __init__(self, shop, clock, seed):
        self.shop, self.origin, self.clock = shop, shop.origin, clock
        self.chance, self.books, self.costs, self.orders = random.Random(seed), Books(clock), {}, []
        self.remnants = {}  # by SKU: its lots, and what a piece of the last was worth
        steel = {"kind": "bars", "unit": "mm", "min_remnant_length": 900, "keep_surplus": True}
        inventory.save_material(self.origin, "steel", steel)
        shop.machine(kerf="3.2", setup_cost=4, cycle_minutes=45)
        brace, stile = ({"material": "steel", "length": length} for length in (900, 1400))
        products = {
            "gate": {"products": [{"product": "leaf", "quantity": 2}]},
            "leaf": {"parts": [{**stile, "quantity": 2}], "products": [{"product": "brace", "quantity": 2}]},
            "brace": {"parts": [brace]},
        }
        commands.save_products(self.origin, products)
        self.books.close_period()
        for sku in BARS:
            self.save_bar(sku)
        for action in (self.receive, self.receive, self.receive, self.place_order, self.plan):
            action()

    def step(self):
        (action,) = self.chance.choices(list(WEIGHTS), list(WEIGHTS.values()))
        self.clock.advance(minutes=self.chance.randint(1, 20))
        if self.chance.random() < 0.1:
            self.books.close_period()
        timekeeper.tick()
        getattr(self, action)()
        print(action, self.shop.events())
        self.books.audit()

    def pick(self, choices):
        choices = sorted(choices)
        return self.chance.choice(choices) if choices else None

    def price(self):
        return f"{self.chance.randint(40, 99)}.{self.chance.randint(0, 99)}"

    def pick_pending(self):
        number = self.pick(pending_setups().values_list("pk", flat=True))
        return number and Setup.objects.get(pk=number)

    def send_order(self, key):
        lines = [(length, self.chance.randint(1, 5)) for length in self.chance.sample(LENGTHS, 2)]
        gates = self.chance.choice([0, 0, 1])
        due = self.clock.now.date() + timedelta(days=self.chance.randint(1, 9))
        self.shop.order(key, *lines, *[{"product": "gate", "quantity": 1} for _ in range(gates)], due=due)
        wanted = Counter()
        for length, quantity in OrderPart.objects.filter(order=key, wanted=True).values_list("length", "quantity"):
            wanted[length] += quantity
        assert wanted == Counter(dict(lines)) + Counter(GATE if gates else {})

    def place_order(self):
        self.orders.append(f"O{self.shop.events()}")
        self.send_order(self.orders[-1])

    def change_order(self):
        if key := self.pick(self.orders):
            self.send_order(key)

    def cancel_order(self):
        if key := self.pick(self.orders):
            commands.cancel_order(self.origin, key)
            self.orders.remove(key)

    def save_bar(self, sku=None):
        sku = sku or self.pick(BARS)
        self.costs[sku], as_needed = self.price(), self.chance.random() < 0.25
        self.shop.stock(sku, material="steel", length=BARS[sku], cost=self.costs[sku], buy_as_needed=as_needed)

    def receive(self):
        books = self.books
        key = self.chance.choice([None, self.pick(key for key, one in books.deliveries.items() if one.outstanding)])
        sku, quantity = books.deliveries[key].sku if key else self.pick(BARS), self.chance.randint(1, 4)
        lot, cost = self.chance.choice([None, "H1", "H2", "H3"]), self.chance.choice([None, self.price()])
        body = {"quantity": quantity, "reference": "DN", "lot": lot, "unit_cost": cost, "delivery": key}
        inventory.receive_stock(self.origin, sku, body)
        if key:
            books.deliveries[key].received += quantity
            cost = cost or books.deliveries[key].unit_cost
        books.enter("received", worth(books.put(sku, quantity, lot or "DN", cost or self.costs[sku])))

    def save_delivery(self, key, sku, received=0):
        expected = timezone.localdate(self.clock.now) + timedelta(days=self.chance.randint(0, 4))
        ordered = Ordered(sku, self.chance.randint(1, 8), expected, self.chance.choice([None, self.price()]), received)
        body = {name: getattr(ordered, name) for name in ("sku", "quantity", "expected", "unit_cost")}
        inventory.save_delivery(self.origin, key, body)
        self.books.deliveries[key] = ordered

    def order_stock(self):
        self.save_delivery(f"PO-{len(self.books.deliveries)}", self.pick(BARS))

    def change_delivery(self):
        if key := self.pick(key for key, one in self.books.deliveries.items() if one.outstanding):
            ordered = self.books.deliveries[key]
            if self.chance.random() < 0.4:
                inventory.cancel_delivery(self.origin, key)
                ordered.cancelled = True
            else:
                self.save_delivery(key, ordered.sku, ordered.received)

    def count(self):
        books, sku = self.books, self.pick([*BARS, *self.remnants])
        difference = self.chance.randint(-min(2, len(books.there(sku))), 1)
        inventory.count_stock(self.origin, sku, {"counted": len(books.there(sku)) + difference})
        lot, each = "", self.costs.get(sku)
        if sku in self.remnants:
            lots, each = self.remnants[sku]
            lot = lots[0] if len(set(lots)) == 1 else ""
        found = books.put(sku, max(0, difference), lot, each)
        books.enter("adjusted", worth(found) - worth(books.take(sku, max(0, -difference))))

    def scrap(self):
        if sku := self.pick(StockItem.objects.filter(on_hand__gt=0).values_list("pk", flat=True)):
            inventory.scrap_stock(self.origin, sku, {"quantity": 1})
            self.books.enter("scrapped", worth(self.books.take(sku, 1)))

    def withdraw(self):
        sku, lot = self.pick(BARS), self.chance.choice([None, "H1"])
        with refused_if(len(self.books.there(sku, lot)) < 2):
            inventory.withdraw_stock(self.origin, sku, {"quantity": 2, "lot": lot})
            self.books.enter("adjusted", -worth(self.books.take(sku, 2, lot)))

    def remeasure(self):
        free = StockItem.objects.filter(remnant=True, on_hand__gt=0, committed=0, setups=None)
        if sku := self.pick(free.values_list("pk", flat=True)):
            item = StockItem.objects.get(pk=sku)
            length = item.length - self.chance.randint(1, 90)
            self.shop.stock(sku, material="steel", length=length, cost=item.cost)
            share, pieces = Fraction(length) / Fraction(item.length), self.books.there(sku)
            self.books.enter("adjusted", worth(pieces) * (share - 1))
            for piece in pieces:
                piece.worth *= share
            self.remnants[sku] = self.remnants[sku][0], self.remnants[sku][1] * share

    def plan(self):
        only = {"orders": [self.pick(self.orders)]} if self.orders and self.chance.random() < 0.4 else {}
        for plan in self.shop.plans(time_limit=60, **only):
            if plan.status == "proposed" and self.chance.random() < 0.85:
                commands.approve_plan(self.origin, plan.id)

    def replan(self):
        report = self.shop.replan().report
        assert all(entry["error"].startswith("Nothing can be cut") for entry in report["failed"]), report["failed"]
        for plan in Plan.objects.filter(pk__in=[one["plan"] for one in report["replacements"]]):
            if not stale_cause(plan):
                commands.approve_plan(self.origin, plan.id)

    def start(self):
        if setup := self.pick_pending():
            commands.start_setup(self.origin, setup.id)

    def complete(self):
        if not (setup := self.pick_pending()):
            return
        books, before = self.books, self.shop.events()
        count, extra = self.chance.choice([1, setup.count_left]), self.chance.choice([0, 0, 0, 1])
        lot = self.chance.choice([None, None, self.pick({piece.lot for piece in books.there(setup.stock_id)})])
        problem, pattern = pattern_of(setup)
        spoiled = self.chance.choice([[], [], [{"part": pattern.placements[0].part, "quantity": 1}]])
        body = {"count": count, "extra_stock": extra, "lot": lot, "spoiled": spoiled}
        try:
            commands.complete_setup(self.origin, setup.id, body)
        except Conflict as refusal:
            assert refusal.code == "not_enough_stock"
            assert setup.stock.remnant or len(books.there(setup.stock_id, lot)) < count + extra
            return
        # Of equal remnants the ledger chooses the numbers. The model is told those, and chooses the pieces.
        cutting, cut = Cutting(), []
        for event in Event.objects.filter(position__gt=before, type="stock.consumed").order_by("position"):
            sku, pieces = event.data["sku"], event.data["quantity"]
            cutting.taken[sku] = books.take(sku, pieces + event.data["extra_stock"], lot)
            cut += cutting.taken[sku][:pieces]
            books.enter("consumed", worth(cutting.taken[sku]))
        assert (len(cut), sum(map(len, cutting.taken.values()))) == (count, count + extra)
        lots = Counter(piece.lot for piece in cut)
        cutting.good = Counter({lot: pieces * len(pattern.placements) for lot, pieces in lots.items()})
        if spoiled:
            cutting.good[list(lots)[-1] if len(cutting.taken) == 1 else cut[-1].lot] -= 1
        for remnant in StockItem.objects.filter(remnant=True, version__gt=before).exclude(pk__in=self.remnants):
            share = Fraction(remnant.length) / Fraction(problem.stock_by_id[pattern.stock].length)
            for lot, pieces in lots.items():
                each = worth(piece for piece in cut if piece.lot == lot) / pieces * share
                books.put(remnant.sku, pieces, lot, each)
            self.remnants[remnant.sku] = list(lots), each
            cutting.remnants[remnant.sku] = count, worth(books.there(remnant.sku))
            books.enter("remnants_made", worth(books.there(remnant.sku)))
        books.cuttings[setup.id].append(cutting)

    def undo(self):
        books = self.books
        if not (number := self.pick(number for number, cuttings in books.cuttings.items() if cuttings)):
            return
        try:
            commands.undo_run(self.origin, number)
        except Conflict as refusal:
            assert refusal.code in ("remnant_used", "spare_used", "wrong_status", "stock_changed")
            return
        cutting = books.cuttings[number].pop()
        for sku, pieces in cutting.taken.items():
            books.shelves[sku] += pieces
            books.enter("consumed", -worth(pieces))
        for sku, (pieces, made_at) in cutting.remnants.items():
            books.enter("remnants_made", -made_at)
            books.enter("adjusted", made_at - worth(books.take(sku, pieces)))

    def spoil(self):
        if key := self.pick(Allocation.objects.filter(cut__gt=0).values_list("pk", flat=True)):
            share = Allocation.objects.get(pk=key)
            body = {"order_part": share.order_part_id}
            quantity = self.chance.randint(1, share.cut)
            spoilage.spoil_parts(self.origin, share.setup_id, body | {"quantity": quantity, "another": True})
            if self.chance.random() < 0.3:
                spoilage.unspoil_parts(self.origin, share.setup_id, body)

    def split(self):
        if (setup := self.pick_pending()) and setup.count_left > 1:
            commands.split_setup(self.origin, setup.id, {"count": 1})

    def cancel_setup(self):
        if setup := self.pick_pending():
            commands.cancel_setup(self.origin, setup.id)

    def count_spares(self):
        if number := self.pick(SparePart.objects.filter(quantity__gt=0).values_list("pk", flat=True)):
            if self.chance.random() < 0.5:
                spares.scrap_spares(self.origin, number, {"quantity": 1})
                self.books.spares_lost[number] += 1
            else:
                spares.count_spares(self.origin, number, {"counted": SparePart.objects.get(pk=number).quantity + 1})
                self.books.spares_lost[number] -= 1

    def wait(self):
        self.clock.advance(hours=self.chance.choice([3, 20, 50, 700]))
        timekeeper.tick()


@pytest.mark.parametrize("seed", SEEDS)
def test_the_books_stay_true_whatever_happens(shop, clock, monkeypatch, seed):
    # The search ends by its count of steps, not by the clock, so that a seed repeats.
    monkeypatch.setattr(core, "solve", partial(core.solve, iteration_limit=2))
    monkeypatch.setattr("planning.proposals.offers.PURCHASE_SECONDS", 60)
    keeper = Storekeeper(shop, clock, seed)
    for _ in range(STEPS):
        keeper.step()
    for until, said in keeper.books.closed:
        assert keeper.books.reports(until) == said, "a closed period has changed"
    assert any(name == "consumed" for _, name, _ in keeper.books.journal), "the run never got as far as cutting"
    assert replay.verify() == []
