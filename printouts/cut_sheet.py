"""The PDF that the operator cuts from: a summary and pick list, then each pattern with its parts and cuts."""

import io
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

from reportlab.platypus import BaseDocTemplate, CondPageBreak, Flowable, Frame, KeepTogether, PageBreak, PageTemplate

from optimizer.core import Pattern, Problem, Solution
from optimizer.core.balance import pattern_balance
from optimizer.core.exact import ZERO

from .captions import Captions
from .drawing import MOST_HEIGHT, WIDTH, draw
from .pdf_parts import Figure, Lines, page_size, table
from .pen import Pen
from .plan import DRAFT, PrintedPlan
from .steps import Step, steps
from .typeface import BOLD, REGULAR, font, shortened, text_width
from .wording import dimensions_with_unit, measure, plan_figures, stock_noun, unit_name

TOP, BOTTOM = 36.0, 44.0
FOOTER_SIZE = 8.0
TICK_BOX = "☐"
STEP_HEADER, STEP_WIDTHS = ("Cut", "Way", "Piece", "Fence", "Gives"), (31, 28, 98, 37, 66)
# Rows in each half of one table of cuts; a longer list goes on in another table.
STEPS_IN_A_COLUMN = 30


def cut_sheet_pdf(
    problem: Problem, solution: Solution, captions: Captions | None = None, *, paper: str = "a4"
) -> bytes:
    plan, (width, height), file = PrintedPlan(problem, solution, captions), page_size(paper), io.BytesIO()
    left = (width - WIDTH) / 2
    frame = Frame(left, BOTTOM, WIDTH, height - TOP - BOTTOM, 0, 0, 0, 0)
    template = PageTemplate(frames=[frame], onPage=lambda canvas, _: _margins(canvas, plan, left, height))
    about: dict[str, Any] = {"title": plan.title, "author": "", "subject": "", "creator": "Cutledger"}
    document = BaseDocTemplate(
        file, pagesize=(width, height), pageTemplates=[template], initialFontName=font(REGULAR), invariant=1, **about
    )
    story = list(_summary(plan))
    for index, pattern in enumerate(solution.patterns):
        if problem.kind == "sheets":
            story += [PageBreak(), *_sheet(plan, index, pattern, height)]
        else:
            story.append(KeepTogether(list(_bar(plan, index, pattern))))
    document.build(story, canvasmaker=Pen)
    return file.getvalue()


def _margins(canvas: Pen, plan: PrintedPlan, left: float, height: float) -> None:
    """Pages get separated in a workshop, so each says whose it is."""
    page = f"Sizes in {unit_name(plan.problem.unit)} · Page {canvas.getPageNumber()}"
    name = " · ".join(filter(None, (plan.title, plan.material, plan.machine)))
    canvas.setFont(REGULAR, FOOTER_SIZE)
    canvas.drawString(left, BOTTOM - 18, shortened(name, WIDTH - text_width(page, FOOTER_SIZE) - 12, FOOTER_SIZE))
    canvas.drawRightString(left + WIDTH, BOTTOM - 18, page)
    if plan.captions.draft:
        canvas.setFont(font(BOLD), 10)
        canvas.drawRightString(left + WIDTH, height - TOP + 5, DRAFT)


def _section(title: str, rows: Sequence[Sequence[str]], widths: Sequence[float], align: str) -> Iterator[Flowable]:
    if len(rows) > 1:
        yield from (CondPageBreak(60), Lines(title, 11, bold=True, before=8), table(rows, widths, align))


def _summary(plan: PrintedPlan) -> Iterator[Flowable]:
    problem, solution = plan.problem, plan.solution
    yield Lines(plan.title, 17, bold=True, after=6)
    facts = [("Material", plan.material), ("Machine", plan.machine), *plan.captions.notes]
    facts += [*plan_figures(problem, solution), ("Saw", _saw(problem)), ("Key", _key(problem))]
    yield table([(label, text) for label, text in facts if text], (70, WIDTH - 70), "<<", header=False, size=9)

    short = [
        (plan.parts[missing.part].name, plan.parts[missing.part].size, f"{missing.quantity:,}", missing.reason)
        for missing in solution.shortages
    ]
    yield from _section("Not cut", [("Part", "Size", "Short", "Why"), *short], (140, 90, 45, 245), "<<><")

    by_stock, by_part = defaultdict(list), defaultdict(list)
    for number, pattern in enumerate(solution.patterns, 1):
        by_stock[pattern.stock].append(number)
        for part in dict.fromkeys(placement.part for placement in pattern.placements):
            by_part[part].append(number)
    picks = [("", "Stock", "Size", "Pieces", "For patterns")]
    for key, used in solution.stock_used.items():
        stock = problem.stock_by_id[key]
        picks.append((TICK_BOX, key, plan.size(stock.length, stock.width), f"{used:,}", _ranges(by_stock[key])))
    yield from _section("Pick list", picks, (16, 194, 100, 55, 155), "<<<><")

    cut, parts = solution.parts_cut, [("Mark", "Part", "Size", "Ordered", "Cut", "In patterns")]
    for part, marked in plan.parts.items():
        if cut[part]:
            ordered = problem.part_by_id[part].quantity
            size = marked.size + marked.grain_sign
            parts.append((marked.mark, marked.name, size, f"{ordered:,}", f"{cut[part]:,}", _briefly(by_part[part])))
    yield from _section("Parts", parts, (32, 178, 100, 48, 47, 115), "<<<>><")


def _saw(problem: Problem) -> str:
    kerf, trim = (dimensions_with_unit(size, None, problem.unit) for size in (problem.kerf, problem.trim))
    style = "" if problem.kind == "bars" else ", edge-to-edge cuts" if problem.cuts == "guillotine" else ", free layout"
    return f"kerf {kerf}, trim {trim}{style}"


def _key(problem: Problem) -> str:
    key = "Letters mark parts, and circled numbers give the order of the cuts. Grey is left over."
    if problem.kind == "bars":
        return key
    return (
        f"{key} Sizes are length × width; ↔ is the grain. A rip runs from left to right in the drawing, and a cross "
        "cut from bottom to top. Lay the piece's bottom or left edge to the fence. "
        "“From 3” is the piece that cut 3 took off."
    )


def _briefly(numbers: list[int], most_ranges: int = 8) -> str:
    """In a large plan a common part is in dozens of patterns, and listing them all would take many pages."""
    ranges = _ranges(numbers)
    return ranges if ranges.count(",") < most_ranges else f"{len(numbers)} among {numbers[0]}–{numbers[-1]}"


def _ranges(numbers: list[int]) -> str:
    runs: list[list[int]] = []
    for number in numbers:
        if runs and runs[-1][1] == number - 1:
            runs[-1][1] = number
        else:
            runs.append([number, number])
    return ", ".join(str(first) if first == last else f"{first}–{last}" for first, last in runs)


def _heading(plan: PrintedPlan, index: int, pattern: Pattern, size: float) -> Iterator[Flowable]:
    yield Lines(f"{TICK_BOX} {plan.heading(index)}", size, bold=True, before=8)
    facts = [f"{index + 1} of {len(plan.solution.patterns)}"]
    facts.append(f"Yield {pattern_balance(plan.problem, pattern).yield_share:.1%}")
    kept = Counter(plan.size(piece.length, piece.width) for piece in pattern.leftovers if plan.keeps(piece))
    if kept:
        facts.append("Keep " + ", ".join(size if n == 1 else f"{n} of {size}" for size, n in kept.items()))
    if skus := [remnant.sku for remnant in plan.captions.remnants if remnant.pattern == index]:
        facts.append(f"In stock as {', '.join(skus)}")
    yield Lines(" · ".join(facts), 8, after=0)


def _parts(plan: PrintedPlan, index: int, pattern: Pattern, cuts: dict[str, list[int]] | None = None) -> Flowable:
    """With `cuts`, the numbers of the cuts that give each mark, this one table is enough to cut a bar."""
    rows = [["Mark", "Part", "Size", f"Per {stock_noun(plan.problem)}", "In all", "Cuts", "For order/line"]]
    ordered = sorted(pattern.placements, key=lambda placement: placement.x) if cuts else pattern.placements
    for part, copies in Counter(placement.part for placement in ordered).items():
        marked = plan.parts[part]
        numbers = _ranges(cuts[marked.mark]) or "the rest" if cuts else ""
        counts = f"{copies:,}", f"{copies * pattern.count:,}"
        size = marked.size + marked.grain_sign
        rows.append([marked.mark, marked.name, size, *counts, numbers, plan.orders(index, part)])
    for_orders = any(row[-1] for row in rows[1:])
    widths = [32, 0, 60 if cuts else 92, 52, 42, 60 if cuts else 0, 150 if for_orders else 0]
    widths[1] = int(WIDTH) - sum(widths)
    shown = [at for at, width in enumerate(widths) if width]
    align = "".join("<<<>><<"[at] for at in shown)
    return table([[row[at] for at in shown] for row in rows], [widths[at] for at in shown], align)


def _bar(plan: PrintedPlan, index: int, pattern: Pattern) -> Iterator[Flowable]:
    cuts: dict[str, list[int]] = defaultdict(list)
    for step in steps(plan, pattern):
        cuts[step.gives] += range(step.first, step.last + 1)
    yield from _heading(plan, index, pattern, 10)
    yield Figure(draw(plan, pattern))
    yield _parts(plan, index, pattern, cuts)


def _sheet(plan: PrintedPlan, index: int, pattern: Pattern, page_height: float) -> Iterator[Flowable]:
    heading = list(_heading(plan, index, pattern, 12))
    tables = [_parts(plan, index, pattern), *(_cuts(steps(plan, pattern)) if pattern.cuts else _corners(plan, pattern))]
    # A somewhat smaller drawing is better than a second page.
    room = page_height - TOP - BOTTOM - sum(item.wrap(WIDTH, page_height)[1] + 7 for item in (*heading, *tables))
    fits = room >= 0.7 * MOST_HEIGHT
    yield from (*heading, Figure(draw(plan, pattern, WIDTH, min(room, MOST_HEIGHT) if fits else MOST_HEIGHT)))
    yield tables[0]
    if not fits and pattern.cuts:
        tables[1] = KeepTogether([Lines(f"Cuts of pattern {index + 1}", 10, bold=True), tables[1]])
    yield from tables[1:]


def _cuts(all_steps: list[Step]) -> Iterator[Flowable]:
    rows: list[tuple[str, ...]] = [
        (step.numbers, step.action, step.piece, step.fence, step.gives + (f", rest {step.rest}" if step.rest else ""))
        for step in all_steps
    ]
    for start in range(0, len(rows), 2 * STEPS_IN_A_COLUMN):
        block = rows[start : start + 2 * STEPS_IN_A_COLUMN]
        half = (len(block) + 1) // 2
        if len(block) % 2:
            block.append(("",) * len(STEP_HEADER))
        paired = [(*left, *right) for left, right in zip(block[:half], block[half:], strict=True)]
        halves = table([STEP_HEADER * 2, *paired], STEP_WIDTHS * 2, "<<<><" * 2, size=7)
        halves.setStyle([("LINEBEFORE", (len(STEP_HEADER), 0), (len(STEP_HEADER), -1), 0.7, (0, 0, 0))])
        yield halves


def _corners(plan: PrintedPlan, pattern: Pattern) -> Iterator[Flowable]:
    """A free layout has no order of cuts, so each part's corner is given instead."""
    unit, across = plan.problem.unit, 4
    cells = [
        text
        for place in pattern.placements
        for text in (plan.parts[place.part].mark, f"{measure(place.x, unit)}, {measure(place.y or ZERO, unit)}")
    ]
    cells += [""] * (-len(cells) % (2 * across))
    rows = [cells[start : start + 2 * across] for start in range(0, len(cells), 2 * across)]
    yield table([["Mark", "Bottom left x, y"] * across, *rows], [32, 98] * across, "<<" * across, size=7)
