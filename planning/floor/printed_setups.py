"""What each setup of a plan cuts for whom, as it stands now, in the form that `printouts` wants."""

from collections import Counter, defaultdict
from collections.abc import Collection, Mapping, Sequence
from typing import Any

import msgspec
from msgspec.structs import replace

import printouts
from eventlog import rows
from optimizer.core import Problem
from planning.models import Allocation, Alternative, Machine, OrderPart, Plan, Setup
from planning.proposals.sizes import converted
from printouts.captions import MachineShare

# First those that the plan was made for, and then any that got some of its parts later. Neither list ever changes
# other than at its end, so a number on a label keeps its meaning, also after a rebuild.
_DESTINATIONS = """
    SELECT order_part FROM (
        SELECT want ->> 'order_part', NULL::timestamptz, place
        FROM planning_planbasis, jsonb_array_elements(wants) WITH ORDINALITY AS wanted (want, place) WHERE plan_id = %s
        UNION ALL
        SELECT order_part_id, share.created_at, NULL FROM planning_allocation AS share
        JOIN planning_setup AS setup ON setup.id = share.setup_id WHERE plan_id = %s
    ) AS destination (order_part, since, place) ORDER BY place, since, order_part COLLATE "C"
"""


def destination_numbers(plan_id: int) -> dict[str, int]:
    """By order part, the number that ends the barcodes of its parts in this plan."""
    keys = dict.fromkeys(key for (key,) in rows.fetch(_DESTINATIONS, plan_id, plan_id))
    return {key: number for number, key in enumerate(keys, 1)}


def printed_allocation(stored: Mapping[str, Any], row: OrderPart, unit: str, problem: Problem) -> printouts.Allocation:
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
    return msgspec.convert({**stored, "details": details, "turned": turned}, printouts.Allocation)


def present_allocations(
    plan: Plan, problem: Problem, setups: Collection[Setup]
) -> dict[int, list[printouts.Allocation]]:
    """By setup, the earliest order first, which is how a run shares out its parts."""
    patterns, numbers = {setup.id: setup.pattern for setup in setups}, destination_numbers(plan.id)
    shares = Allocation.objects.filter(setup__in=patterns).exclude(planned=0, cut=0).select_related("order_part")
    found = defaultdict(list)
    for share in shares.order_by("order__due", "order_part_id"):
        row = share.order_part
        stored = {
            "pattern": patterns[share.setup_id],
            "part": share.part,
            "order": row.order_id,
            "line": row.line,
            "name": row.name,
            "quantity": share.planned + share.cut,
            "number": numbers[row.id],
        }
        found[share.setup_id].append(printed_allocation(stored, row, plan.material.unit, problem))
    return found


def numbers_in_pattern(setups: Sequence[Setup]) -> dict[int, int | None]:
    """Of all the setups of some patterns: each one's number among those of its pattern, or None for the only one."""
    sizes, seen = Counter(setup.pattern for setup in setups), Counter[int]()
    numbers = {}
    for setup in sorted(setups, key=lambda setup: setup.id):
        seen[setup.pattern] += 1
        numbers[setup.id] = seen[setup.pattern] if sizes[setup.pattern] > 1 else None
    return numbers


def machine_shares(plan: Plan, offer: Alternative, *, approved: bool) -> list[MachineShare]:
    """Where an approved plan's setups are now, or where a proposal's would go."""
    if approved:
        columns = Setup._base_manager.filter(plan=plan).values_list(
            "pattern", "machine", "book", "status", "count", "count_done"
        )
        placed = [
            (pattern, machine, book, done if status == Setup.Status.CANCELLED else count)
            for pattern, machine, book, status, count, done in columns
        ]
    else:
        machines = rows.load(Machine, {setup["machine"] for setup in offer.setups})
        books = {code: machine.book_of(plan.material) for code, machine in machines.items()}
        placed = [(one["pattern"], one["machine"], books[one["machine"]], one["count"]) for one in offer.setups]
    pieces: Counter[tuple[int, str, int]] = Counter()
    for pattern, machine, book, count in placed:
        pieces[pattern, machine, book] += count
    return [
        MachineShare(pattern=pattern, machine=machine, book=book, count=count)
        for (pattern, machine, book), count in sorted((+pieces).items())
    ]
