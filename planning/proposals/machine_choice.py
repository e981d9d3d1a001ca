"""Which machine gets a material's plan when the request names none."""

from collections.abc import Iterable, Sequence
from datetime import datetime
from decimal import Decimal

from inventory.models import Material, StockItem, size_of
from optimizer.core.units import to_mm
from planning.models import Machine, OrderPart
from planning.proposals.drafts import why_not
from planning.proposals.problem_parts import PartShape, shapes_of
from planning.schedule import slots


class MachineChooser:
    """Picks the machine that fits the most parts and is free soonest.

    A proposal reserves no time, so the chooser counts a rough duration for each of its own picks. Otherwise one
    request would send every material to the same saw.
    """

    def __init__(self, now: datetime) -> None:
        self.machines = Machine.objects.order_by("pk").in_bulk()
        self._now = now
        self._free_at: dict[str, datetime] = {}

    def choose(self, material: Material, parts: Sequence[OrderPart], stock: Sequence[StockItem]) -> Machine | None:
        able = [machine for machine in self.machines.values() if not why_not(machine, material)]
        if len(able) < 2:
            return able[0] if able else None
        for machine in able:
            if machine.code not in self._free_at:
                self._free_at[machine.code] = slots.free_at(machine, self._now)
        shapes = set(shapes_of(parts, material))
        on_hand = [item for item in stock if item.on_hand]

        def rank(machine: Machine) -> tuple[int, int, datetime]:
            margins = 2 * to_mm(machine.trim, machine.unit) / to_mm(Decimal(1), material.unit)
            return _misfits(shapes, stock, margins), _misfits(shapes, on_hand, margins), self._free_at[machine.code]

        best = min(able, key=rank)
        if stock:
            pieces = sum(size_of(part.length, part.width) * part.open for part in parts) / max(s.size for s in stock)
            minutes = best.cycle_minutes * pieces + best.setup_minutes * min(len(shapes), pieces + 1)
            self._free_at[best.code] += slots.duration(min(minutes, Decimal(10**6)))
        return best


def _misfits(shapes: Iterable[PartShape], stock: Sequence[StockItem], margins: Decimal) -> int:
    def fits(length: Decimal, width: Decimal | None, item: StockItem) -> bool:
        return length <= item.length - margins and (width is None or width <= item.width - margins)

    def holds(item: StockItem, shape: PartShape) -> bool:
        if fits(shape.length, shape.width, item):
            return True
        return shape.rotate and shape.width is not None and fits(shape.width, shape.length, item)

    return sum(not any(holds(item, shape) for item in stock) for shape in shapes)
