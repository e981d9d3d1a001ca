"""A stored plan as `printouts` wants it, and the files made from that."""

from collections import defaultdict
from dataclasses import replace
from decimal import Decimal
from typing import NamedTuple

from django.utils import timezone

import printouts
from eventlog import records
from eventlog.errors import Conflict, Fault, Invalid, NotFound
from inventory.models import StockItem
from inventory.pools import held_for, stand_ins
from optimizer.core import Problem, Solution
from optimizer.core.units import from_mm, to_mm
from planning.floor.apart import apart
from planning.floor.piece_lots import lots_by_setup, with_lots
from planning.floor.printed_setups import (
    destination_numbers,
    machine_shares,
    numbers_in_pattern,
    present_allocations,
    printed_allocation,
)
from planning.models import Alternative, Plan, Setup
from planning.proposals.sizes import converted
from planning.queries.cutting import cutting_of, parts_of
from planning.queries.plans import documents_of
from planning.queries.spoilage import spoiled_by_setup
from printouts import Captions, PrintoutError, Remnant, safe_file_name
from printouts.codes import plan_reference
from printouts.label_stock import roll_label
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
    return printed_offer(plan, offer, *documents_of(plan, offer))


def printed_offer(plan: Plan, offer: Alternative, problem: Problem, solution: Solution) -> PrintedPlan:
    """`printed_plan` for a caller who has the documents."""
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
    shares = machine_shares(plan, offer, approved=approved)
    captions = Captions(
        title=f"Plan {plan.id}",
        draft=not approved,
        reference=str(plan.id),
        material=plan.material_id,
        machine=", ".join(sorted({share.machine for share in shares})) or plan.machine_id,
        machine_shares=shares,
        notes=[note],
        allocations=[
            printed_allocation(one, parts[one["order_part"]], material.unit, problem) for one in offer.allocations
        ],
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


def printed_setup(setup: Setup) -> PrintedPlan:
    """The plan with only this setup's pieces and orders in its pattern, which several setups may share."""
    whole = printed_plan(setup.plan)
    patterns = list(whole.solution.patterns)
    patterns[setup.pattern] = replace(patterns[setup.pattern], count=setup.count)
    allocations = present_allocations(setup.plan, whole.problem, [setup])[setup.id]
    # The other patterns' lines still say how long a mitred part is where this setup cuts it as surplus.
    allocations += [one for one in whole.captions.allocations if one.pattern != setup.pattern]
    solution = replace(whole.solution, patterns=tuple(patterns))
    own = printouts.Setup(
        pattern=setup.pattern,
        count=setup.count,
        count_done=setup.count_done,
        spoiled=spoiled_by_setup([setup.id])[setup.id],
    )
    return PrintedPlan(whole.problem, solution, replace(whole.captions, allocations=allocations, setups=[own]))


def printed_labels(plan: Plan, alternative: Alternative | None = None, setup: int | None = None) -> PrintedPlan:
    """`printed_plan` for the labels, whose barcodes must lead back to their setup and order. It may be of one setup."""
    printed = printed_plan(plan, alternative)
    offer, captions, numbers = alternative or plan.offer, printed.captions, destination_numbers(plan.id)
    allocations = [
        replace(one, number=numbers[stored["order_part"]])
        for one, stored in zip(captions.allocations, offer.allocations, strict=True)
    ]
    captions = replace(captions, allocations=allocations)
    setups = list(Setup._base_manager.filter(plan=plan).order_by("starts_at", "pk"))
    if setup is not None and (offer.number != plan.alternative or all(one.id != setup for one in setups)):
        raise Invalid([Fault(("setup",), f"must be a setup of plan {plan.id}, as it was approved")])
    if not captions.draft or setup is not None:
        captions = replace(captions, setups=_label_setups(plan, printed, setups, setup))
    elif plan.alternatives.count() > 1:
        captions = replace(captions, reference=plan_reference(plan.id, offer.number))
    return PrintedPlan(printed.problem, printed.solution, captions)


def _label_setups(plan: Plan, printed: PrintedPlan, setups: list[Setup], only: int | None) -> list[printouts.Setup]:
    numbers, lots = numbers_in_pattern(setups), lots_by_setup(plan)
    chosen = [setup for setup in setups if only in (None, setup.id)]
    allocations, remnants = present_allocations(plan, printed.problem, chosen), defaultdict(list)
    spoiled = spoiled_by_setup([setup.id for setup in chosen])
    left_by = dict(StockItem.objects.filter(plan=plan.id).values_list("sku", "setup"))
    for remnant in with_lots(printed.captions.remnants):
        remnants[left_by[remnant.sku]].append(remnant)
    return [
        printouts.Setup(
            pattern=setup.pattern,
            count=setup.count_done + setup.count_left,
            book=setup.book,
            number=numbers[setup.id],
            count_done=setup.count_done,
            allocations=allocations[setup.id],
            remnants=remnants[setup.id],
            lots=lots[setup.id],
            spoiled=spoiled[setup.id],
        )
        for setup in chosen
    ]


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


@apart
def printout(
    plan: Plan,
    name: str,
    *,
    alternative: Alternative | None = None,
    paper: str = "a4",
    pattern: int | None = None,
    setup: int | None = None,
    label: str | None = None,
    costs: bool = False,
) -> Printout:
    """One of MEDIA_TYPES. The cut sheet may have the `costs`.

    The labels may be those of one `pattern` or `setup`, and on a roll of size `label`.
    """
    if name not in MEDIA_TYPES:
        raise NotFound(f"There is no printout {name!r}")
    if label is not None:
        try:
            roll_label(label)
        except PrintoutError as error:
            raise Invalid([Fault(("label",), str(error))]) from None
    printed = printed_labels(plan, alternative, setup) if name == "labels.pdf" else printed_plan(plan, alternative)
    if pattern is not None and not 0 <= pattern < len(printed.solution.patterns):
        raise Invalid([Fault(("pattern",), f"must be from 0 to {len(printed.solution.patterns) - 1}")])
    try:
        content = _render(printed, name, paper, pattern, label, costs)
    except PrintoutError as error:
        raise Invalid([Fault((), str(error))]) from None
    stem, _, extension = name.partition(".")
    return Printout(content, MEDIA_TYPES[name], safe_file_name(f"plan {plan.id} {stem}", extension))


def _render(printed: PrintedPlan, name: str, paper: str, pattern: int | None, label: str | None, costs: bool) -> bytes:
    """The PDF and DXF libraries are slow to load, so each is imported when it is first needed."""
    documents = printed.problem, printed.solution, printed.captions
    if name == "cut-sheet.pdf":
        from printouts.cut_sheet import cut_sheet_pdf

        return cut_sheet_pdf(*documents, paper=paper, costs=costs)
    if name == "labels.pdf":
        from printouts.labels import labels_pdf

        return labels_pdf(*documents, paper=paper, patterns=None if pattern is None else [pattern], label=label)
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
