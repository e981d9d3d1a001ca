"""Plans as text for a person."""

from collections import Counter
from collections.abc import Mapping

from optimizer.core import Pattern, Problem, Solution
from optimizer.core.balance import pattern_balance, plan_balance
from optimizer.core.outcome import stock_cost
from printouts.figures import plan_figures
from printouts.knives import KnifeSetting, knife_settings
from printouts.plan import PrintedPlan
from printouts.steps import remnants_to_free
from printouts.wording import amount, counted, one_line, unit_name

from .tables import table

LEFTOVERS_SHOWN = 3
FIGURES = ("Cost", "Stock", "Waste", "Setups")


def describe(plan: PrintedPlan) -> str:
    """The whole plan: its figures, the stock it takes, each pattern, and what is not cut."""
    solution = plan.solution
    method = ("Method", f"{solution.algorithm}, {solution.seconds:.2f} s")
    sections = [table([*plan_figures(plan), method], "<<")]
    if solution.patterns:
        sizes = f"{'widths' if plan.is_slit else 'sizes'} in {unit_name(plan.unit)}"
        sections.append([f"Stock used ({sizes})", *_stock_used(plan)])
    knives = knife_settings(solution) if plan.is_slit else []
    for index, pattern in enumerate(solution.patterns):
        sections.append(_pattern(plan, pattern, index + 1))
        if knives and knives[index].positions:
            sections[-1].append(_knives(plan, knives[index], is_first=index == 0))
    if solution.shortages:
        rows = [(*_part(plan, short.part, short.quantity), short.reason) for short in solution.shortages]
        sections.append(["Not cut", *table(rows, "><<<", "  ")])
    return "\n\n".join("\n".join(section) for section in sections)


def describe_front(printed: PrintedPlan) -> str:
    """The plans that trade material against setups, fewest setups first."""
    problem, solution = printed.problem, printed.solution
    plans = [plan for plan in solution.front if plan.patterns]
    if not plans:
        return describe(printed)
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


def _stock_used(plan: PrintedPlan) -> list[str]:
    rows = []
    for stock_id, used in plan.solution.stock_used.items():
        stock = plan.problem.stock_by_id[stock_id]
        left = "" if stock.quantity is None else f"leaves {stock.quantity - used:,}"
        rows.append((f"{used:,} ×", stock.id, plan.size(stock.length, stock.width), left))
    return table(rows, "><<<", "  ")


def _part(plan: PrintedPlan, part_id: str, quantity: int) -> tuple[str, str, str]:
    marked = plan.parts[part_id]
    return f"{quantity:,} ×", marked.name, marked.size


def _pattern(plan: PrintedPlan, pattern: Pattern, number: int) -> list[str]:
    problem = plan.problem
    facts = [f"{counted(pattern.count, plan.noun)} of {one_line(pattern.stock)}"]
    facts.append(f"yield {pattern_balance(problem, pattern).yield_share:.1%}")
    if pattern.cuts and not plan.is_slit:
        facts.append(counted(len(pattern.cuts), "cut"))
    if problem.book > 1:
        facts.append(counted(problem.books(pattern.count), plan.book_noun))
    turned = Counter(placement.part for placement in pattern.placements if placement.rotated)
    rows = []
    for part, copies in Counter(placement.part for placement in pattern.placements).items():
        notes = [f"{turned[part]} turned"] if turned[part] else []
        notes += plan.remarks(plan.plain_purpose(part).details)
        rows.append((*_part(plan, part, copies), " · ".join(notes)))
    lines = [f"Pattern {number}: {', '.join(facts)}", *table(rows, "><<<", "  ")]
    if kept := [plan.size(piece.length, piece.width) for piece in pattern.leftovers if plan.keeps(piece)]:
        lines.append(f"  Keep: {', '.join(kept)}")
    if advice := remnants_to_free(plan, pattern):
        lines.append(f"  {advice}")
    if scraps := [plan.size(piece.length, piece.width) for piece in pattern.leftovers if not plan.keeps(piece)]:
        smaller = f" and {len(scraps) - LEFTOVERS_SHOWN} smaller" if len(scraps) > LEFTOVERS_SHOWN else ""
        lines.append(f"  Left over: {', '.join(scraps[:LEFTOVERS_SHOWN])}{smaller}")
    return lines


def _knives(plan: PrintedPlan, setting: KnifeSetting, is_first: bool) -> str:
    positions = ", ".join(plan.measure(at) if at > 0 else "the edge" for at in setting.positions)
    return f"  Knives at: {positions}" + ("" if is_first else f" ({len(setting.moved)} to move)")
