from collections.abc import Iterable
from typing import Any

from eventlog import exactjson, records, rows
from inventory.models import Material
from optimizer.core import Pattern, Problem, Solution
from optimizer.models import Job
from planning.events.setups import Amounts
from planning.floor import balance
from planning.models import Alternative, Plan, Setup

_DOCUMENTS = """
    SELECT (SELECT problem FROM planning_planbasis WHERE plan_id = %s), solution FROM planning_alternative WHERE id = %s
"""
# A run is valued at the price of the day of approval, which need not be the one that the solver saw.
_PIECE_VALUES = """
    SELECT sku, coalesce(
        (SELECT piece_value FROM planning_setup WHERE plan_id = %s AND stock_id = sku LIMIT 1), full_price, cost
    ) FROM inventory_stockitem WHERE sku = ANY(%s)
"""
_PATTERN = """
    SELECT problem, (
        SELECT solution -> 'patterns' -> %s FROM planning_alternative WHERE id = plan.id || '/' || alternative
    )
    FROM planning_plan AS plan, planning_planbasis WHERE plan.id = %s AND plan_id = plan.id
"""


def progress_of(plans: Iterable[Plan]) -> dict[int, dict[str, Any] | None]:
    """By plan id: `Job.progress` while the plan is solving, and None afterwards. At most one query."""
    plans = list(plans)
    solving = [plan.job for plan in plans if plan.status == Plan.Status.SOLVING]
    jobs = Job.objects.defer(*Job.DOCUMENTS).in_bulk(solving) if solving else {}
    return {plan.id: jobs[plan.job].progress if plan.job in jobs else None for plan in plans}


def documents_of(plan: Plan, alternative: Alternative | None = None) -> tuple[Problem, Solution]:
    """The plan in the optimizer's types, for drawings and printouts. It must have been proposed."""
    number = alternative.number if alternative else plan.alternative
    if number is None:
        raise ValueError(f"Plan {plan.id} is {plan.status} and has no solution")
    ((problem, solution),) = rows.fetch(_DOCUMENTS, plan.id, Alternative.key(plan.id, number))
    return Problem.from_dict(exactjson.loads_stored(problem)), Solution.from_dict(exactjson.loads_stored(solution))


def pattern_of(setup: Setup) -> tuple[Problem, Pattern]:
    """Only this one pattern leaves the database."""
    ((problem, pattern),) = rows.fetch(_PATTERN, setup.pattern, setup.plan_id)
    solution = Solution.from_dict({"status": "feasible", "patterns": [exactjson.loads_stored(pattern)]})
    return Problem.from_dict(exactjson.loads_stored(problem)), solution.patterns[0]


def planned_balance(plan: Plan, alternative: Alternative | None = None) -> balance.MaterialBalance:
    """The balance that the plan will have if it is cut whole and nothing is spoiled."""
    return balance_of(plan, *documents_of(plan, alternative))


def balance_of(plan: Plan, problem: Problem, solution: Solution) -> balance.MaterialBalance:
    """`planned_balance` for a caller who already has the plan's documents."""
    values = dict(rows.fetch(_PIECE_VALUES, plan.id, list(solution.stock_used)))
    material = records.get(Material, plan.material_id)
    sizes: list[Amounts] = []
    amounts: list[Amounts] = []
    for pattern in solution.patterns:
        sizes.append(balance.run_sizes(material, problem, pattern, pattern.count, {}, 0))
        amounts.append(balance.valued(sizes[-1], values[pattern.stock] * pattern.count))
    return balance.MaterialBalance.of(material, balance.total(sizes), balance.total(amounts))
