"""Stock that far orders hold, and that a near one could borrow. The lender's parts are then open again."""

from collections import Counter
from collections.abc import Mapping, Sequence
from datetime import date

from django.db.models import Sum

from eventlog import rows
from inventory.models import StockItem
from planning.events.plans import Loan
from planning.models import OrderPart, Setup
from planning.schedule.needs import stored_needs
from planning.schedule.slots import pending_setups
from planning.supply.waiting import waiting_setups


def possible_loans(near_until: date) -> dict[str, list[Loan]]:
    """By material, the setup that is due last first: the pieces that no near order needs.

    A stock item is left out if it has a piece on hand for each near part that is open.
    """
    near = OrderPart.objects.filter(open__gt=0, order__due__lte=near_until)
    open_parts = dict(near.values_list("material").annotate(Sum("open")))
    holding = pending_setups().filter(material__in=open_parts, pinned=False)
    holding = holding.filter(stock__remnant=False, stock__buy_as_needed=False)
    setups = [one for one in holding.select_related("stock") if one.stock.on_hand < open_parts[one.material_id]]
    if not setups:
        return {}
    # A plan that awaits pieces would give those back first, and they are not here to be lent.
    waiting = waiting_setups({setup.plan_id for setup in setups})
    awaiting = {(setup.plan_id, setup.stock_id) for setup in setups if setup.id in waiting}
    needs = stored_needs([setup.id for setup in setups])
    last_due = {number: max((need.due for need in own), default=date.max) for number, own in needs.items()}
    loans: dict[str, list[Loan]] = {}
    for setup in sorted(setups, key=lambda setup: (last_due[setup.id], setup.id), reverse=True):
        kept = max((need.piece for need in needs[setup.id] if need.due <= near_until), default=0)
        if kept < setup.count_left and (setup.plan_id, setup.stock_id) not in awaiting:
            loans.setdefault(setup.material_id, []).append(Loan(setup.id, setup.count_left - kept))
    return loans


def needed_loans(possible: Sequence[Loan], stock_used: Mapping[str, int]) -> list[Loan]:
    """As much of them as a plan needs beyond what is on hand."""
    setups, items = rows.load(Setup, [loan.setup for loan in possible]), rows.load(StockItem, stock_used)
    lacking = Counter({sku: pieces - items[sku].on_hand + items[sku].missing for sku, pieces in stock_used.items()})
    loans = []
    for loan in possible:
        sku = setups[loan.setup].stock_id
        if (count := min(loan.count, lacking[sku])) > 0:
            lacking[sku] -= count
            loans.append(Loan(loan.setup, count))
    return loans
