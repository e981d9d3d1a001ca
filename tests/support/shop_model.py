"""A simple model of the shop, kept in dictionaries, and the audit of the real tables against it."""

from collections import Counter
from dataclasses import dataclass, field, replace

from eventlog.models import Event
from inventory.models import StockItem
from planning.models import Allocation, Order, OrderPart, Plan, Run, Setup
from planning.queries.figures import material_balance

# Leftovers of at least this length and width are remnants.
MINIMUM = {"steel": (700, 0), "board": (400, 300)}


def size(length, width):
    return length * (width or 1)


@dataclass
class Report:
    count: int
    extra: int
    good: Counter
    remnants: dict


@dataclass
class ModelSetup:
    plan: int
    material: str
    sku: str
    left: int
    per_piece: Counter
    shapes: dict
    leftovers: list
    cancelled: bool = False
    reports: list = field(default_factory=list)

    @property
    def pending(self):
        return 0 if self.cancelled else self.left

    def remnant_sizes(self, count):
        length, width = MINIMUM[self.material]
        kept = [one for one in self.leftovers if one[0] >= length and (one[1] or 0) >= width]
        return Counter(kept * count)


def _new_setup(plan, index, count):
    shapes = {part["id"]: (plan.material_id, part["length"], part.get("width")) for part in plan.problem["parts"]}
    pattern = plan.chosen.solution["patterns"][index]
    per_piece = Counter(placement["part"] for placement in pattern["placements"])
    leftovers = [(one["length"], one.get("width")) for one in pattern["leftovers"]]
    return ModelSetup(plan.id, plan.material_id, pattern["stock"], count, per_piece, shapes, leftovers)


class Model:
    """A shape is (material, length, width). Board has a grain, so that no two shapes merge by turning."""

    def __init__(self):
        self.shelf = Counter()
        self.shapes = {}
        self.scrapped = Counter()
        self.orders = {}  # key: {line: (shape, quantity, max_quantity)}
        self.cancelled_orders = set()
        self.setups = {}
        self.followed = 0

    def committed(self, sku):
        return sum(setup.pending for setup in self.setups.values() if setup.sku == sku)

    def on_hand(self, sku):
        return max(0, self.shelf[sku] - self.committed(sku))

    def pending(self):
        return {number for number, setup in self.setups.items() if setup.pending}

    def follow_setups(self):
        """Approvals and moves make setups in ways of their own, so the log says which. They must match the plans."""
        types = ("plan.approved", "setup.scheduled", "setup.split", "setup.cancelled")
        approved, scheduled, given_up = [], Counter(), set()
        for event in Event.objects.filter(position__gt=self.followed, type__in=types).order_by("position"):
            self.followed, data = event.position, event.data
            if event.type == "plan.approved":
                approved.append(Plan.objects.get(pk=data["plan"]))
            elif event.type == "setup.scheduled":
                self.setups[data["setup"]] = _new_setup(approved[-1], data["pattern"], data["count"])
                scheduled[data["plan"], data["pattern"]] += data["count"]
            elif event.type == "setup.split":
                self.setups[data["into"]] = replace(self.setups[data["setup"]], left=data["count"], reports=[])
                self.setups[data["setup"]].left -= data["count"]
            elif not self.setups[data["setup"]].cancelled:
                self.setups[data["setup"]].cancelled = True
                given_up.add(data["setup"])
        replaced = {number for plan in approved for number in plan.replaces}
        lent = sum(self.setups[number].left for number in given_up - replaced)
        assert replaced <= given_up and lent == sum(loan.count for plan in approved for loan in plan.loans)
        for plan in approved:
            for index, pattern in enumerate(plan.chosen.solution["patterns"]):
                assert scheduled[plan.id, index] == pattern["count"]
            for sku in plan.chosen.stock_used:
                assert self.committed(sku) <= self.shelf[sku], "an approval took stock that is not there"

    def audit(self):
        self._audit_stock()
        self._audit_parts()
        self._audit_balance()
        self._audit_setups()

    def _audit_stock(self):
        levels = {item.sku: (item.on_hand, item.committed, item.shelf) for item in StockItem.objects.all()}
        assert levels == {sku: (self.on_hand(sku), self.committed(sku), self.shelf[sku]) for sku in self.shapes}
        assert all(level >= 0 for three in levels.values() for level in three)
        flagged = set(Setup.objects.filter(lacks_stock=True).values_list("stock", flat=True))
        assert flagged == {sku for sku in self.shapes if self.committed(sku) > self.shelf[sku]}

    def _audit_parts(self):
        parts, allocations = list(OrderPart.objects.all()), list(Allocation.objects.all())

        def shape(part):
            return part.material_id, part.length, part.width

        for order in Order.objects.all():
            own = [part for part in parts if part.order_id == order.key and part.wanted]
            lines = {} if order.key in self.cancelled_orders else self.orders[order.key]
            assert {part.line: (shape(part), part.quantity, part.max_quantity) for part in own} == lines
            begun = "planned" if all(part.planned + part.cut >= part.quantity for part in own) else "open"
            status = "done" if all(part.cut >= part.quantity for part in own) else begun
            assert order.status == (status if lines else "cancelled")
        for part in parts:
            own = [one for one in allocations if one.order_part_id == part.id]
            assert (part.planned, part.cut) == (sum(one.planned for one in own), sum(one.cut for one in own))
            assert part.open == max(0, part.quantity * part.wanted - part.planned - part.cut), "a part is lost"
            assert part.planned <= max(0, part.max_quantity * part.wanted - part.cut), "a part is planned twice"

        promised = Counter()
        for one in allocations:
            promised[one.setup_id, one.part] += one.planned
        for (number, part), quantity in promised.items():
            assert quantity <= self.setups[number].pending * self.setups[number].per_piece[part], "no setup will cut it"

        accounted = Counter()
        for part in parts:
            accounted[shape(part)] += part.cut
        for run in Run.objects.filter(undone=False):
            accounted.update({self.setups[run.setup_id].shapes[part]: count for part, count in run.surplus.items()})
        assert +accounted == sum((report.good for setup in self.setups.values() for report in setup.reports), Counter())

    def _audit_balance(self):
        expected = {name: Counter() for name in ("stock", "parts", "remnants")}
        expected["stock"].update(self.scrapped)
        for setup in self.setups.values():
            for report in setup.reports:
                for name, pieces in {
                    "stock": {self.shapes[setup.sku]: report.count + report.extra},
                    "parts": report.good,
                    "remnants": {self.shapes[sku]: pieces for sku, pieces in report.remnants.items()},
                }.items():
                    expected[name][setup.material] += sum(size(*shape[1:]) * count for shape, count in pieces.items())
        balances = material_balance()
        for name, sizes in expected.items():
            assert +Counter({balance.material: getattr(balance.size, name) for balance in balances}) == +sizes
        for amounts in (side for balance in balances for side in (balance.size, balance.value)):
            stock, *shares = vars(amounts).values()
            assert stock == sum(shares)
            assert min(shares) >= 0

    def _audit_setups(self):
        left = {setup.id: setup.count_left for setup in Setup.objects.all()}
        assert left == {key: one.pending for key, one in self.setups.items()}
        pending_plans = {setup.plan for setup in self.setups.values() if setup.pending}
        assert set(Plan.objects.filter(status="approved").values_list("pk", flat=True)) == pending_plans
