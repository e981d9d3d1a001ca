"""What a printout says beyond the problem and its solution. Patterns are given by their index, counted from 0."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal

from .details import NO_DETAILS, PartDetails

PAPERS = ("a4", "letter")


class PrintoutError(ValueError):
    """The printout cannot be made as asked. The message is for the user."""


@dataclass(frozen=True, kw_only=True)
class Allocation:
    """So many of a part, over all the pieces cut to one pattern, go to one order line, which may name it.

    The sizes in its `details` are in the problem's unit. It is `turned` where the line's length is the part's width.
    Its `number`, from 1, ends the barcode of its labels.
    """

    pattern: int
    part: str
    order: str
    line: str
    quantity: int
    name: str | None = None
    details: PartDetails = NO_DETAILS
    turned: bool = False
    number: int | None = None


@dataclass(frozen=True, kw_only=True)
class Remnant:
    """Leftovers that are in stock under a number. Sizes are in the problem's unit."""

    pattern: int
    sku: str
    length: Decimal
    width: Decimal | None = None
    quantity: int = 1
    lot: str = ""


@dataclass(frozen=True, kw_only=True)
class Setup:
    """The `count` pieces of a pattern that are cut in one turn, `book` at a time. `count_done` are cut.

    Its labels follow its own `allocations`, `remnants` and `lots`. Where the pattern has several setups, the `number`
    among them, from 1, is part of their barcodes. The `spoiled` parts of the cut pieces, by id, get no label.
    """

    pattern: int
    count: int
    book: int = 1
    number: int | None = None
    count_done: int = 0
    allocations: Sequence[Allocation] = ()
    remnants: Sequence[Remnant] = ()
    lots: Sequence[str] = ()
    spoiled: Mapping[str, int] = field(default_factory=dict)


@dataclass(frozen=True, kw_only=True)
class MachineShare:
    """So many pieces of a pattern go to one machine, which cuts `book` at a time."""

    pattern: int
    machine: str
    count: int
    book: int = 1


@dataclass(frozen=True, kw_only=True)
class Captions:
    """`reference` is the plan's short id, with which each barcode begins. `notes` are further label and text pairs.

    `keeps` says whether a leftover of a length and a width, in the problem's unit, is marked to keep and labelled.
    `form` is "roll" for a slitter. `pools` gives the numbers to pick where equal remnants are one stock of the problem.
    `pattern_minutes` is each pattern's whole time on the machine, and `band_metres` the edge band used, by code.
    `thickness` is in the problem's unit. `part_details` are by part id, for parts that no allocation describes.
    `lots` gives, by pattern, the lot of each piece in the order of cutting.
    With `shown_unit`, people read sizes in that unit. Files for machines keep the problem's.
    `setups`, in cutting order, are what the labels follow. Without them, each pattern is one setup.
    """

    title: str = "Cutting plan"
    draft: bool = False
    reference: str = ""
    material: str | None = None
    machine: str | None = None
    notes: Sequence[tuple[str, str]] = ()
    part_names: Mapping[str, str] = field(default_factory=dict)
    allocations: Sequence[Allocation] = ()
    remnants: Sequence[Remnant] = ()
    keeps: Callable[[Decimal, Decimal | None], bool] | None = None
    form: str | None = None
    pools: Mapping[str, Sequence[str]] = field(default_factory=dict)
    pattern_minutes: Sequence[Decimal] = ()
    band_metres: Mapping[str, Decimal] = field(default_factory=dict)
    thickness: Decimal | None = None
    shown_unit: str | None = None
    part_details: Mapping[str, PartDetails] = field(default_factory=dict)
    lots: Mapping[int, Sequence[str]] = field(default_factory=dict)
    setups: Sequence[Setup] | None = None
    machine_shares: Sequence[MachineShare] = ()
