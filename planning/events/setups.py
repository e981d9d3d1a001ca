"""The shop floor: setups, their places in the schedule, and their runs."""

from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal

from eventlog.events import DomainEvent, event
from planning.events.orders import Share


@dataclass(frozen=True)
class Slot:
    """A setup's time on its machine. Setting up lasts until `runs_at`. `due` is the earliest that it serves.

    A machine cuts its setups by rising `turn`. The pieces that are left are cut from `resumes_at` on. `ends_late` says
    whether some order gets its share after its due date. Release 1.0.0 stored none of these three.
    """

    setup: int
    starts_at: datetime
    runs_at: datetime
    ends_at: datetime
    due: date | None
    turn: int | None = None
    resumes_at: datetime | None = None
    ends_late: bool | None = None


@event("setup.scheduled", "setup/{setup}")
class SetupScheduled(DomainEvent):
    """One pattern of an approved plan was queued on its machine. Its `cuts` are made once for each `book` of pieces."""

    setup: int
    plan: int
    pattern: int
    machine: str
    material: str
    sku: str
    count: int
    piece_cost: Decimal
    piece_value: Decimal
    setup_cost: Decimal
    slot: Slot
    cuts: int = 0
    book: int = 1


@event("schedule.changed", "schedule/{machine}")
class ScheduleChanged(DomainEvent):
    """Setups on a machine moved, or the earliest due date that they serve changed.

    `by_clock` says that the clock had passed a slot with nothing reported. In a long queue, the setups from
    `outdated_from` on get their new times in a later event.
    """

    machine: str
    slots: list[Slot]
    by_clock: bool = False
    outdated_from: int | None = None


@event("setup.moved", "setup/{setup}")
class SetupMoved(DomainEvent):
    """A planner gave the setup another machine or turn, made it wait, or pinned it. Its times follow separately.

    If it is `stopped`, it had been started with nothing cut, and will be set up anew.
    """

    setup: int
    machine: str
    before: int | None
    not_before: datetime | None
    pinned: bool
    stopped: bool
    setup_cost: Decimal
    book: int


@event("setup.split", "setup/{setup}")
class SetupSplit(DomainEvent):
    """The last `count` pieces of the setup became the setup `into`, next in turn. Its parts and times follow."""

    setup: int
    into: int
    count: int
    setup_cost: Decimal


@event("setup.started", "setup/{setup}")
class SetupStarted(DomainEvent):
    """An operator began the setup. From here on it is frozen."""

    setup: int


@event("setup.cancelled", "setup/{setup}")
class SetupCancelled(DomainEvent):
    """What is left of the setup will not be cut."""

    setup: int
    reason: str


@dataclass(frozen=True)
class Amounts:
    """Where consumed stock went: stock = parts + remnants + kerf + trim + scrap, exactly."""

    stock: Decimal
    parts: Decimal
    remnants: Decimal
    kerf: Decimal
    trim: Decimal
    scrap: Decimal


@event("run.reported", "setup/{setup}")
class RunReported(DomainEvent):
    """An operator cut `count` pieces of a setup. `size` is in mm or mm², and `value` is the same in money.

    `day` is the factory's date of the report. `spoiled` and `surplus` count parts by their id in the plan's problem;
    `remnants` counts pieces by SKU. A report that is back-dated says `at` what time, and on which `cut_day`, the pieces
    were cut.
    """

    run: int
    setup: int
    day: date
    count: int
    extra_stock: int
    spoiled: dict[str, int]
    surplus: dict[str, int]
    delivered: list[Share]
    reopened: list[Share]
    remnants: dict[str, int]
    size: Amounts
    value: Amounts
    at: datetime | None = None
    cut_day: date | None = None


@event("run.undone", "setup/{setup}")
class RunUndone(DomainEvent):
    """The setup's last report was a mistake. It is reversed on the factory's `day`, or without one on its own day."""

    run: int
    setup: int
    reason: str
    day: date | None = None
