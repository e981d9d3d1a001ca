"""The stock's books worked out piece by piece, and the audit of the real tables against that.

It has no layers and no running totals. Every bar is an object with its lot and its exact worth, and a period's figures
are summed from a journal.
"""

from collections import Counter, defaultdict
from dataclasses import dataclass, field
from datetime import date, datetime, time
from fractions import Fraction
from itertools import count

from django.utils import timezone

from inventory.models import Delivery, StockItem
from inventory.queries import lots_of, stock_value
from planning.models import OrderPart, Setup, SparePart
from planning.queries.figures import Selection, figures, material_balance
from planning.queries.spoilage import standing_spoilage
from planning.queries.trace import trace_lots
from planning.supply.buying import to_buy
from planning.supply.waiting import awaited_by

# The ledger rounds a remnant's share to four places, and the model never rounds.
ROUNDING = Fraction(1, 200)
SUMS = ("received", "remnants_made", "consumed", "scrapped", "adjusted")


@dataclass
class Piece:
    serial: int
    lot: str
    worth: Fraction


@dataclass
class Ordered:
    sku: str
    quantity: int
    expected: date
    unit_cost: Fraction | None
    received: int = 0
    cancelled: bool = False

    @property
    def outstanding(self):
        return 0 if self.cancelled else max(0, self.quantity - self.received)


@dataclass
class Cutting:
    """A run: the pieces that it took by SKU, the worth of its remnants by SKU, and its good parts by lot."""

    taken: dict = field(default_factory=dict)
    remnants: dict = field(default_factory=dict)
    good: Counter = field(default_factory=Counter)


def worth(pieces):
    return sum((piece.worth for piece in pieces), Fraction())


def near(found, due):
    return abs(Fraction(found) - due) <= ROUNDING


class Books:
    def __init__(self, clock):
        self.clock, self.serials = clock, count()
        self.shelves = defaultdict(list)
        self.journal = []  # time, one of SUMS, amount
        self.deliveries = {}
        self.cuttings = defaultdict(list)  # by setup
        self.spares_lost = Counter()  # by spare, less those found
        self.closed = []  # a moment, and what the reports said of the time before it

    def enter(self, name, amount):
        self.journal.append((self.clock.now, name, amount))

    def put(self, sku, pieces, lot, each):
        new = [Piece(next(self.serials), lot, Fraction(each)) for _ in range(pieces)]
        self.shelves[sku] += new
        return new

    def there(self, sku, lot=None):
        return [piece for piece in self.shelves[sku] if lot in (None, piece.lot)]

    def take(self, sku, pieces, lot=None):
        taken = sorted(self.there(sku, lot), key=lambda piece: piece.serial)[:pieces]
        assert len(taken) == pieces
        self.shelves[sku] = [piece for piece in self.shelves[sku] if piece not in taken]
        return taken

    def reports(self, until):
        selection = Selection(until=until)
        return stock_value(until=until), material_balance(selection), figures(["machine"], selection)

    def close_period(self):
        self.closed.append((self.clock.now, self.reports(self.clock.now)))

    def audit(self):
        items = list(StockItem.objects.all())
        self._audit_value(items)
        self._audit_lots(items)
        self._audit_trace()
        self._audit_waits([item for item in items if not item.remnant])
        for until, said in self.closed[-2:]:
            assert self.reports(until) == said, "a closed period has changed"

    def _audit_value(self, items):
        since = self.closed[-1][0]
        (period,), (whole,) = stock_value(since, material="steel"), stock_value(material="steel")
        for name in SUMS:
            due = sum(amount for moment, entered, amount in self.journal if entered == name and moment >= since)
            assert near(getattr(period, name), due), name
        came, went = period.received + period.remnants_made + period.adjusted, period.consumed + period.scrapped
        assert period.opening + came - went == period.closing == sum(item.shelf_value for item in items)
        for balance in material_balance():
            assert (balance.value.stock, balance.value.remnants) == (
                whole.consumed + whole.scrapped,
                whole.remnants_made,
            )

    def _audit_lots(self, items):
        for item in items:
            pieces = self.shelves[item.sku]
            assert item.shelf == len(pieces) and (pieces or item.shelf_value == 0)
            if pieces:
                lots = lots_of(item.sku)
                in_line = sorted(pieces, key=lambda piece: piece.serial)
                assert [(one.lot, one.quantity) for one in lots] == list(Counter(one.lot for one in in_line).items())
                assert all(near(one.value, worth(self.there(item.sku, one.lot))) for one in lots)
                assert sum(one.value for one in lots) == item.shelf_value

    def _audit_trace(self):
        """Every good part of every lot is in an order, among the spare parts, or was booked as lost."""
        made = sum((cutting.good for cuttings in self.cuttings.values() for cutting in cuttings), Counter())
        found, by_order, cut = Counter(), Counter(), Counter()
        for lot in made:
            for row in trace_lots(lot=lot):
                found[lot] += row.quantity
                by_order[row.order] += row.quantity
        spares = list(SparePart.objects.filter(withdrawn=False))
        for spare in spares:
            found[spare.lot] += spare.quantity + self.spares_lost[spare.id]
        for lost in standing_spoilage():
            found[lost.lot] += lost.quantity
        assert +found == made
        for part in OrderPart.objects.all():
            cut[part.order_id] += part.cut
            assert part.cut <= part.max_quantity * part.wanted, "an order keeps a part that it does not want"
            assert not (part.open and any(one.quantity and one.length == part.length for one in spares))
        assert by_order == +cut

    def _audit_waits(self, new_stock):
        today, pending = timezone.localdate(self.clock.now), list(Setup.objects.filter(status__in=Setup.PENDING))
        awaits, from_delivery = awaited_by({setup.plan_id for setup in pending}), Counter()
        for setup in pending:
            for wait in awaits.get(setup.id, ()):
                assert setup.lacks_stock or wait.state == "on_time"
                if wait.expected:
                    from_delivery[wait.delivery] += wait.quantity
                    assert wait.expected == self.deliveries[wait.delivery].expected
                    assert wait.expected >= today or wait.state == "late"
                    arrives = timezone.make_aware(datetime.combine(wait.expected, time()))
                    has_begun = setup.status == "started" and wait.expected <= today
                    assert has_begun or setup.starts_at >= arrives, "a setup does not wait"
        assert from_delivery == dict(Delivery.objects.filter(awaited__gt=0).values_list("pk", "awaited"))
        assert all(pieces <= self.deliveries[key].outstanding for key, pieces in from_delivery.items())
        listed = {row.sku: row.for_approved for row in to_buy()}
        for item in new_stock:
            own = [setup for setup in pending if setup.stock_id == item.sku]
            wanted, waits = sum(one.count_left for one in own), [w for one in own for w in awaits.get(one.id, ())]
            assert (item.committed + item.awaited, item.awaited) == (wanted, sum(wait.quantity for wait in waits))
            assert item.on_hand == max(0, item.shelf - wanted), "a plan awaits a piece that is on hand"
            in_doubt = item.missing or any(wait.state != "on_time" for wait in waits)
            assert any(setup.lacks_stock for setup in own) == bool(in_doubt)
            coming = sum(
                one.outstanding if one.expected >= today else from_delivery[key]
                for key, one in self.deliveries.items()
                if one.sku == item.sku
            )
            assert listed.get(item.sku, 0) == max(0, wanted - item.shelf - coming)
