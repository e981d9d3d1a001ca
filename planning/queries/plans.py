from collections import Counter
from collections.abc import Iterable
from decimal import Decimal
from typing import Any

from eventlog import exactjson, records, rows
from eventlog.exactjson import trimmed
from eventlog.limits import MAX_DECIMAL_PLACES
from inventory.layers import draw, oldest_layers, value_of
from inventory.models import Material, StockItem
from optimizer.core import Pattern, Problem, Solution
from optimizer.core.exact import ZERO, exactly
from optimizer.models import Job
from planning.floor import balance
from planning.models import Alternative, Plan, Setup

_DOCUMENTS = """
    SELECT (SELECT problem FROM planning_planbasis WHERE plan_id = %s), solution FROM planning_alternative WHERE id = %s
"""
# By pattern, the pieces that are cut and what they were booked at, without the extra stock.
_CUT = """
    SELECT pattern, sum(run.count)::bigint,
        sum((value -> 'stock')::numeric * run.count / (run.count + extra_stock))
    FROM planning_setup AS setup JOIN planning_run AS run ON setup_id = setup.id
    WHERE plan_id = %s AND NOT undone GROUP BY pattern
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
    return {plan.id: _progress(jobs[plan.job]) if plan.job in jobs else None for plan in plans}


def _progress(job: Job) -> dict[str, Any]:
    """A plan whose own job is done is still being planned in time with its siblings."""
    if job.status != Job.Status.DONE:
        return job.progress
    return job.progress | {"status": Job.Status.RUNNING, "share": 0.99}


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
    chosen = alternative is None or alternative.number == plan.alternative
    return balance_of(plan, *documents_of(plan, alternative), chosen)


def balance_of(plan: Plan, problem: Problem, solution: Solution, chosen: bool = True) -> balance.MaterialBalance:
    """`planned_balance` for a caller who already has the documents. Only the `chosen` alternative has runs."""
    material = records.get(Material, plan.material_id)
    sizes = [balance.run_sizes(material, problem, pattern, pattern.count, {}, 0) for pattern in solution.patterns]
    amounts = map(balance.valued, sizes, _stock_values(plan, solution, chosen))
    return balance.MaterialBalance.of(material, balance.total(sizes), balance.total(amounts))


@exactly
def _stock_values(plan: Plan, solution: Solution, chosen: bool) -> list[Decimal]:
    """For each pattern: what its runs were booked at, and the oldest layers for the rest.

    A piece beyond the shelf counts at its item's cost.
    """
    runs = rows.fetch(_CUT, plan.id) if chosen and plan.approved_at else []
    cut = {pattern: (pieces, value) for pattern, pieces, value in runs}
    items, layers = records.existing(StockItem, solution.stock_used), oldest_layers(solution.stock_used)

    def first(sku: str, pieces: int) -> Decimal:
        return value_of(draw(layers[sku], pieces)) + max(0, pieces - items[sku].shelf) * items[sku].value

    values = []
    taken: Counter[str] = Counter()
    for index, pattern in enumerate(solution.patterns):
        pieces, value = cut.get(index, (0, ZERO))
        before = first(pattern.stock, taken[pattern.stock])
        taken[pattern.stock] += pattern.count - pieces
        values.append(trimmed(round(value, MAX_DECIMAL_PLACES) + first(pattern.stock, taken[pattern.stock]) - before))
    return values
