"""Plans as text for a person."""

from collections import Counter
from collections.abc import Mapping

from optimizer.core import Pattern, Problem, Solution
from optimizer.core.balance import pattern_balance, plan_balance
from optimizer.core.outcome import stock_cost
from printouts.wording import amount, counted, dimensions, one_line, plan_figures, stock_noun, unit_name

from .tables import table

LEFTOVERS_SHOWN = 3
FIGURES = ("Cost", "Stock", "Waste", "Setups")


def describe(problem: Problem, solution: Solution) -> str:
    """The whole plan: its figures, the stock it takes, each pattern, and what is not cut."""
    method = ("Method", f"{solution.algorithm}, {solution.seconds:.2f} s")
    sections = [table([*plan_figures(problem, solution), method], "<<")]
    if solution.patterns:
        sections.append([f"Stock used (sizes in {unit_name(problem.unit)})", *_stock_used(problem, solution)])
    sections += [_pattern(problem, pattern, number) for number, pattern in enumerate(solution.patterns, 1)]
    if solution.shortages:
        rows = [(*_part(problem, short.part, short.quantity), short.reason) for short in solution.shortages]
        sections.append(["Not cut", *table(rows, "><<<", "  ")])
    return "\n\n".join("\n".join(section) for section in sections)


def describe_front(problem: Problem, solution: Solution) -> str:
    """The plans that trade material against setups, fewest setups first."""
    plans = [plan for plan in solution.front if plan.patterns]
    if not plans:
        return describe(problem, solution)
    best = min(plans, key=lambda plan: plan.cost or 0)
    rows: list[tuple[str, ...]] = [("Material", *FIGURES, "")]
    for plan in plans:
        remark = "some parts not cut" if plan.shortages else "lowest cost" if plan is best else ""
        rows.append((amount(stock_cost(problem, plan)), *_figures(problem, plan), remark))
    return "\n".join(["Plans that no other beats on both material and setups", *table(rows, ">>>>><", "  ")])


def describe_comparison(problem: Problem, solutions: list[Solution], refusals: Mapping[str, str]) -> str:
    """One row for each method that ran, then why the others did not."""
    valued = problem.objective == "max_value"
    value_heading = ["Value"] if valued else []
    rows = [("Method", "Status", *value_heading, *FIGURES, "Seconds")]
    for plan in solutions:
        value = ["-" if plan.value is None else amount(plan.value)] if valued else []
        rows.append((plan.algorithm, plan.status, *value, *_figures(problem, plan), f"{plan.seconds:.2f}"))
    lines = table(rows, "<<>>>>>>")
    if refusals:
        lines += ["", "Not run", *table(list(refusals.items()), "<<", "  ")]
    return "\n".join(lines)


def _figures(problem: Problem, plan: Solution) -> tuple[str, ...]:
    if not plan.patterns or plan.cost is None:
        return ("-",) * len(FIGURES)
    waste = 1 - plan_balance(problem, plan).yield_share
    return amount(plan.cost), f"{plan.stock_used.total():,}", f"{waste:.2%}", f"{len(plan.patterns):,}"


def _stock_used(problem: Problem, solution: Solution) -> list[str]:
    rows = []
    for stock_id, used in solution.stock_used.items():
        stock = problem.stock_by_id[stock_id]
        left = "" if stock.quantity is None else f"leaves {stock.quantity - used:,}"
        rows.append((f"{used:,} ×", stock.id, dimensions(stock.length, stock.width, problem.unit), left))
    return table(rows, "><<<", "  ")


def _part(problem: Problem, part_id: str, quantity: int) -> tuple[str, str, str]:
    part = problem.part_by_id[part_id]
    return f"{quantity:,} ×", part.name or part.id, dimensions(part.length, part.width, problem.unit)


def _pattern(problem: Problem, pattern: Pattern, number: int) -> list[str]:
    share = pattern_balance(problem, pattern).yield_share
    stock = f"{counted(pattern.count, stock_noun(problem))} of {one_line(pattern.stock)}"
    turned = Counter(placement.part for placement in pattern.placements if placement.rotated)
    rows = [
        (*_part(problem, part, copies), f"{turned[part]} turned" if turned[part] else "")
        for part, copies in Counter(placement.part for placement in pattern.placements).items()
    ]
    lines = [f"Pattern {number}: {stock}, yield {share:.1%}", *table(rows, "><<<", "  ")]
    if pattern.leftovers:
        sizes = [dimensions(piece.length, piece.width, problem.unit) for piece in pattern.leftovers[:LEFTOVERS_SHOWN]]
        smaller = len(pattern.leftovers) - len(sizes)
        lines.append(f"  Left over: {', '.join(sizes)}" + (f" and {smaller} smaller" if smaller else ""))
    return lines
