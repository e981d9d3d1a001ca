"""A stored plan as `printouts` wants it, and the files made from that."""

from decimal import Decimal
from typing import NamedTuple

import msgspec
from django.utils import timezone

from eventlog.errors import Conflict, Fault, Invalid, NotFound
from inventory.models import StockItem
from optimizer.core.units import from_mm, to_mm
from planning.models import Alternative, Plan, Setup
from planning.queries.plans import documents_of
from printouts import Allocation, Captions, PrintoutError, Remnant, safe_file_name
from printouts.plan import PrintedPlan

MEDIA_TYPES = {
    "cut-sheet.pdf": "application/pdf",
    "labels.pdf": "application/pdf",
    "patterns.csv": "text/csv; charset=utf-8",
    "patterns.dxf": "image/vnd.dxf",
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
    captions = Captions(
        title=f"Plan {plan.id}",
        draft=not approved,
        reference=str(plan.id),
        material=plan.material_id,
        machine=plan.machine_id,
        notes=[note],
        allocations=msgspec.convert(offer.allocations, list[Allocation]),
        remnants=remnants,
        keeps=keeps,
    )
    return PrintedPlan(problem, solution, captions)


def printout(
    plan: Plan, name: str, *, alternative: Alternative | None = None, paper: str = "a4", pattern: int | None = None
) -> Printout:
    """One of MEDIA_TYPES. `pattern` limits the labels to one setup."""
    if name not in MEDIA_TYPES:
        raise NotFound(f"There is no printout {name!r}")
    printed = printed_plan(plan, alternative)
    if pattern is not None and not 0 <= pattern < len(printed.solution.patterns):
        raise Invalid([Fault(("pattern",), f"must be from 0 to {len(printed.solution.patterns) - 1}")])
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
    from printouts.svg import patterns_svg

    return patterns_svg(*documents).encode()
