"""Why a part was not cut, in words that a planner can act on."""

from collections import Counter
from decimal import Decimal
from typing import NamedTuple

from .exact import ONE, ZERO, exactly
from .notation import sides_with_unit
from .problem import Margins, Part, Problem, Stock
from .rectangles import clear_of_defects
from .solution import Shortage

STOCK_NAMED = 3
NO_MARGINS = Margins(ZERO, ZERO, ZERO, ZERO)


class _Blank(NamedTuple):
    """What must find room in one piece: a part, or the whole line of its group."""

    length: Decimal
    width: Decimal | None
    may_turn: bool
    in_group: bool = False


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
    blank = _blank_of(problem, part)
    large = [stock for stock in problem.stock if _fits(blank, stock, problem.margins_of(stock))]
    if not large:
        return _misfit(problem, blank)
    fitting = [stock for stock in large if _fits_between_defects(problem, blank, stock)]
    if not fitting:
        return f"fits no stock: wherever it lies on {large[0].id}, it covers a defect"
    spare = [stock for stock in fitting if stock.quantity is None or used[stock.id] < stock.quantity]
    if spare:
        return _group_beyond_the_stages(problem, part) or _held_back(problem, spare[0])
    named = ", ".join(f"{stock.id} ({stock.quantity} available)" for stock in fitting[:STOCK_NAMED])
    return f"stock ran out: it needs more of {named}" + (" or others" if len(fitting) > STOCK_NAMED else "")


def _group_beyond_the_stages(problem: Problem, part: Part) -> str | None:
    """Why the saw cannot cut between the members of the part's group, if it runs out of stages first."""
    group = problem.group_by_part.get(part.id)
    if group is None or problem.max_stages is None:
        return None
    members = [problem.part_by_id[member] for member in group.parts]
    if group.along == "length":
        direction, shortest = "cross", min(member.length for member in members)
    else:
        direction, shortest = "rip", min(member.width or ZERO for member in members)
    if problem.first_cut not in (None, direction):
        stage, cause = 2, f"first_cut is {problem.first_cut}"
    elif problem.min_strip and shortest < problem.min_strip:
        stage = 3 if problem.first_cut else 2
        cause = f"one of them is narrower than min_strip of {sides_with_unit([problem.min_strip], problem.unit)}"
    else:
        return None
    if stage <= problem.max_stages:
        return None
    return (
        f"the {direction} cuts between the parts of its group fall in stage {stage}, because {cause}, "
        f"and max_stages is {problem.max_stages}"
    )


def _held_back(problem: Problem, spare: Stock) -> str:
    """Why a part is short although there is stock that holds it."""
    if problem.max_waste is not None:
        most = sides_with_unit([problem.max_waste], problem.unit)
        return f"no pattern was found for it that leaves at most max_waste of {most} on {spare.id}"
    if problem.max_patterns:
        return f"max_patterns of {problem.max_patterns} leaves no setup to cut it from {spare.id}"
    if problem.min_strip and spare.width is not None and problem.min_strip > min(spare.length, spare.width):
        return f"{spare.id} is narrower than min_strip of {sides_with_unit([problem.min_strip], problem.unit)}"
    return f"the search stopped before it was placed; {spare.id} is still there"


def _blank_of(problem: Problem, part: Part) -> _Blank:
    group = problem.group_by_part.get(part.id)
    if group is None:
        return _Blank(part.length, part.width, part.rotate)
    lengths = [problem.part_by_id[member].length for member in group.parts]
    widths = [problem.part_by_id[member].width or ZERO for member in group.parts]
    kerfs = problem.kerf * (len(group.parts) - 1)
    if group.along == "length":
        return _Blank(sum(lengths, kerfs), max(widths) or None, may_turn=False, in_group=True)
    return _Blank(max(lengths), sum(widths, kerfs), may_turn=False, in_group=True)


def _ways(blank: _Blank) -> list[tuple[Decimal, Decimal]]:
    if blank.width is None:
        return [(blank.length, ONE)]
    if blank.may_turn:
        return [(blank.length, blank.width), (blank.width, blank.length)]
    return [(blank.length, blank.width)]


def _excess(blank: _Blank, stock: Stock, margins: Margins) -> tuple[Decimal, Decimal]:
    """By how much the blank is too long and too wide, lying the better way."""
    length = stock.length - margins.left - margins.right
    width = (stock.width or ONE) - margins.bottom - margins.top
    return min(((max(ZERO, along - length), max(ZERO, across - width)) for along, across in _ways(blank)), key=sum)


def _fits(blank: _Blank, stock: Stock, margins: Margins) -> bool:
    return not any(_excess(blank, stock, margins))


def _fits_between_defects(problem: Problem, blank: _Blank, stock: Stock) -> bool:
    if not stock.defects:
        return True
    return any(
        along + problem.kerf <= far_x - x and across + problem.kerf <= far_y - y
        for x, y, far_x, far_y in clear_of_defects(problem, stock)
        for along, across in _ways(blank)
    )


def _misfit(problem: Problem, blank: _Blank) -> str:
    def excess(stock: Stock) -> tuple[Decimal, Decimal]:
        return _excess(blank, stock, problem.margins_of(stock))

    def sentence(stock: Stock) -> str:
        sides = zip(excess(stock), ("long", "wide"), strict=True)
        amounts = " and ".join(f"{sides_with_unit([over], problem.unit)} too {side}" for over, side in sides if over)
        return f"fits no stock: {'its group' if blank.in_group else 'it'} is {amounts} for {stock.id}"

    nearest_first = sorted(problem.stock, key=lambda stock: sum(excess(stock)))
    for without_trim, turned in ((True, False), (False, True), (True, True)):
        for stock in nearest_first:
            margins = problem.margins_of(stock)
            if _fits(blank._replace(may_turn=blank.may_turn or turned), stock, NO_MARGINS if without_trim else margins):
                causes = [_trim_in_words(problem, stock, margins)] if without_trim else []
                causes += ["its grain forbids turning it"] if turned else []
                return f"{sentence(stock)}, because {' and '.join(causes)}"
    return sentence(nearest_first[0])


def _trim_in_words(problem: Problem, stock: Stock, margins: Margins) -> str:
    sides = margins._asdict()
    if stock.width is None:
        del sides["bottom"], sides["top"]
    if len(set(sides.values())) == 1:
        return f"the trim takes {sides_with_unit([margins.left], problem.unit)} from each edge"
    taken = [f"{sides_with_unit([trim], problem.unit)} at the {side}" for side, trim in sides.items() if trim]
    return f"the trim takes {', '.join(taken)}"
