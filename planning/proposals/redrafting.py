"""A proposal's question as it stands today, and the patterns that a planner wants in its next answer."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from eventlog import records, rows
from eventlog.errors import Conflict, Invalid
from inventory.models import Material, StockItem
from inventory.pools import likeness
from optimizer.core import Pattern, Problem, Solution, Stock
from optimizer.core.problem_format import RULES
from planning.models import Machine, Plan, Setup
from planning.proposals import drafts
from planning.proposals.drafts import Draft
from planning.proposals.freed import Freed
from planning.proposals.layout_faults import sawn_patterns
from planning.proposals.staleness import stale_cause


class GivenPatterns(NamedTuple):
    """`field` is the one of the request that gave them, and `earlier` the solution that they revise."""

    field: str
    patterns: Sequence[Pattern]
    earlier: Solution


def redraft(plan: Plan) -> Draft:
    """The plan's order parts, limits and machines, with what is open and in stock now. Raises Conflict."""
    # Whether other setups may still be given up is for the nightly replan to say.
    if plan.changes_setups and (cause := stale_cause(plan)):
        raise _stale(plan, cause)
    material, basis = records.get(Material, plan.material_id), plan.basis
    machines = records.existing(Machine, {plan.machine_id, *basis.machines})
    if cause := drafts.why_not(machines[plan.machine_id], material):
        raise _stale(plan, cause)
    freed = Freed.by(list(rows.load(Setup, plan.replaces).values()))
    freed.stock.update(Freed.lent(plan.loans, rows.load(Setup, [loan.setup for loan in plan.loans])))
    parts = drafts.order_parts().filter(pk__in=[want["order_part"] for want in basis.wants], wanted=True)
    stock = drafts.offered_stock([material.code], also=freed.stock)[material.code]
    draft = drafts.draft_for_any(
        material,
        machines.values(),
        list(parts),
        drafts.leaving_out(stock, basis.without_stock),
        freed=freed,
        max_patterns=basis.problem.get("max_patterns"),
        first=plan.machine_id,
    )
    if draft.obstacle or not draft.wants:
        raise _stale(plan, draft.obstacle or "None of its parts is open any more")
    return draft


def kept_patterns(plan: Plan, draft: Draft, given: GivenPatterns) -> list[Pattern]:
    """With their cuts and leftovers. Raises Invalid, or Conflict if they could be cut when the plan was made."""
    try:
        return checked_patterns(plan, draft.problem, given)
    except Invalid as today:
        if draft.problem == plan.problem:
            raise
        try:
            checked_patterns(plan, plan.problem, given)
        except Invalid:
            raise today from None
        cause = today.faults[0].message
        raise _stale(plan, cause[0].upper() + cause[1:]) from None


def checked_patterns(plan: Plan, problem: Mapping[str, Any], given: GivenPatterns) -> list[Pattern]:
    """Raises Invalid. A pattern of the plan that is not changed keeps the very cuts that the planner saw."""
    known = sawn_as_before(plan, problem, given.earlier)
    read = Problem.from_dict(problem)
    return sawn_patterns(read, on_stock_of(read, given.patterns), known, given.field)


def on_stock_of(problem: Problem, patterns: Sequence[Pattern]) -> list[Pattern]:
    """A problem names equal remnants by the first that is left, which need not be the one that a pattern names."""
    unlisted = {pattern.stock for pattern in patterns} - problem.stock_by_id.keys()
    if not unlisted:
        return list(patterns)
    items = records.existing(StockItem, unlisted | problem.stock_by_id.keys())
    pools = {likeness(item): sku for sku, item in items.items() if sku not in unlisted}
    names = {sku: pools.get(likeness(item), sku) for sku, item in items.items() if sku in unlisted}
    return [replace(pattern, stock=names.get(pattern.stock, pattern.stock)) for pattern in patterns]


def sawn_as_before(plan: Plan, problem: Mapping[str, Any], earlier: Solution) -> list[Pattern]:
    """The earlier patterns whose stock and rules are unchanged, so that their cuts and leftovers still hold."""
    now, then = Problem.from_dict(problem), Problem.from_dict(plan.problem)
    if any(getattr(now, name) != getattr(then, name) for name in RULES if name != "setup_cost"):
        return []
    pairs = zip(earlier.patterns, on_stock_of(now, earlier.patterns), strict=True)
    return [new for old, new in pairs if _is_sawn_alike(then.stock_by_id[old.stock], now.stock_by_id.get(new.stock))]


def _is_sawn_alike(then: Stock, now: Stock | None) -> bool:
    return now is not None and now == replace(then, id=now.id, quantity=now.quantity, cost=now.cost)


def _stale(plan: Plan, cause: str) -> Conflict:
    return Conflict("plan_stale", f"Plan {plan.id} no longer fits. {cause}")
