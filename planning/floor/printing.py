"""A stored plan as `printouts` wants it, and the files made from that."""

from collections.abc import Mapping
from decimal import Decimal
from typing import Any, NamedTuple

import msgspec
from django.utils import timezone
from msgspec.structs import replace

from eventlog import records
from eventlog.errors import Conflict, Fault, Invalid, NotFound
from inventory.models import StockItem
from inventory.pools import held_for, stand_ins
from optimizer.core import Problem
from optimizer.core.units import from_mm, to_mm
from planning.floor.piece_lots import with_lots
from planning.models import Alternative, OrderPart, Plan, Setup
from planning.proposals.sizes import converted
from planning.queries.cutting import cutting_of, parts_of
from planning.queries.plans import documents_of
from printouts import Allocation, Captions, PrintoutError, Remnant, safe_file_name
from printouts.plan import PrintedPlan
from printouts.wording import unit_to_show

MEDIA_TYPES = {
    "cut-sheet.pdf": "application/pdf",
    "labels.pdf": "application/pdf",
    "patterns.csv": "text/csv; charset=utf-8",
    "patterns.dxf": "image/vnd.dxf",
    "patterns.ptx": "text/plain; charset=us-ascii",
    "feeder.csv": "text/csv; charset=utf-8",
    "patterns.svg": "image/svg+xml",
}


class Printout(NamedTuple):
    content: bytes
    media_type: str
    file_name: str


def printed_plan(plan: Plan, alternative: Alternative | None = None) -> PrintedPlan:
    """Its `problem`, `solution` and `captions` are the arguments of every printout. It is a draft until approved."""
    offer = alternative or plan.chosen
    if offer is None:
        raise Conflict("wrong_status", f"Plan {plan.id} is {plan.status}, so it has nothing to print")
    problem, solution = documents_of(plan, offer)
    material = plan.material
    approved = plan.status in (Plan.Status.APPROVED, Plan.Status.DONE) and offer.number == plan.alternative

    def convert(size: Decimal, unit: str, to: str) -> Decimal:
        return from_mm(to_mm(size, unit), to)

    def keeps(length: Decimal, width: Decimal | None) -> bool:
        units = problem.unit, material.unit
        return material.keeps(convert(length, *units), width and convert(width, *units))

    patterns = dict(Setup.objects.filter(plan=plan).values_list("pk", "pattern")) if approved else {}
    units = material.unit, problem.unit
    remnants = [
        Remnant(
            pattern=patterns[item.setup],
            sku=item.sku,
            length=convert(item.length, *units),
            width=item.width and convert(item.width, *units),
            quantity=item.shelf,
        )
        for item in StockItem.objects.filter(setup__in=patterns).order_by("number")
        if item.shelf
    ]
    note = ("Plan is", str(plan.status))
    if approved:
        who = plan.decided_by.partition(":")[2] or plan.decided_by
        note = ("Approved", f"by {who}, {timezone.localtime(plan.approved_at):%Y-%m-%d %H:%M}")
    parts = parts_of(offer)
    cutting = cutting_of(plan, offer, problem, solution, parts)
    captions = Captions(
        title=f"Plan {plan.id}",
        draft=not approved,
        reference=str(plan.id),
        material=plan.material_id,
        machine=", ".join(sorted({setup["machine"] for setup in offer.setups})) or plan.machine_id,
        notes=[note],
        allocations=[_allocation(one, parts[one["order_part"]], material.unit, problem) for one in offer.allocations],
        remnants=remnants,
        keeps=keeps,
        form=material.form,
        shown_unit=unit_to_show(problem.unit, material.unit),
        pools=pools_of(plan, offer),
        pattern_minutes=cutting.pattern_minutes,
        band_metres={use.band: use.metres for use in cutting.bands},
        thickness=material.thickness and converted(material.thickness, *units),
    )
    return PrintedPlan(problem, solution, captions)


def _allocation(stored: Mapping[str, Any], row: OrderPart, unit: str, problem: Problem) -> Allocation:
    """With the part's present details, so that a corrected note is printed."""
    details = row.part_details
    if details.finished_length is not None and unit != problem.unit:
        length, width = details.finished_length, details.finished_width
        details = replace(
            details,
            finished_length=converted(length, unit, problem.unit),
            finished_width=width and converted(width, unit, problem.unit),
        )
    part = problem.part_by_id[stored["part"]]
    turned = part.width is not None and part.length != converted(row.length, unit, problem.unit)
    return msgspec.convert({**stored, "details": details, "turned": turned}, Allocation)


def pools_of(plan: Plan, offer: Alternative) -> dict[str, list[str]]:
    """The numbers of the equal remnants behind a stock of the plan: those it got, or for a proposal would get now."""
    items = records.existing(StockItem, offer.stock_used)
    remnants = {sku: item for sku, item in items.items() if item.remnant}
    if plan.approved_at and offer.number == plan.alternative:
        return {sku: list(held) for sku in remnants if (held := held_for(plan.id, sku))}
    if plan.status != Plan.Status.PROPOSED:
        return {}
    found = stand_ins(remnants, offer.stock_used)
    return {sku: [sku, *others] if items[sku].on_hand else list(others) for sku, others in found.items()}


def printout(
    plan: Plan, name: str, *, alternative: Alternative | None = None, paper: str = "a4", pattern: int | None = None
) -> Printout:
    """One of MEDIA_TYPES. `pattern` limits the labels to one setup."""
    if name not in MEDIA_TYPES:
        raise NotFound(f"There is no printout {name!r}")
    printed = printed_plan(plan, alternative)
    if pattern is not None and not 0 <= pattern < len(printed.solution.patterns):
        raise Invalid([Fault(("pattern",), f"must be from 0 to {len(printed.solution.patterns) - 1}")])
    if name == "labels.pdf":
        printed = PrintedPlan(printed.problem, printed.solution, with_lots(printed.captions, plan))
    try:
        content = _render(printed, name, paper, pattern)
    except PrintoutError as error:
        raise Invalid([Fault((), str(error))]) from None
    stem, _, extension = name.partition(".")
    return Printout(content, MEDIA_TYPES[name], safe_file_name(f"plan {plan.id} {stem}", extension))


def _render(printed: PrintedPlan, name: str, paper: str, pattern: int | None) -> bytes:
    """The PDF and DXF libraries are slow to load, so each is imported when it is first needed."""
    documents = printed.problem, printed.solution, printed.captions
    if name == "cut-sheet.pdf":
        from printouts.cut_sheet import cut_sheet_pdf

        return cut_sheet_pdf(*documents, paper=paper)
    if name == "labels.pdf":
        from printouts.labels import labels_pdf

        return labels_pdf(*documents, paper=paper, patterns=None if pattern is None else [pattern])
    if name == "patterns.dxf":
        from printouts.dxf import patterns_dxf

        return patterns_dxf(*documents)
    if name == "patterns.csv":
        from printouts.spreadsheet import patterns_csv

        return patterns_csv(*documents)
    if name == "patterns.ptx":
        from printouts.ptx import patterns_ptx

        return patterns_ptx(*documents)
    if name == "feeder.csv":
        from printouts.feeder import feeder_csv

        return feeder_csv(*documents)
    from printouts.svg import patterns_svg

    return patterns_svg(*documents).encode()
