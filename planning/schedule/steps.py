"""What a proposed move or split does to a forecast. The search for cures and the check before approval both use it."""

from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal
from functools import cache

from eventlog import records, rows
from inventory.models import Material, StockItem
from planning.events.moves import MoveStep
from planning.schedule.forecast import Forecast
from planning.schedule.needs import Need
from planning.schedule.queues import MachineQueue, Queued


class OutOfDateError(Exception):
    """The step no longer fits the queues. Its message says why."""


class Rehearsal:
    """Takes steps in forecasts, and writes nothing."""

    def __init__(self) -> None:
        self.material_of = cache(_material_of)

    def after(self, forecast: Forecast, steps: Sequence[MoveStep]) -> tuple[Forecast, Decimal]:
        """A changed copy, and what the steps add in setup costs."""
        forecast, cost = forecast.copy(), Decimal(0)
        for step in steps:
            cost += _split(forecast, step) if step.action == "split" else self._move(forecast, step)
        return forecast, cost

    def _move(self, forecast: Forecast, step: MoveStep) -> Decimal:
        assert step.machine is not None
        source, target = queue_of(forecast, step.setup), forecast.queues[step.machine]
        if step.before is not None and queue_of(forecast, step.before) is not target:
            raise OutOfDateError(f"{named(step.before)} is no longer on {step.machine}")
        if target.running and target.running.setup == step.before:
            raise OutOfDateError(f"{named(step.before)} has started")
        entry, cost = source.take(step.setup), Decimal(0)
        if source is not target:
            if target.machine.retired:
                raise OutOfDateError(f"Machine {step.machine} is retired")
            cost = target.machine.setup_cost - (0 if entry.started else source.machine.setup_cost)
            entry = replace(self.on(target, entry), started=False, held=None, turn=None)
        forecast.insert(step.machine, entry, step.before)
        return cost

    def on(self, queue: MachineQueue, entry: Queued) -> Queued:
        """The entry with the books of that machine."""
        return replace(entry, book=queue.machine.book_of(self.material_of(entry.sku)))


def _material_of(sku: str) -> Material:
    return records.get(Material, rows.load(StockItem, [sku])[sku].material_id)


def named(setup: int | None) -> str:
    return f"Setup {setup}" if setup and setup > 0 else "A new setup"


def queue_of(forecast: Forecast, setup: int) -> MachineQueue:
    for queue in forecast.queues.values():
        if any(entry.setup == setup for entry in queue.entries):
            return queue
    raise OutOfDateError(f"{named(setup)} is done or cancelled")


def _split(forecast: Forecast, step: MoveStep) -> Decimal:
    assert step.count is not None and step.into is not None
    queue = queue_of(forecast, step.setup)
    index = queue.index_of(step.setup)
    entry = queue.entries[index]
    kept = entry.pieces - step.count
    if kept < 1:
        raise OutOfDateError(f"{named(step.setup)} has only {entry.pieces} pieces left to cut")
    needs = forecast.needs([entry])[entry.setup]
    # An order that ends in the second part may have parts in the first too, which is taken for granted.
    first = [Need(order, due, min(piece, kept)) for order, due, piece in needs]
    second = [Need(order, due, piece - kept) for order, due, piece in needs if piece > kept]
    due = min((need.due for need in second), default=None)
    rest = replace(entry, setup=step.into, pieces=step.count, due=due, needs=second, started=False, pinned=False)
    queue.entries[index : index + 1] = [replace(entry, pieces=kept, needs=first), replace(rest, held=None, turn=None)]
    return queue.machine.setup_cost
