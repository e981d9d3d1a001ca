"""The material balance: stock consumed = parts + remnants + kerf + trim + scrap, in size and in money.

Sizes are in mm or mm², into which every unit converts exactly.
"""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, fields
from decimal import ROUND_DOWN, Decimal

from eventlog.exactjson import trimmed
from inventory.models import Material, size_of
from inventory.money import money
from optimizer.core import Leftover, Pattern, Problem
from optimizer.core.balance import pattern_balance
from optimizer.core.exact import ZERO, exactly
from optimizer.core.units import from_mm, to_mm
from planning.events.setups import Amounts

SIZE_STEP = Decimal("1e-9")
NAMES = tuple(field.name for field in fields(Amounts))

Size = tuple[Decimal, Decimal | None]


@exactly
def mm_per_unit(kind: str, unit: str) -> Decimal:
    """The factor from a length or an area in the unit to mm or mm²."""
    return to_mm(Decimal(1), unit) ** (2 if kind == "sheets" else 1)


@exactly
def measured(material: Material, problem: Problem, length: Decimal, width: Decimal | None) -> Size:
    """A size of the problem in the material's unit. One with no exact form there is rounded down."""

    def side(size: Decimal) -> Decimal:
        return trimmed(from_mm(to_mm(size, problem.unit), material.unit).quantize(SIZE_STEP, ROUND_DOWN))

    return side(length), None if width is None else side(width)


def kept_by_size(material: Material, problem: Problem, pattern: Pattern) -> dict[Size, list[Leftover]]:
    """The remnants that one piece leaves, by their size in the material's unit."""
    kept: dict[Size, list[Leftover]] = {}
    for leftover in pattern.leftovers:
        size = measured(material, problem, leftover.length, leftover.width)
        if material.keeps(*size):
            kept.setdefault(size, []).append(leftover)
    return kept


def remnant_sizes(material: Material, problem: Problem, pattern: Pattern) -> Counter[Size]:
    return Counter({size: len(alike) for size, alike in kept_by_size(material, problem, pattern).items()})


@exactly
def run_sizes(
    material: Material, problem: Problem, pattern: Pattern, count: int, spoiled: Mapping[str, int], extra_stock: int
) -> Amounts:
    """Scrap is the leftovers too small to keep, the spoiled parts and the extra stock."""
    scale, piece = mm_per_unit(problem.kind, problem.unit), pattern_balance(problem, pattern)
    kept = sum((size_of(*size) * pieces for size, pieces in remnant_sizes(material, problem, pattern).items()), ZERO)
    remnants = kept * count * mm_per_unit(material.kind, material.unit)
    lost = sum((problem.part_by_id[part].size * quantity for part, quantity in spoiled.items()), ZERO)
    amounts = (
        piece.stock * (count + extra_stock) * scale,
        (piece.parts * count - lost) * scale,
        remnants,
        piece.kerf * count * scale,
        piece.trim * count * scale,
        (piece.leftovers * count + lost + piece.stock * extra_stock) * scale - remnants,
    )
    return Amounts(*map(trimmed, amounts))


@exactly
def valued(size: Amounts, total: Decimal) -> Amounts:
    """Shares the money out by size. The largest share takes the rounding, so that the sum is exact."""
    shares = {name: money(total * getattr(size, name) / size.stock) for name in NAMES[1:]}
    return _adding_up(size, total, shares)


@exactly
def run_value(size: Amounts, count: int, extra_stock: int, cut: Decimal, total: Decimal) -> Amounts:
    """Like `valued`, but the extra stock is scrap at its own cost: the `total` less that of the `cut` pieces."""
    extra_size = size.stock * extra_stock / (count + extra_stock)
    cut_size = size.stock - extra_size
    shares = {name: money(cut * getattr(size, name) / cut_size) for name in NAMES[1:]}
    shares["scrap"] = money(cut * (size.scrap - extra_size) / cut_size + total - cut)
    return _adding_up(size, total, shares)


@exactly
def spoiled_amounts(
    problem: Problem, part: str, quantity: int, size: Amounts, value: Amounts
) -> tuple[Amounts, Amounts]:
    """What moves from parts to scrap, out of a run that stands at this `size` and `value`.

    The money is a share of what is left, so the run's last part takes the rounding.
    """
    lost = trimmed(problem.part_by_id[part].size * quantity * mm_per_unit(problem.kind, problem.unit))
    worth = trimmed(money(value.parts * lost / size.parts))
    return Amounts(ZERO, -lost, ZERO, ZERO, ZERO, lost), Amounts(ZERO, -worth, ZERO, ZERO, ZERO, worth)


def _adding_up(size: Amounts, total: Decimal, shares: dict[str, Decimal]) -> Amounts:
    shares[max(shares, key=lambda name: getattr(size, name))] += total - sum(shares.values())
    return Amounts(stock=total, **{name: trimmed(share) for name, share in shares.items()})


@exactly
def total(amounts: Iterable[Amounts]) -> Amounts:
    amounts = list(amounts)
    return Amounts(*(trimmed(sum((getattr(one, name) for one in amounts), ZERO)) for name in NAMES))


@dataclass(frozen=True)
class MaterialBalance:
    """`size` holds lengths in `unit` for bars, and areas in its square for sheets. `value` holds money."""

    material: str
    kind: str
    unit: str
    size: Amounts
    value: Amounts

    @classmethod
    @exactly
    def of(cls, material: Material, size_mm: Amounts, value: Amounts) -> "MaterialBalance":
        """In the material's unit if every size converts exactly, and otherwise in mm."""
        scale = mm_per_unit(material.kind, material.unit)
        own = [trimmed((amount / scale).quantize(SIZE_STEP**2)) for amount in vars(size_mm).values()]
        if all(amount * scale == original for amount, original in zip(own, vars(size_mm).values(), strict=True)):
            return cls(material.code, material.kind, material.unit, Amounts(*own), value)
        return cls(material.code, material.kind, "mm", size_mm, value)
