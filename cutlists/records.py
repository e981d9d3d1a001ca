"""What the readers give. Sizes are in mm, and `row` is the row's number in the file, counted from 1."""

from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import Generic, TypeVar

from .outline import Outline

Record = TypeVar("Record", "PartRow", "OrderRow", "StockRow")


@dataclass(frozen=True, kw_only=True)
class PartRow:
    """`rotate` is None where the file leaves it to the material. `thickness` is a label, such as "18 mm".

    `edges` gives the band on any of L1, L2, W1 and W2, and `cut_size` says that the sizes already allow for those. An
    angle is in degrees, and 90 is square. An order line that asks for `metres` or `kg` of a roll has a quantity of 0,
    and `under` and `over` are its tolerances in per cent.
    """

    row: int
    name: str | None
    material: str | None
    length: Decimal
    width: Decimal | None
    thickness: str | None
    quantity: int
    max_quantity: int | None
    rotate: bool | None
    edges: dict[str, str] = field(default_factory=dict, hash=False)
    cut_size: bool = False
    note: str | None = None
    assembly: str | None = None
    grain_group: str | None = None
    angle_left: Decimal | None = None
    angle_right: Decimal | None = None
    metres: Decimal | None = None
    kg: Decimal | None = None
    under: Decimal | None = None
    over: Decimal | None = None


@dataclass(frozen=True, kw_only=True)
class OrderRow:
    """One order line, which is either a `product` or a `part` with a material."""

    row: int
    order: str
    due: date
    line: str
    quantity: int
    product: str | None
    part: PartRow | None


@dataclass(frozen=True, kw_only=True)
class StockRow:
    """`quantity` is None where the file gives none."""

    row: int
    sku: str
    material: str | None
    length: Decimal
    width: Decimal | None
    thickness: str | None
    quantity: int | None
    cost: Decimal | None
    reference: str | None
    lot: str | None = None


@dataclass(frozen=True)
class Skipped:
    """A row that was left out, and why."""

    row: int
    reason: str


@dataclass(frozen=True, kw_only=True)
class Reading(Generic[Record]):
    """How a file was understood. `columns` gives the header that was used for each role."""

    rows: tuple[Record, ...]
    skipped: tuple[Skipped, ...]
    ignored_columns: tuple[str, ...]
    conventions: tuple[str, ...]
    columns: dict[str, str]
    outline: Outline = field(default_factory=Outline, compare=False)
