"""The cut sheet's first page: the plan's figures, the machine's rules, the pick list and every part."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

from reportlab.platypus import CondPageBreak, Flowable

from .drawing import WIDTH
from .figures import plan_figures
from .pdf_parts import TICK_BOX, Lines, table
from .plan import PrintedPlan
from .remarks import angles, bands
from .steps import sawn_edges
from .wording import counted, one_line, ranges

MOST_RANGES = 8
MOST_NUMBERS_TO_PICK = 12
# Money and the solver's verdict are the planner's business, and the operator's copy lies about in the workshop.
OFFICE_ONLY = ("Status", "Reason", "Value", "Cost", "Bound")


def summary(plan: PrintedPlan, *, costs: bool) -> Iterator[Flowable]:
    problem, solution = plan.problem, plan.solution
    yield Lines(plan.title, 17, bold=True, after=6)
    facts = [("Material", plan.material), ("Machine", plan.machine), *plan.captions.notes]
    left_out = () if costs or not solution.patterns else OFFICE_ONLY
    facts += [(label, text) for label, text in plan_figures(plan) if label not in left_out]
    facts += [("Slitter" if plan.is_slit else "Saw", _rules(plan)), ("Key", _key(plan))]
    yield table([(label, text) for label, text in facts if text], (70, WIDTH - 70), "<<", header=False, size=9)

    size = plan.size_heading
    short = [("Part", size, "Short", "Why")]
    for missing in solution.shortages:
        marked = plan.parts[missing.part]
        short.append((marked.name, marked.size, f"{missing.quantity:,}", missing.reason))
    yield from _section("Not cut", short, (140, 90, 45, 245), "<<><")

    by_stock, by_part = defaultdict(list), defaultdict(list)
    for number, pattern in enumerate(solution.patterns, 1):
        by_stock[pattern.stock].append(number)
        for part in dict.fromkeys(placement.part for placement in pattern.placements):
            by_part[part].append(number)
    picks = [("", "Stock", size, "Rolls" if plan.is_slit else "Pieces", "For patterns")]
    for key, used in solution.stock_used.items():
        stock = problem.stock_by_id[key]
        sides = plan.size(stock.length, stock.width)
        picks.append((TICK_BOX, _to_pick(plan, key), sides, f"{used:,}", ranges(by_stock[key])))
    yield from _section("Pick list", picks, (16, 194, 100, 55, 155), "<<<><")

    if plan.is_shared:
        yield from _section("Machines", _machines(plan), (140, 170, 55, 155), "<<><")

    cut, parts = (
        solution.parts_cut,
        [("Mark", "Part", size, "Ordered", "Slit" if plan.is_slit else "Cut", "In patterns")],
    )
    for part, marked in plan.parts.items():
        if cut[part]:
            counts = f"{problem.part_by_id[part].quantity:,}", f"{cut[part]:,}"
            parts.append((marked.mark, marked.name, marked.size + marked.grain_sign, *counts, _briefly(by_part[part])))
    yield from _section("Widths" if plan.is_slit else "Parts", parts, (32, 178, 100, 48, 47, 115), "<<<>><")


def _section(title: str, rows: Sequence[Sequence[str]], widths: Sequence[float], align: str) -> Iterator[Flowable]:
    if len(rows) > 1:
        yield from (CondPageBreak(60), Lines(title, 11, bold=True, before=8), table(rows, widths, align))


def _machines(plan: PrintedPlan) -> list[tuple[str, ...]]:
    """What to take to each machine."""
    pieces: dict[tuple[str, str], Counter[int]] = defaultdict(Counter)
    for share in plan.captions.machine_shares:
        pieces[share.machine, plan.solution.patterns[share.pattern].stock][share.pattern + 1] += share.count
    rows: list[tuple[str, ...]] = [("Machine", "Stock", "Rolls" if plan.is_slit else "Pieces", "For patterns")]
    for (machine, stock), counts in sorted(pieces.items()):
        rows.append((one_line(machine), one_line(stock), f"{counts.total():,}", ranges(sorted(counts))))
    return rows


def _to_pick(plan: PrintedPlan, stock_id: str) -> str:
    numbers = list(plan.captions.pools.get(stock_id) or [stock_id])
    if len(numbers) > MOST_NUMBERS_TO_PICK:
        numbers[MOST_NUMBERS_TO_PICK:] = [f"and {len(numbers) - MOST_NUMBERS_TO_PICK:,} more"]
    text = ", ".join(numbers)
    stock = plan.problem.stock_by_id[stock_id]
    if stock.defects:
        text += f" (with {counted(len(stock.defects), 'defect')})"
    if sawn := sawn_edges(stock):
        text += f" (sawn edges: {', '.join(sawn)})"
    return text


def _rules(plan: PrintedPlan) -> str:
    problem = plan.problem

    def size(name: str, record: object = problem) -> str:
        return plan.size_with_unit(getattr(record, name))

    rules = [f"kerf {size('kerf')}", f"trim {size('trim')}"]
    if problem.trims:
        sides = [side for side, trim in vars(problem.trims).items() if trim is not None]
        rules[1:] = [f"{side} trim {size(side, problem.trims)}" for side in sides]
        if len(sides) < (4 if problem.kind == "sheets" else 2):
            rules.append(f"other trims {size('trim')}")
    if problem.kind == "sheets":
        rules.append("edge-to-edge cuts" if problem.cuts == "guillotine" else "free layout")
    if problem.first_cut:
        rules.append("rips first" if problem.first_cut == "rip" else "cross cuts first")
    if problem.min_strip:
        rules.append(f"strips of at least {size('min_strip')}")
    if problem.max_open_stacks:
        rules.append(f"at most {counted(problem.max_open_stacks, 'open stack')}, so cut the patterns in order")
    return ", ".join(rules)


def _key(plan: PrintedPlan) -> str:
    """It explains only what this plan shows."""
    problem = plan.problem
    if plan.is_slit:
        key = ["Letters mark the widths, and circled numbers the knives. Grey is left over."]
        key.append("A knife's position runs from the roll's left edge to the knife's left side.")
    else:
        key = ["Letters mark parts, and circled numbers give the order of the cuts. Grey is left over."]
    if problem.kind == "sheets":
        key.append("Each size stands along its side; of two in one line, the first runs the way of the writing.")
        key.append("Tables give length × width.")
    if any(marked.grain for marked in plan.parts.values()):
        key.append("An arrow shows the grain, and ↔ marks a part whose length must follow it.")
    details = [allocation.details for allocation in plan.captions.allocations]
    details += plan.captions.part_details.values()
    if any(map(bands, details)):
        key.append("A thick edge is banded. Cut to the sizes along the sides: they allow for the bands.")
    if any(map(angles, details)):
        key.append("A mitred part's length is to its long points, and 90° is square.")
    if any(problem.stock_by_id[stock].defects for stock in plan.solution.stock_used):
        key.append("A dark, crossed box is a defect: lay the piece so that it lies as drawn.")
    if any(sawn_edges(problem.stock_by_id[stock]) for stock in plan.solution.stock_used):
        key.append("Sawn edges get no trim: lay the piece with them on the sides that the pick list names.")
    if problem.kind == "sheets" and problem.cuts == "guillotine":
        key.append("A rip runs from left to right in the drawing, and a cross cut from bottom to top.")
        key.append("Lay the piece's bottom or left edge to the fence. “From 3” is the piece that cut 3 took off.")
    return " ".join(key)


def _briefly(numbers: list[int]) -> str:
    """In a large plan a common part is in dozens of patterns, and listing them all would take many pages."""
    text = ranges(numbers)
    return text if text.count(",") < MOST_RANGES else f"{len(numbers)} among {numbers[0]}–{numbers[-1]}"
