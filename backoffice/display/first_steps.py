"""The steps to a first plan. Each is done only if what it left behind would let a plan succeed."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from backoffice.links import url
from inventory.models import Material, StockItem
from inventory.supply import factory_day
from optimizer.core import Problem, ProblemError
from optimizer.core.shortages import shortages
from planning.commands.plans import by_material
from planning.models import Machine, OrderPart, Plan
from planning.proposals import drafts
from planning.proposals.freed import Freed
from planning.supply.availability import Supply

MOST_NAMED = 5
MISFIT = "fits no stock"


class Lack(NamedTuple):
    """Why a step that was begun is not done, and the link that leads to the cure."""

    cause: str
    cure: str
    url: str


class Step(NamedTuple):
    title: str
    text: str
    url: str
    begun: bool
    lacks: Sequence[Lack] = ()
    other: str = ""
    other_url: str = ""

    @property
    def done(self) -> bool:
        return self.begun and not self.lacks


def first_steps() -> list[Step]:
    ordered = by_material(drafts.order_parts().filter(open__gt=0))
    materials = {row.pk: row for row in Material.objects.order_by("pk") if not row.retired or row.pk in ordered}
    machines = list(Machine.objects.filter(retired=False).order_by("pk"))
    stock = drafts.offered_stock(materials)
    stocked = _with_pieces([item for items in stock.values() for item in items])
    cut = {code for machine in machines for code in machine.materials}
    # Orders need all their materials. Until there is one, a single material that is both stocked and cut will do.
    best_first = sorted(materials, key=lambda code: (code not in stocked, code not in cut, not stock[code]))
    needed = sorted(ordered) or best_first[:1]
    ready = [code for code in sorted(ordered) if code in stocked and code in cut]
    misfits = [lack for code in ready for lack in _misfits(materials[code], machines, ordered[code], stock[code])]
    return [
        Step("Add a material", "Sheets or bars, and the unit of their sizes.", url("material-add"), bool(materials)),
        Step(
            "Add stock",
            "The sizes that you buy, their cost, and how many are on the shelf.",
            url("stock-add"),
            begun=any(stock.values()),
            lacks=[_no_stock(code, stock[code]) for code in needed if code not in stocked][:MOST_NAMED],
            other="Upload a stock list",
            other_url=url("stock-import"),
        ),
        Step(
            "Add a machine",
            "What it cuts, its kerf, and what a setup costs.",
            url("machine-add"),
            begun=bool(machines),
            lacks=[*_no_machine([code for code in needed if code not in cut], machines, cut)],
        ),
        Step(
            "Add an order",
            "The parts to cut, typed in or from a spreadsheet.",
            url("order-add"),
            begun=bool(ordered),
            lacks=misfits[:MOST_NAMED],
            other="Upload a cut list",
            other_url=url("order-import"),
        ),
        _planning(),
    ]


def _with_pieces(items: list[StockItem]) -> set[str]:
    """The materials of which something is on the shelf, on order, or bought as needed."""
    supply = Supply(items, factory_day())
    return {item.material_id for item in items if item.buy_as_needed or supply.of(item, Freed()).pieces}


def _no_stock(material: str, items: list[StockItem]) -> Lack:
    if not items:
        return Lack(f"There is no stock of {material}.", "Add some", url("stock-add", material=material))
    return Lack(
        f"No piece of {material} is on the shelf or on order.", "Receive some", url("stock-receive", items[0].pk)
    )


def _no_machine(uncut: list[str], machines: list[Machine], cut: set[str]) -> Iterator[Lack]:
    if machines and (uncut or not cut):
        cause = f"No machine cuts {', '.join(uncut[:MOST_NAMED]) or 'any material'}."
        yield Lack(cause, f"Tick what {machines[0].pk} cuts", url("machine-change", machines[0].pk))


def _misfits(
    material: Material, machines: list[Machine], parts: list[OrderPart], stock: list[StockItem]
) -> Iterator[Lack]:
    """The parts that fit no stock on any machine."""
    draft = drafts.draft_for_any(material, machines, parts, stock)
    try:
        problems = [Problem.from_dict(rules.problem) for rules in draft.rule_sets]
    except ProblemError as error:
        yield Lack(f"The parts of {material.pk} cannot be planned: {error}.", "See it", url("order", parts[0].order_id))
        return
    reasons = [{one.part: one.reason for one in shortages(problem, Counter(), Counter())} for problem in problems]
    for want in draft.wants:
        if all(found.get(want.part, "").startswith(MISFIT) for found in reasons):
            cause = f"“{want.name}” of order {want.order} {reasons[0][want.part]}."
            yield Lack(cause, "Change the order", url("order-change", want.order))


def _planning() -> Step:
    """It is never done, since the first plan that succeeds ends the welcome."""
    last, lacks = Plan.objects.order_by("-pk").first(), []
    if last and last.status == Plan.Status.SOLVING:
        lacks = [Lack(f"{last} is being searched for.", "Watch it", url("plan", last.id))]
    elif last and last.status == Plan.Status.FAILED:
        lacks = [Lack(f"{last} failed. {last.error.rstrip('.')}.", "See the plan", url("plan", last.id))]
    return Step("Plan now", "Nothing moves until you approve the plan.", url("plan-now"), bool(lacks), lacks)
