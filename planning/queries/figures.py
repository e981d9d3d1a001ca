"""Figures from the runs that were reported: the material balance, and yield, cost and lateness."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Any

from eventlog import records
from eventlog.exactjson import trimmed
from inventory.models import Material
from optimizer.core.exact import ZERO, exactly
from planning.events.setups import Amounts
from planning.floor import balance
from planning.floor.balance import MaterialBalance
from planning.queries.totals import PERIODS, RunSum, Selection, run_sums, scrap_sums

GROUPS = ("material", "machine", *PERIODS)
EVERYTHING = Selection()


@exactly
def material_balance(selection: Selection = EVERYTHING) -> list[MaterialBalance]:
    """One balance for each material that was cut or scrapped."""
    cut, scrapped = run_sums((), selection), scrap_sums(selection)
    sizes, values = defaultdict(list), defaultdict(list)
    for row in cut:
        sizes[row.group["material"]].append(row.size)
        values[row.group["material"]].append(row.value)
    materials = records.existing(Material, [*sizes, *(code for code, _, _ in scrapped)])
    for code, own_size, value in scrapped:
        size = own_size * balance.mm_per_unit(materials[code].kind, materials[code].unit)
        sizes[code].append(Amounts(size, ZERO, ZERO, ZERO, ZERO, size))
        values[code].append(Amounts(value, ZERO, ZERO, ZERO, ZERO, value))
    return [
        MaterialBalance.of(materials[code], balance.total(sizes[code]), balance.total(values[code]))
        for code in sorted(sizes)
    ]


@dataclass(frozen=True)
class Figures:
    """`group` holds a value for each name in `by`; a period is given by its first day.

    The gross figures count a remnant twice: in the stock that left it, and when it is cut itself. The net ones take
    the remnants made off the stock. Waste is kerf, trim and scrap: remnants are not waste.

    Lengths and areas do not add up across materials, so where a group has several, the yields go by money, and
    `waste`, `net_use` and `unit` are None.
    """

    group: dict[str, str | date]
    setups: int
    late_setups: int
    pieces: int
    stock_cost: Decimal
    setup_cost: Decimal
    cost: Decimal
    yield_share: Decimal | None
    waste: Decimal | None
    unit: str | None
    waste_cost: Decimal
    net_stock_cost: Decimal
    net_use: Decimal | None
    net_yield_share: Decimal | None


@exactly
def figures(by: Sequence[str] = ("material",), selection: Selection = EVERYTHING) -> list[Figures]:
    """`by` names any of GROUPS; with none, there is one row for everything.

    A setup counts where its first run falls, and as late where its first late run does.
    """
    if unknown := set(by) - set(GROUPS):
        raise ValueError(f"Figures are grouped by {', '.join(GROUPS)}, not by {', '.join(sorted(unknown))}")
    sums, groups = run_sums(by, selection), defaultdict(list)
    for row in sums:
        groups[tuple(row.group[name] for name in by)].append(row)
    materials = records.existing(Material, {row.group["material"] for row in sums})
    return [_figures(dict(zip(by, key, strict=True)), groups[key], materials) for key in sorted(groups)]


def _figures(group: dict[str, Any], rows: Sequence[RunSum], materials: dict[str, Material]) -> Figures:
    value = balance.total(row.value for row in rows)
    own = MaterialBalance.of(materials[rows[0].group["material"]], rows[0].size, value) if len(rows) == 1 else None
    measure = own.size if own else value
    setup_cost = trimmed(sum((row.setup_cost for row in rows), ZERO))
    return Figures(
        group=group,
        setups=sum(row.setups for row in rows),
        late_setups=sum(row.late_setups for row in rows),
        pieces=sum(row.pieces for row in rows),
        stock_cost=value.stock,
        setup_cost=setup_cost,
        cost=value.stock + setup_cost,
        yield_share=_share(measure.parts, measure.stock),
        waste=own.size.kerf + own.size.trim + own.size.scrap if own else None,
        unit=own.unit if own else None,
        waste_cost=value.kerf + value.trim + value.scrap,
        net_stock_cost=trimmed(value.stock - value.remnants),
        net_use=trimmed(own.size.stock - own.size.remnants) if own else None,
        net_yield_share=_share(measure.parts, measure.stock - measure.remnants),
    )


def _share(parts: Decimal, stock: Decimal) -> Decimal | None:
    """A period whose reversals outweigh its runs has no yield."""
    return round(parts / stock, 4) if stock > 0 and 0 <= parts <= stock else None
