"""A pattern for a screen at the machine: its shapes, and one step for each cut, knife or routed part.

Everything is in words already, so the page only draws. Places are in the problem's unit, from the bottom left.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from decimal import Decimal
from typing import NamedTuple

from optimizer.core import Cut, Leftover, Pattern, Placement
from optimizer.core.exact import ZERO, exactly

from .captions import Allocation
from .colours import colour_of
from .plan import PrintedPlan
from .remarks import EDGES_AROUND, SQUARE, angles, bands, degrees
from .sharing import stretches
from .steps import Piece, freed, pieces_of
from .wording import one_line

SIDES_AROUND = ("bottom", "right", "top", "left")


class Area(NamedTuple):
    """On a bar, `y` and `width` are 0."""

    x: float
    y: float
    length: float
    width: float


@dataclass(frozen=True)
class Use:
    """What one place of the pattern is cut as, on the pieces of stock `first` to `last`, counted from 0.

    Mitred lines that share a place may differ in their `ends` and their `length`, which then is the setting.
    """

    first: int
    last: int
    name: str
    size: str
    order: str
    remarks: list[str]
    banded: list[str]
    length: str
    along: str
    ends: tuple[float, float] | None
    mitre: str


@dataclass(frozen=True)
class Shape:
    """A part, or with no `uses` a remnant to keep. `along` and `across` are its sizes as it lies."""

    area: Area
    mark: str
    along: str
    across: str
    colour: str = ""
    uses: list[Use] = field(default_factory=list)
    size: str = ""


@dataclass(frozen=True, kw_only=True)
class GuideStep:
    """`setting` is what to set, and `how` says what it is measured from. `frees` are indexes of shapes.

    The `blade` runs from one point to another. `fence` is the side of the `piece` that lies against it, and `measures`
    the shape whose use gives the setting.
    """

    title: str
    action: str
    take: str
    piece: Area
    what: str
    setting: str
    how: str
    blade: tuple[float, float, float, float] | None = None
    fence: str | None = None
    measures: int | None = None
    frees: list[int] = field(default_factory=list)
    leaves: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Guide:
    stock: Area
    size: str
    shapes: list[Shape]
    defects: list[Area]
    steps: list[GuideStep]


@exactly
def guide(plan: PrintedPlan, index: int) -> Guide:
    """For a plan in which this pattern is one setup."""
    pattern = plan.solution.patterns[index]
    stock = plan.problem.stock_by_id[pattern.stock]
    kept = list(filter(plan.keeps, pattern.leftovers))
    uses = _uses(plan, index)
    shapes = [_part(plan, one, uses[one]) for one in pattern.placements] + [_remnant(plan, one) for one in kept]
    size = plan.size_with_unit(stock.length, stock.width)
    if any(plan.parts[one.part].grain for one in pattern.placements):
        size += " · grain ↔"
    return Guide(
        stock=_area(ZERO, ZERO, stock.length, stock.width),
        size=size,
        shapes=shapes,
        defects=[_area(one.x, one.y, one.length, one.width or stock.width) for one in stock.defects],
        steps=list(_Steps(plan, pattern, [*pattern.placements, *kept], shapes)),
    )


def _area(x: Decimal, y: Decimal | None, length: Decimal, width: Decimal | None) -> Area:
    return Area(float(x), float(y or 0), float(length), float(width or 0))


def _part(plan: PrintedPlan, placement: Placement, uses: list[Use]) -> Shape:
    (along, across), marked = plan.extents(placement), plan.parts[placement.part]
    sizes = (plan.size(along, None), plan.size(across, None)) if across else (marked.size, "")
    return Shape(_area(placement.x, placement.y, along, across), marked.mark, *sizes, colour_of(marked.mark), uses)


def _remnant(plan: PrintedPlan, leftover: Leftover) -> Shape:
    length, width = leftover.length, leftover.width
    sizes = plan.size(length, None), plan.size(width, None) if width else ""
    return Shape(_area(leftover.x, leftover.y, length, width), "Keep", *sizes, size=plan.size_with_unit(length, width))


def _uses(plan: PrintedPlan, index: int) -> dict[Placement, list[Use]]:
    """Shared out as the labels are: piece by piece, and on each piece in the order of the placements."""
    pattern, places = plan.solution.patterns[index], defaultdict(list)
    for placement in pattern.placements:
        places[placement.part].append(placement)
    is_mitred = any(angles(one.details) for part in places for one in plan.allocations.get((index, part), ()))
    (setup,) = plan.setups_of(index)
    uses = defaultdict(list)
    for part, own in places.items():
        start, allocations = 0, plan.allocations.get((index, part), [])
        for allocation, quantity, spoiled in stretches(setup, part, len(own), allocations):
            for number in range(start, start + min(quantity, len(own))):
                first, place = divmod(number, len(own))
                last = (start + quantity - 1 - place) // len(own)
                use = _use(plan, own[place], allocation, first, last, is_mitred)
                uses[own[place]].append(replace(use, order="Spoiled") if spoiled else use)
            start += quantity
    return uses


def _use(
    plan: PrintedPlan, placement: Placement, allocation: Allocation | None, first: int, last: int, is_mitred: bool
) -> Use:
    purpose = plan.purpose_of(placement.part, allocation)
    (length, width), ends = plan.cut_size(placement.part, purpose), angles(purpose.details)
    # A turned part has gone a quarter turn against the clock.
    turns = int(placement.rotated != purpose.turned)
    banded = [side for side, edge in enumerate(EDGES_AROUND) if edge in bands(purpose.details)]
    return Use(
        first=first,
        last=last,
        name="" if purpose.name == plan.size(length, width) else purpose.name,
        size=plan.size_with_unit(length, width),
        order=one_line(f"Order {allocation.order}, line {allocation.line}") if allocation else "Surplus",
        remarks=plan.remarks(purpose.details),
        banded=[SIDES_AROUND[(side + turns) % len(SIDES_AROUND)] for side in banded],
        length=plan.size_with_unit(length),
        along=plan.size(length, None),
        ends=(float(ends[0]), float(ends[1])) if ends else None,
        mitre=_mitre(*(ends or (SQUARE, SQUARE))) if ends or is_mitred else "",
    )


def _mitre(left: Decimal, right: Decimal) -> str:
    """A square part needs it too, since the cut before it may have left a slanted end."""
    first = "see that the left end is square" if left == SQUARE else f"cut the left end at {degrees(left)}"
    then = "square" if right == SQUARE else f"at {degrees(right)}"
    measured = "" if left == right == SQUARE else " The length is to the long points."
    return f"First {first}. Then cut {then}.{measured}"


class _Steps:
    def __init__(
        self, plan: PrintedPlan, pattern: Pattern, things: list[Placement | Leftover], shapes: list[Shape]
    ) -> None:
        self._plan, self._pattern, self._shapes = plan, pattern, shapes
        self._is_sheet = plan.problem.kind == "sheets"
        self._pieces = pieces_of(plan.problem, pattern)
        indexes = {thing: index for index, thing in enumerate(things)}
        self._freed = {number: [indexes[one] for one in on_it] for number, on_it in freed(plan, pattern).items()}
        self._cut_by = {cut.piece: number for number, cut in enumerate(pattern.cuts, 1)}

    def __iter__(self) -> Iterator[GuideStep]:
        cuts = self._pattern.cuts
        if self._is_sheet and self._plan.problem.cuts == "free":
            yield from self._routed()
            return
        for number, cut in enumerate(cuts, 1):
            yield self._knife(number, cut) if self._plan.is_slit else self._cut(number, cut)
        last = 2 * len(cuts)
        if self._needs_ends(last):
            yield replace(self._whole(last), title="Last part", action="Mitre", what="Length", how="")
        elif not cuts:
            yield self._whole(last)

    def _needs_ends(self, piece: int) -> bool:
        """A bar's last part may reach its end, so that no numbered cut gives it its length and its angles."""
        is_last = piece == 2 * len(self._pattern.cuts)
        return is_last and any(use.mitre for index in self._freed[piece] for use in self._shapes[index].uses)

    def _whole(self, piece: int) -> GuideStep:
        return GuideStep(
            title="No cut",
            action="Use it whole",
            take=self._take(piece, len(self._pattern.cuts) + 1),
            piece=self._area(piece),
            what="Size",
            setting=self._size(self._pieces[piece]),
            how="Nothing is cut off.",
            measures=self._measured(piece),
            frees=self._freed[piece],
        )

    def _cut(self, number: int, cut: Cut) -> GuideStep:
        plan, (x, y, far_x, far_y) = self._plan, self._pieces[cut.piece]
        near, far, is_cross = 2 * number - 1, 2 * number, cut.direction == "cross"
        fence, side = (cut.position - x, "left") if is_cross else (cut.position - y, "bottom")
        edge = f"{side} {'edge' if self._is_sheet else 'end'}"
        stop = "fence" if self._is_sheet else "stop"
        action = ("Cross cut" if is_cross else "Rip") if self._is_sheet else "Cut"
        how = f"{edge.capitalize()} against the {stop}."
        if cut.stage == 0 or fence <= 0:
            action = f"Trim: {action.lower()}" if self._is_sheet else "Trim"
            how = f"Take {plan.size_with_unit(fence + plan.problem.kerf)} off the {edge}, the blade included."
        blade = (cut.position, y, cut.position, far_y) if is_cross else (x, cut.position, far_x, cut.position)
        frees = self._freed.get(near, []) + ([] if self._needs_ends(far) else self._freed.get(far, []))
        leaves = list(filter(None, (self._leaves(near, number), self._leaves(far, number))))
        return GuideStep(
            title=f"Cut {number} of {len(self._pattern.cuts)}",
            action=action,
            take=self._take(cut.piece, number),
            piece=self._area(cut.piece),
            what=stop.capitalize(),
            setting=plan.size_with_unit(fence) if fence > 0 else "Edge",
            how=how,
            blade=(float(blade[0]), float(blade[1]), float(blade[2]), float(blade[3])),
            fence=side,
            measures=self._measured(near),
            frees=frees,
            leaves=leaves if frees or leaves else ["Only dust"],
        )

    def _knife(self, number: int, cut: Cut) -> GuideStep:
        """A slitter's knives all cut at once, so each is measured from the roll's edge."""
        return replace(
            self._cut(number, cut),
            title=f"Knife {number} of {len(self._pattern.cuts)}",
            action="Set the knife",
            take=self._take(0, 1),
            piece=self._area(0),
            what="Position",
            setting=self._plan.size_with_unit(cut.position) if cut.position > 0 else "Edge",
            how="From the roll's left edge to the knife's left side.",
            measures=None,
        )

    def _routed(self) -> Iterator[GuideStep]:
        placements = self._pattern.placements
        for index, one in enumerate(placements):
            is_last = index == len(placements) - 1
            yield GuideStep(
                title=f"Part {index + 1} of {len(placements)}",
                action="Rout",
                take=self._take(0, 1),
                piece=self._area(0),
                what="Its bottom left corner",
                setting=f"x {self._plan.size_with_unit(one.x)}\ny {self._plan.size_with_unit(one.y or ZERO)}",
                how="From the sheet's bottom left corner.",
                frees=list(range(index, len(self._shapes) if is_last else index + 1)),
            )

    def _measured(self, piece: int) -> int | None:
        """The stop is set to a bar part's own length, and not to the room that the plan gives its mitres."""
        on_it = self._freed.get(piece, [])
        return on_it[0] if on_it and not self._is_sheet and self._shapes[on_it[0]].uses else None

    def _take(self, piece: int, number: int) -> str:
        size = self._size(self._pieces[piece])
        if piece == 0:
            return f"The whole {self._plan.noun}, {size}"
        if piece == 2 * (number - 1):
            return f"The rest, {size}"
        return f"The {'piece from' if piece % 2 else 'rest of'} cut {(piece + 1) // 2}, {size}"

    def _leaves(self, piece: int, number: int) -> str:
        """What becomes of a piece that is no part and no remnant. Nothing is said of the rest that stays in hand."""
        x, y, far_x, far_y = self._pieces[piece]
        is_dust = far_x <= x or (self._is_sheet and far_y <= y)
        if is_dust or self._freed.get(piece) or (piece % 2 == 0 and self._cut_by.get(piece) == number + 1):
            return ""
        size = self._size(self._pieces[piece])
        return f"For cut {self._cut_by[piece]}: {size}" if piece in self._cut_by else f"Waste: {size}"

    def _size(self, piece: Piece) -> str:
        x, y, far_x, far_y = piece
        return self._plan.size_with_unit(far_x - x, far_y - y if self._is_sheet else None)

    def _area(self, piece: int) -> Area:
        x, y, far_x, far_y = self._pieces[piece]
        return _area(x, y, far_x - x, far_y - y)
