"""Every field of a problem, declared once. docs/solver.md explains them with examples."""

# `declared` and `rule` are `dataclasses.field` with a description, and share no state between records.
# ruff: noqa: RUF009

from dataclasses import dataclass
from decimal import Decimal
from typing import Literal

from . import limits
from .declarations import (
    FLAG,
    MARGIN,
    MONEY,
    SHARE,
    SIZE,
    STOCK_SIZE,
    TEXT,
    choice,
    declarations_of,
    declared,
    list_of,
    record_of,
    rule,
    whole,
)
from .exact import ONE, WIDE, ZERO
from .units import UNITS

Kind = Literal["bars", "sheets"]


@dataclass(frozen=True, kw_only=True)
class Trims:
    """A trim for each side. A side that is left out takes the next trim that is given; see `Problem.margins_of`."""

    left: Decimal | None = declared(MARGIN, "The trim at x = 0", default=None)
    right: Decimal | None = declared(MARGIN, "The trim at the far end, such as a bar saw's clamp", default=None)
    bottom: Decimal | None = declared(MARGIN, "The trim at y = 0", default=None, applies_to="sheets")
    top: Decimal | None = declared(MARGIN, "The trim at the far long edge", default=None, applies_to="sheets")


@dataclass(frozen=True, kw_only=True)
class Defect:
    """A rectangle that no part may cover, measured from the untrimmed corner. A bar's has no `y` and no `width`."""

    x: Decimal = declared(MARGIN, "Where it begins, along the stock's length")
    y: Decimal | None = declared(MARGIN, "Where it begins, across a sheet", default=None, applies_to="sheets")
    length: Decimal = declared(SIZE, "Its size along the stock's length")
    width: Decimal | None = declared(SIZE, "Its size across a sheet", default=None, applies_to="sheets")


@dataclass(frozen=True, kw_only=True)
class RemnantRule:
    """A leftover of at least this size takes `credit` times its share of its stock's price off the cost."""

    min_length: Decimal = declared(MARGIN, "The least length of a leftover that is kept")
    min_width: Decimal | None = declared(
        MARGIN, "Its least width; by default the least length", default=None, applies_to="sheets"
    )
    rotate: bool = declared(FLAG, "Whether it may have that size either way round", default=True, applies_to="sheets")
    credit: Decimal = declared(SHARE, "What a kept leftover is worth, as a share of new stock", default=ZERO)


@dataclass(frozen=True, kw_only=True)
class Group:
    """Parts that lie unturned, in line and one kerf apart, so that the grain runs on from each to the next."""

    parts: tuple[str, ...] = declared(
        list_of(TEXT, limits.MAX_PARTS_IN_GROUP, least=1), "The ids of parts of one quantity, in order"
    )
    along: Literal["length", "width"] = declared(
        choice("length", "width"), "The side of the stock that the line follows", default="length"
    )


@dataclass(frozen=True, kw_only=True)
class Stock:
    """One size of bar, roll or sheet. Only sheets have a `width`.

    Without a `cost` a piece counts for its size, without a `quantity` there is no limit, and without a `trim` the
    problem's holds. The Problem that takes it checks it.
    """

    id: str = declared(TEXT, "What patterns call it")
    length: Decimal = declared(STOCK_SIZE, "Its size along x")
    width: Decimal | None = declared(STOCK_SIZE, "Required for sheets", default=None, applies_to="sheets")
    cost: Decimal | None = declared(MONEY, "The price of one piece; by default its length or area", default=None)
    quantity: int | None = declared(whole(0), "Pieces available; by default there is no limit", default=None)
    trim: Decimal | None = declared(MARGIN, "Its own trim at every edge", default=None)
    trims: Trims | None = declared(record_of(Trims), "Its own trim for each side", default=None)
    defects: tuple[Defect, ...] = declared(
        list_of(record_of(Defect), limits.MAX_DEFECTS_ON_ONE_PIECE), "What no part may cover", default=()
    )

    @property
    def size(self) -> Decimal:
        """Length of a bar, area of a sheet."""
        return WIDE.multiply(self.length, self.width or ONE)

    @property
    def price(self) -> Decimal:
        """What one piece counts for in a plan's cost."""
        return self.size if self.cost is None else self.cost


@dataclass(frozen=True, kw_only=True)
class Part:
    """One size to cut, at least `quantity` times and at most `max_quantity`. Only sheet parts have a `width`.

    `rotate` is false where the grain must run along the stock. `value` counts under max_value, and a higher `priority`
    is served first when stock runs out. `name` is a label for people. The Problem that takes it checks it.
    """

    id: str = declared(TEXT, "What placements call it")
    name: str | None = declared(TEXT, "A label for people", default=None)
    length: Decimal = declared(SIZE, "Its size along the grain")
    width: Decimal | None = declared(SIZE, "Required for sheets", default=None, applies_to="sheets")
    quantity: int = declared(whole(0), "The fewest to cut")
    max_quantity: int | None = declared(whole(0), "The most to cut; by default the quantity", default=None)
    rotate: bool = declared(
        FLAG, "False keeps its length along the stock's length", default=True, applies_to="sheets", always_stated=True
    )
    value: Decimal = declared(MONEY, "The worth of one, under max_value", default=ZERO, always_stated=True)
    priority: int = declared(
        whole(-limits.MAX_QUANTITY), "The highest is served first when stock runs out", default=0, always_stated=True
    )

    @property
    def size(self) -> Decimal:
        """Length of a bar part, area of a sheet part."""
        return WIDE.multiply(self.length, self.width or ONE)


@dataclass(frozen=True, kw_only=True)
class ProblemFields:
    """The fields of a `Problem`, which adds the checks and the behaviour."""

    kind: Kind = declared(choice("bars", "sheets"), "Bars, tubes and rolls have a length only")
    unit: Literal["mm", "cm", "m", "in", "ft"] = declared(
        choice(*UNITS), "The unit of every size", default="mm", always_stated=True
    )
    objective: Literal["min_cost", "max_value"] = declared(
        choice("min_cost", "max_value"),
        "The cheapest plan, or the most valuable parts that the stock holds",
        default="min_cost",
        always_stated=True,
    )
    kerf: Decimal = rule(MARGIN, "The width of a cut", default=ZERO, always_stated=True)
    trim: Decimal = rule(MARGIN, "The unusable margin at every end or edge", default=ZERO, always_stated=True)
    trims: Trims | None = rule(record_of(Trims), "A trim for each side")
    cuts: Literal["guillotine", "free"] = rule(
        choice("guillotine", "free"),
        "Edge to edge as on a panel saw, or any layout as on a router",
        default="guillotine",
        applies_to="sheets",
        always_stated=True,
    )
    max_stages: int | None = rule(whole(1), "The most rounds of parallel cuts", applies_to="guillotine")
    first_cut: Literal["rip", "cross"] | None = rule(
        choice("rip", "cross"), "The direction of stage 1", applies_to="guillotine"
    )
    min_strip: Decimal | None = rule(MARGIN, "The narrowest strip that the saw's clamps hold", applies_to="guillotine")
    setup_cost: Decimal = rule(MONEY, "Paid once for each pattern", default=ZERO, always_stated=True)
    cut_cost: Decimal = rule(MONEY, "The price of one cut, paid once for each book", default=ZERO)
    book: int = rule(whole(1), "Pieces cut at once, as a stack of sheets or a bundle of bars", default=1)
    remnants: RemnantRule | None = rule(record_of(RemnantRule), "Which leftovers are kept, and what they are worth")
    max_patterns: int | None = rule(whole(1), "The most patterns in a plan")
    max_parts_per_pattern: int | None = rule(whole(1), "The most parts in a pattern, as a slitter's knives allow")
    max_open_stacks: int | None = rule(whole(1), "The most kinds of part that are begun and not finished")
    max_waste: Decimal | None = rule(MARGIN, "The most usable length that a piece may leave", applies_to="bars")
    allow_surplus: bool = declared(
        FLAG, "Lifts the upper limit from parts that have no max_quantity", default=False, always_stated=True
    )
    stock: tuple[Stock, ...] = declared(list_of(record_of(Stock), limits.MAX_STOCK_TYPES), "What there is to cut from")
    parts: tuple[Part, ...] = declared(list_of(record_of(Part), limits.MAX_PART_TYPES), "What to cut")
    groups: tuple[Group, ...] = declared(
        list_of(record_of(Group), limits.MAX_GROUPS), "Parts whose grain runs on from one to the next", default=()
    )

    def most_of(self, part: Part) -> int | None:
        """The most that may be cut of the part; None when there is no limit."""
        if part.max_quantity is not None:
            return part.max_quantity
        return None if self.allow_surplus else part.quantity


RULES = {name: declaration for name, declaration in declarations_of(ProblemFields).items() if declaration.is_rule}
