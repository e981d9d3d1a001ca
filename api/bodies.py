"""What each kind of row looks like in a reply. Each function takes a page of rows, so that queries stay fixed."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from operator import attrgetter
from typing import Any

import msgspec

from api import exact
from eventlog.rows import Select, load_all
from inventory.models import StockMovement
from planning.commands.bands import BAND
from planning.commands.machines import MACHINE
from planning.models import Alternative, Order, Plan, PlanBasis, Run, Setup
from planning.proposals.staleness import stale_causes
from planning.queries.lateness import Causes, Lateness, late_if_approved
from planning.queries.orders import lines_with_progress
from planning.queries.plans import progress_of
from planning.supply.trouble import orders_lacking_stock
from planning.supply.waiting import awaited_by
from webhooks.sending import EVENT_FIELDS

Body = dict[str, Any]
Show = Callable[[Sequence[Any]], list[Body]]

# The attributes that are shown as they are. The OpenAPI document takes their types from the models.
COLUMNS: Mapping[str, Sequence[str]] = {
    name: columns.split()
    for name, columns in {
        "Material": "code kind unit grain min_remnant_length min_remnant_width keep_surplus "
        "thickness form roll_length grammage metadata retired updated_at",
        "StockItem": "sku material length width cost on_hand committed missing remnant grain cut_from plan setup "
        "defects sawn_edges awaited shelf_value buy_as_needed metadata retired updated_at",
        "Movement": "position kind shelf_change committed_change on_hand committed missing note plan setup actor "
        "value_change lots",
        "Delivery": "key sku quantity expected unit_cost received outstanding awaited status metadata updated_at",
        "Machine": " ".join(["code", *MACHINE.fields, "retired", "updated_at"]),
        "Band": " ".join(["code", *BAND.fields, "retired", "updated_at"]),
        "Product": "code parts products metadata retired updated_at",
        "Order": "key due status metadata created_at updated_at finished_at",
        "Plan": "id status material machine alternative cost shortages to_buy replaces borrows saving replan batch "
        "revises time_limit algorithm requested_by created_at approved_at decided_by reason",
        "Setup": "id plan machine material pattern starts_at runs_at ends_at due count count_done status late "
        "lacks_stock pinned not_before started_at finished_at",
        "Run": "id setup actor at count extra_stock spoiled surplus remnants undone",
        "SparePart": "id material name length width rotate details quantity sku lot setup run created_at updated_at",
        "Replan": "id status trigger report created_at finished_at",
        "Moves": "id status replan cures cost created_at decided_by reason",
        "Job": "id status actor time_limit algorithm front progress solution created_at finished_at",
        "Webhook": "name url types stop_on_gone metadata status position delivered_at failures failing_since "
        "last_error retry_at",
        "Event": " ".join(EVENT_FIELDS),
    }.items()
}
PLANNED_SETUP = ("pattern", "count", "machine", "turn")
PLAN_DOCUMENTS = ("problem", "solution", "alternatives", "allocations")


def plain(name: str, more: Callable[[Any], Body] = lambda row: {}) -> Show:
    def show(rows: Sequence[Any]) -> list[Body]:
        if not rows:
            return []
        stored = {field.name: field.attname for field in rows[0]._meta.concrete_fields}
        values_of = attrgetter(*(stored.get(column, column) for column in COLUMNS[name]))
        return [dict(zip(COLUMNS[name], values_of(row), strict=True), **more(row)) for row in rows]

    return show


def _levels_then(item: Any) -> Body:
    """`stock_as_of` annotates them."""
    names = ("on_hand", "committed", "missing") if hasattr(item, "on_hand_then") else ()
    return {name: getattr(item, f"{name}_then") for name in names}


def _recorded_at(row: StockMovement | Run) -> Body:
    return {"recorded_at": row.created_at}


stock = plain("StockItem", _levels_then)
movements = plain("Movement", _recorded_at)
runs = plain("Run", _recorded_at)
jobs = plain("Job", lambda job: {"error": job.error or None})


def setups(rows: Sequence[Setup]) -> list[Body]:
    awaits = awaited_by({setup.plan_id for setup in rows if setup.count_left})
    return plain("Setup", lambda setup: {"sku": setup.stock_id, "awaits": awaits.get(setup.id, [])})(rows)


def orders(rows: Sequence[Order]) -> list[Body]:
    lacking = orders_lacking_stock(rows)
    return [body | {"lacks_stock": body["key"] in lacking} for body in orders_with_lines(rows)]


def orders_with_lines(rows: Sequence[Order]) -> list[Body]:
    lines = lines_with_progress(rows)
    return plain("Order", lambda order: {"lines": lines[order.key]})(rows)


def plans_without_documents(rows: Sequence[Plan]) -> list[Body]:
    stale = stale_causes(rows)
    return _plans_with(rows, stale, late_if_approved(rows, every_alternative=False, stale=stale))


def _plans_with(rows: Sequence[Plan], stale: Causes, late: Lateness) -> list[Body]:
    progress = progress_of(rows)

    def worked_out(plan: Plan) -> Body:
        return {
            "stale": stale[plan.id],
            "late": _late(late, plan.id, plan.alternative),
            "error": plan.error or None,
            "progress": progress[plan.id],
        }

    return plain("Plan", worked_out)(rows)


def _late(late: Lateness, plan: int, alternative: int) -> list[Body]:
    return [order._asdict() for order in late.get(plan, {}).get(alternative, ())]


def plans(rows: Sequence[Plan]) -> list[Body]:
    # In the reply to a write, a worker may propose the plan meanwhile; its alternatives must not show beside `solving`.
    proposed = [plan.id for plan in rows if plan.alternative is not None]
    bases, alternatives = load_all(
        Select(PlanBasis, [plan.id for plan in rows], without=("wants", "kept", "if_bought"), undecoded=("problem",)),
        Select(Alternative, proposed, "plan_id", undecoded=("solution", "allocations")),
    )
    stale, offers = stale_causes(rows), defaultdict(list)
    late = late_if_approved(rows, every_alternative=True, stale=stale)
    for offer in sorted(alternatives.values(), key=attrgetter("number")):
        offers[offer.plan_id].append(offer)
    shown = []
    for plan, body in zip(rows, _plans_with(rows, stale, late), strict=True):
        chosen = None if plan.alternative is None else offers[plan.id][plan.alternative]
        documents = {
            "problem": bases[plan.id].problem,
            "solution": chosen and chosen.solution,
            "alternatives": [_alternative(offer, late) for offer in offers[plan.id]],
            "allocations": chosen.allocations if chosen else [],
        }
        shown.append(body | documents)
    return shown


def _alternative(offer: Alternative, late: Lateness) -> msgspec.Raw:
    figures = ("number", "stock_used", "stock_cost", "setup_cost", "cut_cost", "credit", "unused")
    more = {name: getattr(offer, name) for name in figures} | {
        "total_cost": offer.cost,
        "setups": [{name: setup[name] for name in PLANNED_SETUP} for setup in offer.setups],
        "late": _late(late, offer.plan_id, offer.number),
    }
    return exact.extended(offer.solution, more)
