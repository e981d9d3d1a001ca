"""What a scanned code is: a part or a remnant by its label, a stock item by its SKU, or an order by its key."""

from collections import Counter
from dataclasses import dataclass, field, replace
from decimal import Decimal
from typing import Literal

from eventlog import records
from eventlog.errors import NotFound
from inventory.models import Material, StockItem
from optimizer.core import Leftover, Pattern, Problem
from planning.floor.balance import Size, kept_by_size, measured
from planning.floor.printed_setups import destination_numbers, numbers_in_pattern
from planning.models import Allocation, Order, OrderPart, Plan, Run, Setup, SparePart
from planning.queries.plans import documents_of, pattern_of
from planning.queries.spoilage import standing_spoilage
from printouts.codes import SURPLUS, LabelCode, code_prefix, plan_reference, read_code, remnant_code
from printouts.plan import mark_of

LONGEST_QUOTED = 60


@dataclass(frozen=True)
class ScanShare:
    """Parts like the scanned one that a setup has still to cut for an order part, and that it has cut.

    `spoiled` counts those that were reported spoiled after their run. They are not among the `cut` ones.
    """

    setup: int
    order: str
    line: str
    order_part: str
    name: str
    planned: int
    cut: int
    spoiled: int


@dataclass(frozen=True)
class Scan:
    """What a code is. A field that does not apply is null, and a list empty.

    `setup` cuts or has cut it; a draft has none. `pattern` is an index, and `part` an id in the plan's problem. The
    sizes are in the material's `unit`. `shares` are those that the code can stand for: one, unless it names no order.
    A remnant's early code has no `sku` until a run numbers it. Each run gives another, so `skus` has them all, and
    `sku` is the newest on the shelf. `spare_parts` are the ids of the rows that may hold the part.
    """

    code: str
    kind: Literal["part", "remnant", "stock", "order"]
    setup: int | None = None
    order: str | None = None
    sku: str | None = None
    plan: int | None = None
    pattern: int | None = None
    material: str | None = None
    length: Decimal | None = None
    width: Decimal | None = None
    unit: str | None = None
    mark: str | None = None
    part: str | None = None
    name: str | None = None
    line: str | None = None
    order_part: str | None = None
    shares: list[ScanShare] = field(default_factory=list)
    skus: list[str] = field(default_factory=list)
    spare_parts: list[int] = field(default_factory=list)


def scan(typed: str) -> Scan:
    """A label's code goes before a SKU, and that before an order's key. Raises NotFound with the reason."""
    code = typed.strip()
    reason = "it is no label of a stored plan, no SKU and no order's number"
    if label := read_code(code):
        try:
            return _label(code.upper(), label)
        except NotFound as error:
            reason = str(error)
    # A scanner types through the keyboard's Caps Lock, and people type in any case.
    spellings = [code, code.swapcase(), code.upper(), code.lower()]
    items, orders = records.existing(StockItem, spellings), records.existing(Order, spellings)
    for spelling in spellings:
        if spelling in items:
            return _stock(code, items[spelling])
        if spelling in orders:
            return Scan(code, "order", order=spelling)
    raise NotFound(f"Nothing has the code {code[:LONGEST_QUOTED]!r}: {reason}")


def _stock(code: str, item: StockItem) -> Scan:
    return Scan(
        code,
        "remnant" if item.remnant else "stock",
        setup=item.setup,
        sku=item.sku,
        skus=[item.sku],
        plan=item.plan,
        pattern=None if item.setup is None else records.get(Setup, item.setup).pattern,
        material=item.material_id,
        length=item.length,
        width=item.width,
        unit=item.material.unit,
    )


def _label(code: str, label: LabelCode) -> Scan:
    plan = Plan.objects.filter(pk=label.plan).first()
    if plan is None:
        raise NotFound(f"there is no plan {label.plan}")
    # A draft of release 1.0.0 does not name its alternative, so the others are tried after the plan's own.
    offers = plan.alternatives.filter(patterns__gte=label.pattern).only("plan", "number")
    if label.alternative is not None:
        offers = offers.filter(number=label.alternative - 1)
    error = NotFound(f"plan {plan.id} has no pattern {label.pattern}")
    for offer in sorted(offers, key=lambda offer: offer.number != plan.alternative):
        problem, solution = documents_of(plan, offer)
        index = label.pattern - 1
        found = Scan(code, "part", plan=plan.id, pattern=index, material=plan.material_id, unit=plan.material.unit)
        setups = _setups(plan, label) if offer.number == plan.alternative else []
        try:
            return (_part if label.mark else _remnant)(found, label, plan, problem, solution.patterns[index], setups)
        except NotFound as missing:
            error = missing
    raise error


def _setups(plan: Plan, label: LabelCode) -> list[Setup]:
    """The pattern's setups, the likeliest first: the one that the code names, the first unfinished, or the last."""
    setups = list(Setup._base_manager.filter(plan=plan, pattern=label.pattern - 1).order_by("pk"))
    if label.setup is not None and label.setup > len(setups):
        raise NotFound(f"pattern {label.pattern} of plan {plan.id} has no setup {label.setup}")
    named = [] if label.setup is None else [setups.pop(label.setup - 1)]
    setups.sort(key=lambda setup: (setup.starts_at, setup.id))
    unfinished = [setup for setup in setups if setup.count_left]
    ended = [setup for setup in reversed(setups) if not setup.count_left]
    return [*named, *unfinished, *sorted(ended, key=lambda setup: not setup.count_done)]


def _part(found: Scan, label: LabelCode, plan: Plan, problem: Problem, pattern: Pattern, setups: list[Setup]) -> Scan:
    part = next((part for index, part in enumerate(problem.parts) if mark_of(index) == label.mark), None)
    if part is None or all(placement.part != part.id for placement in pattern.placements):
        raise NotFound(f"pattern {label.pattern} of plan {plan.id} has no part {label.mark}")
    length, width = measured(plan.material, problem, part.length, part.width)
    found = replace(found, mark=label.mark, part=part.id, name=part.name or part.id, length=length, width=width)
    shares = _shares(setups, part.id)
    spares = SparePart.objects.filter(setup__in=[setup.id for setup in setups], part=part.id, quantity__gt=0)
    setup, owner = setups[0].id if setups else None, None
    if label.destination is None:
        owner = _only_owner(plan, part.id, shares, setup)
    elif label.destination == SURPLUS:
        shares, spares = [], spares.filter(from_order_part=None)
    else:
        owner = _destination(plan, label.destination)
        shares = [share for share in shares if share.order_part == owner]
        spares = spares.filter(from_order_part=owner)
        if shares:  # a split after the printing may have taken them to another setup
            setup = shares[0].setup
            shares = shares[:1] if label.setup else shares
    found = replace(
        found, setup=setup, shares=shares, spare_parts=list(spares.order_by("pk").values_list("pk", flat=True))
    )
    if owner is None:
        return found
    row = records.get(OrderPart, owner)
    # A mitred bar is planned longer than it is cut.
    length = row.length if row.width is not None else row.part_details.finished_length or row.length
    return replace(
        found, order=row.order_id, line=row.line, order_part=row.id, name=row.name, length=length, width=row.width
    )


def _shares(setups: list[Setup], part: str) -> list[ScanShare]:
    turns = {setup.id: turn for turn, setup in enumerate(setups)}
    spoiled: Counter[tuple[int, str]] = Counter()
    for one in standing_spoilage(setup__in=turns, part=part):
        spoiled[one.setup, one.order_part] += one.quantity
    held = Allocation.objects.filter(setup__in=turns, part=part).order_by("order__due", "order_part_id")
    columns = ("setup", "order", "order_part__line", "order_part", "order_part__name", "planned", "cut")
    shares = [
        ScanShare(setup, order, line, key, name, planned, cut, spoiled[setup, key])
        for setup, order, line, key, name, planned, cut in held.values_list(*columns)
    ]
    return sorted(
        (one for one in shares if one.planned or one.cut or one.spoiled), key=lambda share: turns[share.setup]
    )


def _destination(plan: Plan, number: int) -> str:
    order_parts = list(destination_numbers(plan.id))
    if number > len(order_parts):
        raise NotFound(f"plan {plan.id} serves no order part {number}")
    return order_parts[number - 1]


def _only_owner(plan: Plan, part: str, shares: list[ScanShare], setup: int | None) -> str | None:
    """A code of release 1.0.0 names no order, but often only one gets that part."""
    if setup is None:
        owners = {want["order_part"] for want in plan.basis.wants if want["part"] == part}
    else:
        owners = {share.order_part for share in shares}
    return owners.pop() if len(owners) == 1 else None


def _remnant(
    found: Scan, label: LabelCode, plan: Plan, problem: Problem, pattern: Pattern, setups: list[Setup]
) -> Scan:
    leftovers = _numbered_leftovers(plan.material, problem, pattern)
    if label.remnant is None or label.remnant > len(leftovers):
        raise NotFound(f"pattern {label.pattern} of plan {plan.id} leaves no remnant {label.remnant}")
    leftover = leftovers[label.remnant - 1]
    length, width = measured(plan.material, problem, leftover.length, leftover.width)
    own = setups[:1] if label.setup else setups
    items = _standing_remnants([setup.id for setup in own], length, width)
    if not items and not plan.material.keeps(length, width):
        raise NotFound(f"leftover {label.remnant} of plan {plan.id}, pattern {label.pattern} is too small to keep")
    newest = max(items, key=lambda item: (item.shelf > 0, item.number), default=None)
    return replace(
        found,
        kind="remnant",
        setup=setups[0].id if setups else None,
        sku=newest.sku if newest else None,
        skus=[item.sku for item in items],
        length=length,
        width=width,
    )


def _numbered_leftovers(material: Material, problem: Problem, pattern: Pattern) -> list[Leftover]:
    """R1 is the first that is kept. The others follow, for those that were stocked when smaller ones were kept."""
    kept = {one for alike in kept_by_size(material, problem, pattern).values() for one in alike}
    return sorted(pattern.leftovers, key=lambda one: one not in kept)


def early_codes(setup: Setup) -> dict[Size, list[str]]:
    """By size, the codes that the labels of the setup's remnants have before a run numbers them."""
    problem, pattern = pattern_of(setup)
    siblings = list(Setup._base_manager.filter(plan=setup.plan_id, pattern=setup.pattern))
    prefix = code_prefix(plan_reference(setup.plan_id), setup.pattern, numbers_in_pattern(siblings)[setup.id])
    codes: dict[Size, list[str]] = {}
    for number, leftover in enumerate(_numbered_leftovers(setup.material, problem, pattern), 1):
        size = measured(setup.material, problem, leftover.length, leftover.width)
        codes.setdefault(size, []).append(remnant_code(prefix, number))
    return codes


def _standing_remnants(setups: list[int], length: Decimal, width: Decimal | None) -> list[StockItem]:
    """Those of this size, without the ones whose run was undone."""
    runs = Run.objects.filter(setup__in=setups, undone=False).values_list("remnants", flat=True)
    skus = [sku for remnants in runs for sku in remnants]
    return list(StockItem.objects.filter(pk__in=skus, length=length, width=width).order_by("number"))
