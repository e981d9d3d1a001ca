"""Looks for moves and splits that bring late orders forward and make no other order later.

It takes the late orders one by one, the earliest due first. Each of their late setups is tried on every machine that
can cut it, in the last turn that is still on time, so that as little as possible is pushed back.
"""

from bisect import bisect_left
from collections.abc import Callable, Iterator, Mapping
from datetime import datetime, timedelta
from decimal import Decimal
from itertools import count
from typing import NamedTuple

from planning.events.moves import MoveStep
from planning.models import Machine
from planning.schedule.forecast import Forecast, LateOrder, lateness
from planning.schedule.needs import Need, deadline
from planning.schedule.queues import MachineQueue, Queued, duration, next_minute
from planning.schedule.steps import Rehearsal, queue_of

# Every writer waits for the search, so it ends once it has timed this many setups. That takes about a second.
EFFORT = 60_000
# Setups that are split off are numbered from here downwards, clear of those of proposals.
FIRST_NEW_SETUP = -1

CanCut = Callable[[Queued, Machine], bool]


class Cure(NamedTuple):
    """Some steps, their cost, and the forecast after them."""

    steps: list[MoveStep]
    cost: Decimal
    forecast: Forecast


def makes_later(after: Mapping[str, LateOrder], before: Mapping[str, LateOrder]) -> list[str]:
    """The orders that are late only afterwards, or by more days."""
    return [key for key, order in after.items() if key not in before or order.days > before[key].days]


def find_cure(forecast: Forecast, can_cut: CanCut) -> Cure:
    """`can_cut` says whether a setup may be moved to, or within, a machine."""
    search, cure = _Search(can_cut), Cure([], Decimal(0), forecast)
    late = forecast.late()
    for order in list(late):
        if order not in late or search.effort > EFFORT:
            continue
        attempt = search.bring_forward(order, cure, late)
        if lateness(now_late := attempt.forecast.late()) < lateness(late):
            cure, late = attempt, now_late
    return cure


class _Search:
    def __init__(self, can_cut: CanCut) -> None:
        self.effort = 0
        self._can_cut = can_cut
        self._rehearsal = Rehearsal()
        self._numbers = count(FIRST_NEW_SETUP, -1)

    def bring_forward(self, order: str, cure: Cure, late: Mapping[str, LateOrder]) -> Cure:
        """Takes the best step for each of the order's late setups in turn, while one of them helps."""
        given_up: set[int] = set()
        while self.effort <= EFFORT:
            shares = [share for share in cure.forecast.late_shares() if share.need.order == order]
            share = next((share for share in shares if share.entry.setup not in given_up), None)
            if share is None:
                break
            best, least = None, (_overrun(cure.forecast, order), Decimal("-Infinity"), 0)
            for steps in self._ways(cure.forecast, share.entry, share.need):
                forecast, cost = self._rehearsal.after(cure.forecast, steps)
                self.effort += len(queue_of(forecast, steps[-1].setup).entries) + len(forecast.late_shares())
                rank = _overrun(forecast, order), cost, len(steps)
                if rank < least and not makes_later(forecast.late(), late):
                    best, least = Cure([*cure.steps, *steps], cure.cost + cost, forecast), rank
            if best is None:
                given_up.add(share.entry.setup)
            else:
                cure = best
        return cure

    def _ways(self, forecast: Forecast, entry: Queued, need: Need) -> Iterator[list[MoveStep]]:
        home, by = queue_of(forecast, entry.setup), deadline(need.due)
        if entry.pinned and not home.machine.retired:
            return
        for queue in forecast.queues.values():
            if queue.machine.retired or not self._can_cut(entry, queue.machine) or (queue is home and entry.started):
                continue
            for steps in self._turns(queue, entry, need.piece, by):
                yield steps
                if need.piece < entry.pieces and not entry.started and not home.machine.retired:
                    yield [self._split(entry, need.piece), *steps]  # only the urgent pieces go ahead
            if queue is not home and not home.machine.retired:
                yield from self._sharing(home, queue, entry, need)

    def _sharing(self, home: MachineQueue, other: MachineQueue, entry: Queued, need: Need) -> Iterator[list[MoveStep]]:
        """What its own machine cannot cut in time goes to another."""
        by = deadline(need.due)
        kept = _pieces_cut_by(home, entry, home.times()[entry.setup].resumes_at, by)
        if 0 < kept < need.piece:
            split = self._split(entry, kept)
            assert split.into is not None
            rest = Queued(split.into, entry.pieces - kept, need.due, cuts=entry.cuts, sku=entry.sku)
            for steps in self._turns(other, rest, need.piece - kept, by):
                yield [split, *steps]

    def _turns(self, queue: MachineQueue, entry: Queued, pieces: int, by: datetime) -> Iterator[list[MoveStep]]:
        """Ways to have so many of the entry's pieces cut on this machine by that time, or else as soon as can be."""
        code, times, entry = queue.machine.code, queue.times(), self._rehearsal.on(queue, entry)
        others = [other for other in queue.entries if other.setup != entry.setup]
        work = duration(queue.machine.pace(entry.book).minutes(pieces, entry.cuts))

        def fits_after(moment: datetime) -> bool:
            return queue.calendar.after(moment, work) <= by

        def ahead_of(index: int) -> MoveStep:
            before = others[index].setup if index < len(others) else None
            return MoveStep("move", entry.setup, machine=code, before=before)

        under_way = bool(others) and (others[0].started or times[others[0].setup].starts_at < queue.now)
        first = max([int(under_way), *(index + 1 for index, other in enumerate(others) if other.pinned)])
        last = bisect_left(others, True, key=lambda other: not fits_after(times[other.setup].ends_at))
        for index in dict.fromkeys((max(first, last), first, len(others))):
            yield [ahead_of(index)]

        if last < len(others) and last + 1 >= first and not others[last].pinned:
            blocker, resumes_at = others[last], times[others[last].setup].resumes_at
            pieces_of_it = range(1, blocker.pieces)
            most = bisect_left(
                pieces_of_it, True, key=lambda n: not fits_after(queue.piece_done(blocker, resumes_at, n))
            )
            least = _pieces_cut_by(queue, blocker, resumes_at, next_minute(queue.now)) + 1
            # Half way leaves the planner time to decide, and the order a margin.
            for kept in dict.fromkeys(((least + most + 1) // 2, most, least)):
                if least <= kept < blocker.pieces:
                    split = self._split(blocker, kept)
                    yield [split, MoveStep("move", entry.setup, machine=code, before=split.into)]

    def _split(self, entry: Queued, kept: int) -> MoveStep:
        return MoveStep("split", entry.setup, count=entry.pieces - kept, into=next(self._numbers))


def _pieces_cut_by(queue: MachineQueue, entry: Queued, resumes_at: datetime, moment: datetime) -> int:
    pieces = range(1, entry.pieces + 1)
    return bisect_left(pieces, True, key=lambda piece: queue.piece_done(entry, resumes_at, piece) > moment)


def _overrun(forecast: Forecast, order: str) -> tuple[int, timedelta]:
    """The order's stranded shares, and by how much the others miss its due date in all."""
    shares = [share for share in forecast.late_shares() if share.need.order == order]
    overruns = [share.ends_at - deadline(share.need.due) for share in shares if share.ends_at is not None]
    return len(shares) - len(overruns), sum(overruns, timedelta())
