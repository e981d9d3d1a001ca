"""Why a part was not cut, in words that a planner can act on."""

from collections import Counter
from decimal import Decimal

from .exact import ZERO, exactly, plain
from .problem import Part, Problem, Stock
from .solution import Shortage

STOCK_NAMED = 3


@exactly
def shortages(problem: Problem, cut: Counter[str], used: Counter[str]) -> tuple[Shortage, ...]:
    return tuple(
        Shortage(part=part.id, quantity=part.quantity - cut[part.id], reason=_reason(problem, part, used))
        for part in problem.parts
        if cut[part.id] < part.quantity
    )


def _reason(problem: Problem, part: Part, used: Counter[str]) -> str:
    if not problem.stock:
        return "there is no stock"
    fitting = [stock for stock in problem.stock if _fits(part, stock, problem.trim_of(stock), part.rotate)]
    if not fitting:
        return _misfit(problem, part)
    spare = [stock for stock in fitting if stock.quantity is None or used[stock.id] < stock.quantity]
    if spare and problem.max_patterns:
        return f"max_patterns of {problem.max_patterns} leaves no setup to cut it from {spare[0].id}"
    if spare:
        return f"the search stopped before it was placed; {spare[0].id} is still there"
    named = ", ".join(f"{stock.id} ({stock.quantity} available)" for stock in fitting[:STOCK_NAMED])
    return f"stock ran out: it needs more of {named}" + (" or others" if len(fitting) > STOCK_NAMED else "")


def _excess(part: Part, stock: Stock, trim: Decimal, may_turn: bool) -> tuple[Decimal, Decimal]:
    """By how much the part is too long and too wide, lying the better way."""
    if part.width is None or stock.width is None:
        return max(ZERO, part.length - stock.length + 2 * trim), ZERO
    ways = [(part.length, part.width), (part.width, part.length)][: 1 + may_turn]
    over = [(max(ZERO, a - stock.length + 2 * trim), max(ZERO, b - stock.width + 2 * trim)) for a, b in ways]
    return min(over, key=sum)


def _fits(part: Part, stock: Stock, trim: Decimal, may_turn: bool) -> bool:
    return not any(_excess(part, stock, trim, may_turn))


def _misfit(problem: Problem, part: Part) -> str:
    def excess(stock: Stock) -> tuple[Decimal, Decimal]:
        return _excess(part, stock, problem.trim_of(stock), part.rotate)

    def sentence(stock: Stock) -> str:
        sides = zip(excess(stock), ("long", "wide"), strict=True)
        amounts = " and ".join(f"{plain(over)} {problem.unit} too {side}" for over, side in sides if over)
        return f"fits no stock: it is {amounts} for {stock.id}"

    nearest_first = sorted(problem.stock, key=lambda stock: sum(excess(stock)))
    for without_trim, turned in ((True, False), (False, True), (True, True)):
        for stock in nearest_first:
            trim = problem.trim_of(stock)
            if _fits(part, stock, ZERO if without_trim else trim, part.rotate or turned):
                causes = [f"the trim takes {plain(trim)} {problem.unit} from each edge"] if without_trim else []
                causes += ["its grain forbids turning it"] if turned else []
                return f"{sentence(stock)}, because {' and '.join(causes)}"
    return sentence(nearest_first[0])
