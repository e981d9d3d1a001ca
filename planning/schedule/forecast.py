"""When every order will end: for the queues as they are, and for setups that are only thought of.

It reads and never writes. A command changes a forecast and then stores it, so what was shown is what happens.
"""

from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import date, datetime, timedelta
from typing import Any, NamedTuple

from eventlog import rows
from eventlog.errors import Conflict
from planning.events.setups import Slot
from planning.models import Machine, Policy, Setup
from planning.schedule.needs import Need, deadline, stored_needs
from planning.schedule.queues import MachineQueue, Queued, Times, calendar_of, duration
from planning.supply.waiting import WAITING_FOR_A_DAY, read_waiting

# An order that waits on a retired machine has no end. It counts as later than one that has.
DAYS_LATE_IF_STRANDED = 10_000

PENDING = "status IN ('scheduled', 'started')"
EARLIEST_DUE = """(
    SELECT min((SELECT due FROM planning_order WHERE key = order_id)) FROM planning_allocation
    WHERE setup_id = setup.id AND planned > 0
)"""
_COLUMNS = (
    *("id", "machine_id", "plan_id", "pattern", "stock_id", "status", "count", "count_done", "cuts", "book"),
    *("pinned", "not_before", "turn", "starts_at", "runs_at", "resumes_at", "ends_at", "due", "ends_late", "outdated"),
)
_QUEUES = f"""
    SELECT {", ".join(_COLUMNS)}, {{due}} FROM planning_setup AS setup
    WHERE {{which}} AND {PENDING} ORDER BY turn, starts_at, id
"""
_WHOLE = _QUEUES.format(due=EARLIEST_DUE, which="machine_id = ANY(%s)")
_AS_STORED = _QUEUES.format(due="due", which="machine_id = ANY(%s)")
# A report changes only its own setup's shares, so the others still have the due dates that their slots hold.
_FRONT = _QUEUES.format(
    due=f"CASE WHEN id = %s THEN {EARLIEST_DUE} ELSE due END",
    which=f"""id = ANY(ARRAY(
        SELECT id FROM planning_setup WHERE machine_id = %s AND {PENDING} ORDER BY turn, starts_at, id LIMIT %s
    ) || %s::bigint)""",
)
_BUSY_UNTIL = """
    SELECT code, (SELECT max(ends_at) FROM planning_setup WHERE machine_id = code AND status = 'done')
    FROM unnest(%s::text[]) AS code
"""


class LateOrder(NamedTuple):
    """`ends_at` is None for an order that waits on a retired machine."""

    order: str
    due: date
    ends_at: datetime | None

    @property
    def days(self) -> int:
        if self.ends_at is None:
            return DAYS_LATE_IF_STRANDED
        return max(1, -((deadline(self.due) - self.ends_at) // timedelta(days=1)))


class TimedShare(NamedTuple):
    """When an order gets its share of a setup. `ends_at` is None on a retired machine."""

    entry: Queued
    need: Need
    ends_at: datetime | None


def lateness(late: Mapping[str, LateOrder]) -> tuple[int, int]:
    """The number of late orders, and then their days late. Less is better."""
    return len(late), sum(order.days for order in late.values())


def slot_of(setup: Setup) -> Slot:
    times = setup.starts_at, setup.runs_at, setup.ends_at
    return Slot(setup.id, *times, setup.due, setup.turn, setup.resumes_at, setup.ends_late)


def queued(setup: Setup, queue: MachineQueue, due: date | None, frozen: bool = False) -> Queued:
    """A pending setup as an entry of its machine's queue."""
    resumes_at = setup.resumes_at
    if resumes_at is None:  # a slot of release 1.0.0 holds the whole setup, whatever has been cut
        done = setup.pace(queue.machine).cutting_minutes(setup.count_done, setup.cuts)
        resumes_at = queue.calendar.after(setup.runs_at, duration(done))
    return Queued(
        setup=setup.id,
        pieces=setup.count_left,
        due=due,
        cuts=setup.cuts,
        book=setup.book,
        plan=setup.plan_id,
        sku=setup.stock_id,
        pattern=setup.pattern,
        not_before=setup.not_before,
        started=setup.status == Setup.Status.STARTED,
        pinned=setup.pinned,
        frozen=frozen,
        turn=setup.turn,
        held=Times(setup.starts_at, setup.runs_at, resumes_at, setup.ends_at),
    )


@dataclass
class Forecast:
    """`stored` has the approved setups' rows, with the columns that scheduling needs."""

    now: datetime
    queues: dict[str, MachineQueue]
    stored: dict[int, Setup] = field(default_factory=dict)
    # Shared by the copies, so that each setup's needs are read once.
    _needs: dict[int, list[Need]] = field(default_factory=dict)

    @classmethod
    def load(cls, now: datetime, machines: Iterable[str] | None = None) -> "Forecast":
        codes = sorted(Machine.objects.values_list("pk", flat=True) if machines is None else set(machines))
        return cls._read(now, codes, (_WHOLE, [codes]))

    @classmethod
    def load_to_read(cls, now: datetime) -> "Forecast":
        """Between two commands every slot holds its setup's due date, which spares looking through all the shares."""
        codes = sorted(code for (code,) in rows.fetch("SELECT code FROM planning_machine"))
        return cls._read(now, codes, (_AS_STORED, [codes]))

    @classmethod
    def load_front(cls, now: datetime, machine: str, setups: int, also: int) -> "Forecast":
        """Only so many of one machine's first setups, and one more by its id."""
        return cls._read(now, [machine], (_FRONT, [also, machine, setups, also]))

    @classmethod
    def _read(cls, now: datetime, codes: list[str], setups: rows.Statement) -> "Forecast":
        if not codes:
            return cls(now, {})
        machines, policies = rows.Select(Machine, codes), rows.Select(Policy, [1])
        found = rows.run(
            [machines.statement(), policies.statement(), (_BUSY_UNTIL, [codes]), setups, WAITING_FOR_A_DAY]
        )
        waiting = read_waiting(found[4], now)
        frozen_until = (policies.read(found[1]).get(1) or Policy()).frozen_until(now)
        busy_until: dict[str, Any] = dict(found[2])
        forecast = cls(now, {})
        for code, machine in sorted(machines.read(found[0]).items()):
            forecast.queues[code] = MachineQueue(machine, calendar_of(machine), now, busy_until[code])
        for *values, due in found[3]:
            setup = rows.instance(Setup, dict(zip(_COLUMNS, values, strict=True)))
            queue = forecast.queues[setup.machine_id]
            entry = queued(setup, queue, due, setup.is_frozen(frozen_until))
            if setup.id in waiting:
                entry = replace(entry, ready_at=waiting[setup.id].ready_at)
            queue.entries.append(entry)
            forecast.stored[setup.id] = setup
        return forecast

    def copy(self) -> "Forecast":
        return replace(self, queues={code: queue.copy() for code, queue in self.queues.items()})

    def remove(self, setups: Collection[int]) -> None:
        gone = set(setups)
        for queue in self.queues.values():
            queue.entries = [entry for entry in queue.entries if entry.setup not in gone]

    def shorten(self, setup: int, pieces: int) -> None:
        """Takes the last pieces off a setup."""
        for queue in self.queues.values():
            for entry in [entry for entry in queue.entries if entry.setup == setup]:
                index, kept = queue.index_of(setup), entry.pieces - pieces
                needs = [need._replace(piece=min(need.piece, kept)) for need in self.needs([entry])[setup]]
                queue.entries[index : index + 1] = [replace(entry, pieces=kept, needs=needs)] if kept > 0 else []

    def insert(self, machine: str, entry: Queued, before: int | None = None) -> None:
        """Ahead of the setup `before`, or else at the end."""
        queue = self.queues[machine]
        queue.put(len(queue.entries) if before is None else queue.index_of(before), entry)

    def insert_by_due(self, machine: str, entry: Queued) -> None:
        queue = self.queues[machine]
        queue.put(queue.turn_by_due(entry.due), entry)

    def needs(self, entries: Iterable[Queued]) -> dict[int, list[Need]]:
        entries = list(entries)
        self._needs.update(stored_needs({one.setup for one in entries if one.needs is None} - self._needs.keys()))
        return {one.setup: self._needs[one.setup] if one.needs is None else one.needs for one in entries}

    def load_needs(self) -> None:
        """Gives every entry its `needs`. Without this they are read only for setups that may be late."""
        needs = self.needs(entry for queue in self.queues.values() for entry in queue.entries)
        for queue in self.queues.values():
            queue.entries = [replace(entry, needs=needs[entry.setup]) for entry in queue.entries]

    def read_needs_of(self, copies: Iterable["Forecast"]) -> None:
        """Reads at once what each of these copies would read to say who is late."""
        suspects = []
        for queue in (queue for copy in copies for queue in copy.queues.values()):
            with suppress(Conflict):  # no calendar holds so much work
                suspects += _suspects(queue)
        self.needs(suspects)

    def slots(self, next_turn: int | None = None) -> dict[int, Slot]:
        """Every setup's slot, as it would be stored."""
        late, slots = self._late_setups(), {}
        for queue in self.queues.values():
            times, turns = queue.times(), queue.turns(next_turn)
            for entry in queue.entries:
                starts_at, runs_at, resumes_at, ends_at = times[entry.setup]
                turn, ends_late = turns[entry.setup], entry.setup in late
                slots[entry.setup] = Slot(
                    entry.setup, starts_at, runs_at, ends_at, entry.due, turn, resumes_at, ends_late
                )
        return slots

    def order_ends(self) -> dict[str, datetime | None]:
        """When each order that has setups here gets its last share. None if one waits on a retired machine."""
        self.needs(entry for queue in self.queues.values() for entry in queue.entries)
        shares = (share for queue in self.queues.values() for share in self._shares(queue, queue.entries))
        return {order: one.ends_at for order, one in _last_shares(shares).items()}

    def late(self) -> dict[str, LateOrder]:
        """The orders whose setups here miss their due date, the earliest due first."""
        late = _last_shares(self.late_shares()).values()
        return {one.order: one for one in sorted(late, key=lambda one: (one.due, one.order))}

    def late_shares(self) -> list[TimedShare]:
        """The shares that make orders late."""
        shares = []
        for queue in self.queues.values():
            memory = queue.memory()
            if "late shares" not in memory:
                memory["late shares"] = list(filter(self._is_late, self._shares(queue, _suspects(queue))))
            shares += memory["late shares"]
        return shares

    def _is_late(self, share: TimedShare) -> bool:
        return share.ends_at is None or max(share.ends_at, self.now) > deadline(share.need.due)

    def _late_setups(self) -> set[int]:
        late = set()
        for queue in self.queues.values():
            times, doubtful = queue.times(), []
            for entry in _suspects(queue):
                # One that only begins after its due date is late whatever its shares, so they need not be read.
                if entry.due and times[entry.setup].resumes_at > deadline(entry.due):
                    late.add(entry.setup)
                else:
                    doubtful.append(entry)
            late |= {share.entry.setup for share in self._shares(queue, doubtful) if self._is_late(share)}
        return late

    def _shares(self, queue: MachineQueue, entries: list[Queued]) -> Iterator[TimedShare]:
        needs, times = self.needs(entries), queue.times()
        for entry in entries:
            resumes_at = times[entry.setup].resumes_at
            for need in needs[entry.setup]:
                ends_at = None if queue.machine.retired else queue.piece_done(entry, resumes_at, need.piece)
                yield TimedShare(entry, need, ends_at)


def _suspects(queue: MachineQueue) -> list[Queued]:
    """Only a setup that ends after the earliest due date that it serves can make an order late."""
    times, retired = queue.times(), queue.machine.retired
    return [one for one in queue.entries if one.due and (retired or times[one.setup].ends_at > deadline(one.due))]


def _last_shares(shares: Iterable[TimedShare]) -> dict[str, LateOrder]:
    last: dict[str, LateOrder] = {}
    for _, need, end in shares:
        known = last.get(need.order)
        if known is None or (known.ends_at is not None and (end is None or end > known.ends_at)):
            last[need.order] = LateOrder(need.order, need.due, end)
    return last
