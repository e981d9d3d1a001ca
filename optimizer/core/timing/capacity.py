"""A rough sum of the work against the machines' days: which orders to give up, and which dates can share a batch."""

from collections.abc import Mapping, Sequence
from heapq import heappop, heappush

import numpy as np

from ..kernels import Floats, Ints
from . import arrays as at
from .register import Register

GIVING_UP_MORE = (1.0, 1.2, 1.5, 2.2)


class RoughLoad:
    """Each material's work is spread over its machines, by how much each can do."""

    def __init__(self, register: Register, counts: Sequence[Mapping[int, int]], approved: Ints) -> None:
        """`counts` gives each material's pieces by layout, and `approved` the played rows of the approved work."""
        shop = self._shop = register.arrays
        machines, days = shop.worked_by.shape
        per_copy = np.zeros((len(shop.part_seconds), machines))
        for material, pieces in enumerate(counts):
            self._share_out(register, material, pieces, per_copy)
        self._by_claim = per_copy[shop.claims[:, at.CLAIM_PART]] * shop.claims[:, [at.QUANTITY]]

        taken = np.zeros((machines, days))
        for row, (layout, _, machine, urgency, _) in enumerate(approved.tolist()):
            day = 0 if row < shop.frozen else min(days - 1, max(0, urgency))
            taken[machine, day] += shop.terms[layout, machine, at.BOOK_SECONDS]
        self._free = np.maximum(0, _least_from_here(shop.worked_by - taken.cumsum(axis=1)))

    def _share_out(self, register: Register, material: int, counts: Mapping[int, int], per_copy: Floats) -> None:
        """Fills in the seconds that one copy of each of the material's parts takes on each machine."""
        shop, rules = self._shop, register.cuttings[next(iter(counts))].rules
        terms, pieces = shop.terms[list(counts)], np.array(list(counts.values()))[:, None]
        books = np.ceil(pieces / np.maximum(1, terms[:, :, at.BOOK]))
        alone = (terms[:, :, at.SETUP_SECONDS] + books * terms[:, :, at.BOOK_SECONDS]).sum(axis=0) + 1
        able = terms[:, :, at.BOOK].all(axis=0)
        rates = able * (shop.worked_by[:, -1] + 1) / alone
        sizes = {
            register.parts[material][part.id]: float(part.size) for part in register.problem(material, rules).parts
        }
        cut = sum(sizes[part] * n * counts[one] for one in counts for part, n in register.cuttings[one].copies.items())
        for part, size in sizes.items():
            per_copy[part] = alone * rates / rates.sum() * size / cut
            shop.part_seconds[part] = alone[able].min() * size / cut

    def fits(self) -> bool:
        """Whether every order could be on time, if dates cost no further setups or stock."""
        shop = self._shop
        due = shop.due[shop.claims[:, at.ORDER]]
        return bool((self._days_done(self.due_days(), 1.0) <= due).all())

    def due_days(self) -> Ints:
        """By claim."""
        return _in_turn(self._shop.claims, self._shop.due[self._shop.claims[:, at.ORDER]])

    def best_targets(self, caution: float) -> Ints:
        """By claim, the day to aim for if all work takes `caution` times as long as in the blind plans.

        Giving up an order frees none of the parts that later orders share with it, so it can pay to give up more.
        """
        choices = [self.due_days(), *(self._giving_up(caution * more) for more in GIVING_UP_MORE)]
        return min(choices, key=lambda targets: self._lateness(targets, caution))

    def _days_done(self, targets: Ints, caution: float) -> Ints:
        """By claim, if the work is done in the order of the targets."""
        sequence = np.argsort(targets, kind="stable")
        loads, done = self._by_claim[sequence] * caution, np.zeros(len(targets), np.int64)
        for free, own in zip(self._free, loads.T, strict=True):
            done[sequence] = np.maximum(done[sequence], free.searchsorted(own.cumsum()) * (own > 0))
        return done

    def _lateness(self, targets: Ints, caution: float) -> tuple[int, int]:
        ends = self._shop.due.copy()
        np.maximum.at(ends, self._shop.claims[:, at.ORDER], self._days_done(targets, caution))
        days_late = ends - self._shop.due
        return int(np.count_nonzero(days_late)), int(days_late.sum())

    def _giving_up(self, caution: float) -> Ints:
        """Moore and Hodgson's rule: go through the orders by due date, and whenever a machine overflows, give up the
        largest so far. Those then get the first day with room for them, smallest first.
        """
        shop, days = self._shop, self._free.shape[1]
        loads = np.zeros((len(shop.due), len(self._free)))
        np.add.at(loads, shop.claims[:, at.ORDER], self._by_claim * caution)
        planned = np.flatnonzero(loads.any(axis=1) & (shop.due < days))
        kept = np.zeros(len(shop.due), bool)
        total = np.zeros(len(self._free))
        largest: list[list[tuple[float, int]]] = [[] for _ in total]
        for order in planned[np.argsort(shop.due[planned], kind="stable")].tolist():
            if shop.due[order] < 0:
                continue
            kept[order] = True
            total += loads[order]
            for machine in np.flatnonzero(loads[order]).tolist():
                heappush(largest[machine], (-loads[order, machine], order))
            for machine in np.flatnonzero(loads[order]).tolist():
                while largest[machine] and total[machine] > self._free[machine, shop.due[order]]:
                    _, dropped = heappop(largest[machine])
                    total -= loads[dropped] * kept[dropped]
                    kept[dropped] = False

        taken = np.zeros_like(self._free)
        np.add.at(taken.T, shop.due[kept], loads[kept])
        room = _least_from_here(self._free - taken.cumsum(axis=1))
        day_of, given_up = shop.due.copy(), planned[~kept[planned]]
        for order in given_up[np.argsort(loads[given_up].sum(axis=1), kind="stable")].tolist():
            used = np.flatnonzero(loads[order])
            day = int((room[used] < loads[order, used, None]).any(axis=0).sum())
            day_of[order] = day = max(day, shop.due[order])
            room[used, day:] -= loads[order, used, None]
            room[used] = _least_from_here(room[used])
        return _in_turn(shop.claims, day_of[shop.claims[:, at.ORDER]])

    def batch_days(self, caution: float) -> list[int]:
        """The last target of each batch. A batch takes in later targets while all of it can be cut by its first."""
        targets, days = self._shop.claims[:, at.TARGET], self._free.shape[1]
        dates, date_of = np.unique(targets, return_inverse=True)
        loads = np.zeros((len(dates), len(self._free)))
        np.add.at(loads, date_of, self._by_claim * caution)
        lasts: list[int] = []
        first = 0
        for date, total in zip(dates.tolist(), loads.cumsum(axis=0), strict=True):
            if lasts and (first >= days or (total <= self._free[:, max(0, first)]).all()):
                lasts[-1] = date
            else:
                lasts.append(date)
                first = date
        return lasts


def _in_turn(claims: Ints, days: Ints) -> Ints:
    """A part goes to its claims in turn, so each is needed as early as any that is behind it."""
    parts, needed = claims[:, at.CLAIM_PART].tolist(), days.tolist()
    for claim in range(len(parts) - 2, -1, -1):
        if parts[claim] == parts[claim + 1]:
            needed[claim] = min(needed[claim], needed[claim + 1])
    return np.array(needed, np.int64)


def _least_from_here(by_day: Floats) -> Floats:
    return np.minimum.accumulate(by_day[:, ::-1], axis=1)[:, ::-1].copy()
