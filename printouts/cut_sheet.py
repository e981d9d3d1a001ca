"""The PDF that the operator cuts from: a summary and pick list, then each pattern with its parts and cuts."""

import io
from collections import Counter, defaultdict
from collections.abc import Iterator
from decimal import Decimal
from typing import Any

from reportlab.platypus import BaseDocTemplate, Flowable, Frame, KeepTogether, PageBreak, PageTemplate

from optimizer.core import Pattern, Placement, Problem, Solution
from optimizer.core.balance import pattern_balance
from optimizer.core.exact import ZERO

from .captions import Captions
from .details import NO_DETAILS
from .drawing import MOST_HEIGHT, WIDTH, draw
from .knives import KnifeSetting, knife_settings
from .pdf_parts import TICK_BOX, Figure, Lines, page_size, table
from .pen import Pen
from .plan import DRAFT, PartPurpose, PrintedPlan
from .steps import remnants_to_free, steps
from .summary import summary
from .typeface import BOLD, REGULAR, font, shortened, text_width
from .wording import IMPERIAL, counted, duration, one_line, ranges, unit_name

TOP, BOTTOM = 36.0, 44.0
FOOTER_SIZE = 8.0
STEP_HEADER, STEP_WIDTHS = ("Cut", "Way", "Piece", "Fence", "Gives"), (31, 28, 98, 37, 66)
# A fence such as 23 15/16 must stay on one line.
STEP_WIDTHS_FOR_FRACTIONS = (31, 28, 92, 54, 55)
# Rows in each half of one table of cuts; a longer list goes on in another table.
STEPS_IN_A_COLUMN = 30
KNIVES_IN_A_ROW = 9


def cut_sheet_pdf(
    problem: Problem, solution: Solution, captions: Captions | None = None, *, paper: str = "a4", costs: bool = False
) -> bytes:
    """With `costs` it is the planner's copy, whose summary also has the cost and the solver's status."""
    plan, (width, height), file = PrintedPlan(problem, solution, captions), page_size(paper), io.BytesIO()
    left = (width - WIDTH) / 2
    frame = Frame(left, BOTTOM, WIDTH, height - TOP - BOTTOM, 0, 0, 0, 0)
    template = PageTemplate(frames=[frame], onPage=lambda canvas, _: _margins(canvas, plan, left, height))
    about: dict[str, Any] = {"title": plan.title, "author": "", "subject": "", "creator": "Cutledger"}
    document = BaseDocTemplate(
        file, pagesize=(width, height), pageTemplates=[template], initialFontName=font(REGULAR), invariant=1, **about
    )
    story = list(summary(plan, costs=costs))
    knives = knife_settings(solution) if plan.is_slit else []
    for index, pattern in enumerate(solution.patterns):
        if problem.kind == "sheets":
            story += [PageBreak(), *_sheet(plan, index, pattern, height)]
        elif plan.is_slit:
            story.append(KeepTogether(list(_roll(plan, index, pattern, knives[index]))))
        else:
            story.append(KeepTogether(list(_bar(plan, index, pattern))))
    document.build(story, canvasmaker=Pen)
    return file.getvalue()


def _margins(canvas: Pen, plan: PrintedPlan, left: float, height: float) -> None:
    """Pages get separated in a workshop, so each says whose it is."""
    page = f"Sizes in {unit_name(plan.unit)} · Page {canvas.getPageNumber()}"
    name = " · ".join(filter(None, (plan.title, plan.material, plan.machine)))
    canvas.setFont(REGULAR, FOOTER_SIZE)
    canvas.drawString(left, BOTTOM - 18, shortened(name, WIDTH - text_width(page, FOOTER_SIZE) - 12, FOOTER_SIZE))
    canvas.drawRightString(left + WIDTH, BOTTOM - 18, page)
    if plan.captions.draft:
        canvas.setFont(font(BOLD), 10)
        canvas.drawRightString(left + WIDTH, height - TOP + 5, DRAFT)


def _heading(plan: PrintedPlan, index: int, pattern: Pattern, size: float) -> Iterator[Flowable]:
    yield Lines(f"{TICK_BOX} {plan.heading(index)}", size, bold=True, before=8)
    facts = [f"{index + 1} of {len(plan.solution.patterns)}"]
    facts.append(f"Yield {pattern_balance(plan.problem, pattern).yield_share:.1%}")
    facts += _work(plan, index, pattern)
    kept = Counter(plan.size(piece.length, piece.width) for piece in pattern.leftovers if plan.keeps(piece))
    if kept:
        facts.append("Keep " + ", ".join(size if n == 1 else f"{n} of {size}" for size, n in kept.items()))
    if skus := [remnant.sku for remnant in plan.captions.remnants if remnant.pattern == index]:
        facts.append(f"In stock as {', '.join(skus)}")
    yield Lines(" · ".join(facts), 8, after=0)
    if advice := remnants_to_free(plan, pattern):
        yield Lines(advice, 8, bold=True, after=0)


def _work(plan: PrintedPlan, index: int, pattern: Pattern) -> Iterator[str]:
    """Who cuts the pieces, how they are stacked, and what that takes."""
    shares = [share for share in plan.captions.machine_shares if share.pattern == index]
    if plan.is_shared:
        for share in shares:
            stacks = plan.stacks(share.count, share.book)
            yield f"{one_line(share.machine)}: {counted(share.count, plan.noun)}" + (f", in {stacks}" if stacks else "")
    elif stacks := plan.stacks(pattern.count, shares[0].book if shares else plan.problem.book):
        yield stacks
    if pattern.cuts and not plan.is_slit:
        yield counted(len(pattern.cuts), "cut") + (" each" if plan.problem.books(pattern.count) > 1 else "")
    if index < len(plan.captions.pattern_minutes) and plan.captions.pattern_minutes[index]:
        yield duration(plan.captions.pattern_minutes[index])


def _parts(plan: PrintedPlan, index: int, pattern: Pattern, cuts: dict[str, list[int]] | None = None) -> Flowable:
    """With `cuts`, the numbers of the cuts that give each mark, this one table is enough to cut a bar."""
    ordered = pattern.placements if pattern.placements[0].y is not None else sorted(pattern.placements, key=_x_of)
    rows = []
    for part, copies in Counter(placement.part for placement in ordered).items():
        marked = plan.parts[part]
        once = {"Mark": marked.mark, f"Per {plan.noun}": f"{copies:,}"}
        if cuts is not None:
            once["Cuts"] = ranges(cuts[marked.mark]) or "the rest"
        for purpose, pieces, orders in _shares(plan, index, part, copies * pattern.count):
            row = {
                "Part": purpose.name,
                plan.size_heading: plan.size(*plan.cut_size(part, purpose)) + marked.grain_sign,
                "In all": f"{pieces:,}",
                "Details": " · ".join(plan.remarks(purpose.details)),
                "For order/line": orders,
            }
            rows.append(row | once)
            once = {"Mark": marked.mark}
    has_details = any(row["Details"] for row in rows)
    widths = {
        "Mark": 32,
        "Part": 0,
        plan.size_heading: 92 if plan.problem.kind == "sheets" else 60,
        f"Per {plan.noun}": 52,
        "In all": 36,
        "Cuts": 50 if has_details else 60,
        "Details": 140,
        "For order/line": 82 if has_details else 150,
    }
    widths = {heading: width for heading, width in widths.items() if any(row.get(heading) for row in rows)}
    widths["Part"] = int(WIDTH) - sum(widths.values())
    align = "".join(">" if heading in (f"Per {plan.noun}", "In all") else "<" for heading in widths)
    cells = [[row.get(heading, "") for heading in widths] for row in rows]
    return table([list(widths), *cells], list(widths.values()), align)


def _x_of(placement: Placement) -> Decimal:
    return placement.x


def _shares(plan: PrintedPlan, index: int, part: str, pieces: int) -> Iterator[tuple[PartPurpose, int, str]]:
    """A part's rows, each with its pieces and its orders. Lines get rows of their own where their details differ."""
    allocations = plan.allocations.get((index, part), [])
    if all(allocation.details == NO_DETAILS for allocation in allocations):
        yield plan.plain_purpose(part), pieces, plan.orders(index, part)
        return
    by_purpose = defaultdict(list)
    for allocation in allocations:
        by_purpose[plan.purpose_of(part, allocation)].append(allocation)
    for purpose, own in by_purpose.items():
        orders = ", ".join(one_line(f"{one.quantity:,} for {one.order}/{one.line}") for one in own)
        yield purpose, sum(one.quantity for one in own), orders
    if surplus := pieces - sum(allocation.quantity for allocation in allocations):
        yield plan.plain_purpose(part), surplus, "surplus"


def _roll(plan: PrintedPlan, index: int, pattern: Pattern, knives: KnifeSetting) -> Iterator[Flowable]:
    yield from _heading(plan, index, pattern, 10)
    yield Figure(draw(plan, pattern))
    if knives.positions:
        count = "1 knife" if len(knives.positions) == 1 else f"{len(knives.positions)} knives"
        yield Lines(f"Move {len(knives.moved)} of {count}" if index else f"Set {count}", 8, bold=True)
    for first in range(0, len(knives.positions), KNIVES_IN_A_ROW):
        positions = knives.positions[first : first + KNIVES_IN_A_ROW]
        rows = [["Knife", *(str(first + number) for number in range(1, len(positions) + 1))]]
        rows.append(["Position", *(plan.measure(at) if at > 0 else "edge" for at in positions)])
        if index:
            rows.append(["", *("move" if at in knives.moved else "stays" for at in positions)])
        width = WIDTH / (KNIVES_IN_A_ROW + 1)
        yield table(rows, [width] * len(rows[0]), "<" + ">" * len(positions))
    yield _parts(plan, index, pattern)


def _bar(plan: PrintedPlan, index: int, pattern: Pattern) -> Iterator[Flowable]:
    cuts: dict[str, list[int]] = defaultdict(list)
    for step in steps(plan, pattern):
        cuts[step.gives] += range(step.first, step.last + 1)
    yield from _heading(plan, index, pattern, 10)
    yield Figure(draw(plan, pattern))
    yield _parts(plan, index, pattern, cuts)


def _sheet(plan: PrintedPlan, index: int, pattern: Pattern, page_height: float) -> Iterator[Flowable]:
    heading = list(_heading(plan, index, pattern, 12))
    tables = [_parts(plan, index, pattern), *(_cuts(plan, pattern) if pattern.cuts else _corners(plan, pattern))]
    # A somewhat smaller drawing is better than a second page.
    room = page_height - TOP - BOTTOM - sum(item.wrap(WIDTH, page_height)[1] + 7 for item in (*heading, *tables))
    fits = room >= 0.7 * MOST_HEIGHT
    yield from (*heading, Figure(draw(plan, pattern, WIDTH, min(room, MOST_HEIGHT) if fits else MOST_HEIGHT)))
    yield tables[0]
    if not fits and pattern.cuts:
        tables[1] = KeepTogether([Lines(f"Cuts of pattern {index + 1}", 10, bold=True), tables[1]])
    yield from tables[1:]


def _cuts(plan: PrintedPlan, pattern: Pattern) -> Iterator[Flowable]:
    widths = STEP_WIDTHS_FOR_FRACTIONS if plan.unit in IMPERIAL else STEP_WIDTHS
    rows: list[tuple[str, ...]] = [
        (step.numbers, step.action, step.piece, step.fence, step.gives + (f", rest {step.rest}" if step.rest else ""))
        for step in steps(plan, pattern)
    ]
    for start in range(0, len(rows), 2 * STEPS_IN_A_COLUMN):
        block = rows[start : start + 2 * STEPS_IN_A_COLUMN]
        half = (len(block) + 1) // 2
        if len(block) % 2:
            block.append(("",) * len(STEP_HEADER))
        paired = [(*left, *right) for left, right in zip(block[:half], block[half:], strict=True)]
        yield table([STEP_HEADER * 2, *paired], widths * 2, "<<<><" * 2, size=7, divided_before=len(STEP_HEADER))


def _corners(plan: PrintedPlan, pattern: Pattern) -> Iterator[Flowable]:
    """A free layout has no order of cuts, so each part's corner is given instead."""
    across = 4
    cells = [
        text
        for place in pattern.placements
        for text in (plan.parts[place.part].mark, f"{plan.measure(place.x)}, {plan.measure(place.y or ZERO)}")
    ]
    cells += [""] * (-len(cells) % (2 * across))
    rows = [cells[start : start + 2 * across] for start in range(0, len(cells), 2 * across)]
    yield table([["Mark", "Bottom left x, y"] * across, *rows], [32, 98] * across, "<<" * across, size=7)
