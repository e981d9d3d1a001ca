"""A plan's summary, as pairs of a label and a text. The cut sheet and the command line both print it."""

from decimal import Decimal

from optimizer.core.balance import plan_balance
from optimizer.core.costs import cut_count, cut_length, plan_costs
from optimizer.core.exact import ONE, ZERO, exactly, plain
from optimizer.core.units import from_mm, to_mm

from .knives import knife_settings
from .plan import PrintedPlan
from .wording import IMPERIAL, STATUS, amount, counted, distance_from_bound, duration, one_line


@exactly
def plan_figures(plan: PrintedPlan) -> list[tuple[str, str]]:
    problem, solution = plan.problem, plan.solution
    figures = [("Status", STATUS.get(solution.status, solution.status)), ("Reason", one_line(solution.reason or ""))]
    if solution.patterns:
        balance = plan_balance(problem, solution)
        waste = "is left over or trimmed off" if plan.is_slit else "is leftover, kerf and trim"
        figures += [
            ("Value", "" if solution.value is None else amount(solution.value)),
            ("Cost", _cost(plan)),
            ("Bound", distance_from_bound(problem, solution) or ""),
            ("Yield", f"{balance.yield_share:.1%}; {plan.extent(balance.waste)} {waste}"),
            ("Gives", _output(plan)),
            ("Knives", _knives(plan)) if plan.is_slit else ("Cuts", _cuts(plan)),
            ("Remnants", _remnants(plan)),
            ("Slitter time" if plan.is_slit else "Saw time", _time(plan)),
            ("Edge band", _bands(plan)),
        ]
    return [(label, text) for label, text in figures if text]


def _cost(plan: PrintedPlan) -> str:
    problem = plan.problem
    costs = plan_costs(problem, plan.solution.patterns)
    text = f"{amount(costs.total)} = material {amount(costs.stock)} + setups {amount(costs.setups)}"
    if costs.cuts:
        text += f" + cuts {amount(costs.cuts)}"
    if costs.credit:
        text += f" − remnants {amount(costs.credit)}"
    if all(problem.stock_by_id[stock].cost is None for stock in plan.solution.stock_used):
        measure = "area" if problem.kind == "sheets" else plan.size_word
        text += f" (the stock has no price, so its {measure} counts)"
    return text


def _output(plan: PrintedPlan) -> str:
    problem, solution, cut = plan.problem, plan.solution, plan.solution.parts_cut
    parts = counted(cut.total(), "slit roll" if plan.is_slit else "part")
    surplus = sum(max(0, cut[part.id] - part.quantity) for part in problem.parts)
    if surplus and problem.objective == "min_cost":
        parts += f" ({surplus:,} more than ordered)"
    stock = counted(solution.stock_used.total(), plan.noun)
    return f"{parts} from {stock} in {counted(len(solution.patterns), 'pattern')}"


def _cuts(plan: PrintedPlan) -> str:
    problem, patterns = plan.problem, plan.solution.patterns
    count = cut_count(problem, patterns)
    if not count:
        return ""
    text = counted(count, "cut")
    if problem.book > 1:
        books = sum(problem.books(pattern.count) for pattern in patterns)
        text += f" in {counted(books, plan.book_noun)} of up to {problem.book:,}"
    if length := cut_length(problem, patterns):
        text += f", {_travel(plan, length)} in all"
    return text


def _travel(plan: PrintedPlan, length: Decimal) -> str:
    unit = "ft" if plan.unit in IMPERIAL else "m"
    return f"{from_mm(to_mm(length, plan.problem.unit), unit):,.1f} {unit}"


def _knives(plan: PrintedPlan) -> str:
    first, *others = knife_settings(plan.solution)
    most = max(len(setting.positions) for setting in (first, *others))
    if not others:
        return f"{most:,} to set"
    return f"at most {most:,} at once; {sum(len(setting.moved) for setting in others):,} moved between patterns"


def _remnants(plan: PrintedPlan) -> str:
    pieces, size = 0, ZERO
    for pattern in plan.solution.patterns:
        for leftover in filter(plan.keeps, pattern.leftovers):
            pieces += pattern.count
            size += pattern.count * leftover.length * (leftover.width or ONE)
    return f"{pieces:,} to keep, {plan.extent(size)} in all" if pieces else ""


def _time(plan: PrintedPlan) -> str:
    minutes = sum(plan.captions.pattern_minutes, ZERO)
    return duration(minutes) if minutes else ""


def _bands(plan: PrintedPlan) -> str:
    unit = "ft" if plan.unit in IMPERIAL else "m"
    lengths = {code: from_mm(to_mm(metres, "m"), unit) for code, metres in plan.captions.band_metres.items()}
    return "; ".join(f"{one_line(code)}: {plain(round(length, 2))} {unit}" for code, length in sorted(lengths.items()))
