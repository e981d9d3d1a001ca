"""Puts layouts into a schedule by the days on which their parts are needed. The annealing starts from here."""

import heapq
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from math import ceil
from typing import NamedTuple

import numpy as np

from ..kernels import Ints
from . import arrays as at
from .register import Register

# Copies by part, under the day by which they are to be cut.
Needs = Mapping[int, Mapping[int, int]]


class Lot(NamedTuple):
    """Pieces of a layout that are cut together."""

    day: int
    layout: int
    pieces: int


def needs_of(register: Register, material: int) -> Needs:
    needs: dict[int, Counter[int]] = defaultdict(Counter)
    for part, _, quantity, _, target in register.claims_of(material).tolist():
        needs[target][part] += quantity
    return needs


def lots_of(register: Register, counts: Mapping[int, int], needs: Needs, *, split: bool) -> list[Lot]:
    """Day by day, takes the layouts that cut most of what is needed. With `split` it takes no more pieces than that."""
    left, copies = dict(counts), {layout: register.cuttings[layout].copies for layout in counts}
    holders = defaultdict(list)
    for layout, parts in copies.items():
        for part in parts:
            holders[part].append(layout)
    seconds = register.arrays.part_seconds
    missing: Counter[int] = Counter()
    taken: Counter[tuple[int, int]] = Counter()

    def usefulness(layout: int) -> float:
        pieces = 1 if split else left[layout]
        return sum(max(0, min(n, missing[part] / pieces)) * seconds[part] for part, n in copies[layout].items())

    for day in sorted(needs):
        missing.update(needs[day])
        for part in needs[day]:
            for layout in _most_useful_first(holders[part], usefulness, left):
                if missing[part] <= 0:
                    break
                pieces = min(left[layout], ceil(missing[part] / copies[layout][part])) if split else left[layout]
                left[layout] -= pieces
                taken[day, layout] += pieces
                missing.subtract({held: n * pieces for held, n in copies[layout].items()})
    lots = [Lot(day, layout, pieces) for (day, layout), pieces in taken.items()]
    return lots + [Lot(at.NEVER, layout, pieces) for layout, pieces in left.items() if pieces]


def _most_useful_first(
    layouts: list[int], usefulness: Callable[[int], float], left: Mapping[int, int]
) -> Iterator[int]:
    """Each time, the most useful layout with pieces left. Usefulness only falls, so just the top one is judged anew."""
    ranked = sorted((-usefulness(layout), place) for place, layout in enumerate(layouts) if left[layout])
    while ranked:
        place = ranked[0][1]
        layout = layouts[place]
        if not left[layout]:
            heapq.heappop(ranked)
        elif (rank := (-usefulness(layout), place)) != ranked[0]:
            heapq.heapreplace(ranked, rank)
        else:
            yield layout


def in_sequence(lots: Iterable[Lot], counts: Mapping[int, int]) -> list[Lot]:
    """The whole layouts in the order of `counts`, each as urgent as any that must wait for it."""
    days, day, ordered = {lot.layout: lot.day for lot in lots}, at.NEVER, []
    for layout in reversed(list(counts)):
        day = min(day, days[layout])
        ordered.append(Lot(day, layout, counts[layout]))
    return ordered[::-1]


def queued(register: Register, rows: Ints, lots: Iterable[Lot], *, thrifty: bool = False) -> Ints:
    """Adds the lots to played rows. Each goes behind all that is as urgent, on the machine that does it best.

    A lot that no machine can finish on its day is shared among them, unless `thrifty` puts cost before the day.
    """
    shop = register.arrays
    later = np.argsort(rows[shop.frozen :, at.FIRST_DAY], kind="stable") + shop.frozen
    rows = np.concatenate([rows[: shop.frozen], rows[later]])
    queues = [_MachineLine(register, rows, machine) for machine in range(len(register.machines))]
    added, places = [], []
    homes: dict[int, int] = {}
    for day, layout, pieces in sorted(lots, key=lambda lot: lot.day):
        cutting = register.cuttings[layout]
        able = [queue for queue in queues if shop.terms[layout, queue.machine, at.BOOK]]
        if cutting.material in homes:
            able = [queues[homes[cutting.material]]]
        elif thrifty:
            costs = [queue.verdict(day, layout, pieces)[1] for queue in able]
            able = [queue for queue, cost in zip(able, costs, strict=True) if cost == min(costs)]
        while pieces:
            queue = min(able, key=lambda queue: queue.verdict(day, layout, pieces)) if able[1:] else able[0]
            count = pieces
            if not shop.movable[cutting.material]:
                homes[cutting.material] = queue.machine
            elif len(able) > 1 and not thrifty and queue.verdict(day, layout, pieces)[0]:
                count = min(pieces, queue.pieces_in_time(day, layout)) or pieces
                able.remove(queue)
            places.append(queue.take(day, layout, count))
            added.append((layout, count, queue.machine, day, 0))
            pieces -= count
    return np.insert(rows, places, added, axis=0) if added else rows


class _MachineLine:
    """One machine's queue, while lots are added to it in the order of their days."""

    def __init__(self, register: Register, rows: Ints, machine: int) -> None:
        self._shop, self.machine = register.arrays, machine
        own = np.flatnonzero(rows[:, at.MACHINE] == machine)
        terms = self._shop.terms[rows[own, at.LAYOUT], machine]
        books = np.ceil(rows[own, at.COUNT] / terms[:, at.BOOK])
        self._starts = np.append(0, np.cumsum(terms[:, at.SETUP_SECONDS] + books * terms[:, at.BOOK_SECONDS]))
        urgency = np.where(own < self._shop.frozen, -at.NEVER, rows[own, at.URGENCY])
        self._most_urgent_from = np.minimum.accumulate(urgency[::-1])[::-1]
        self._places = np.append(own, len(rows))
        self._added_seconds = 0.0
        self._materials = set(self._shop.layouts[rows[own, at.LAYOUT], at.MATERIAL].tolist())

    def verdict(self, day: int, layout: int, pieces: int) -> tuple[int, float, float]:
        """The days by which the lot would miss its day, its cost, and what it would add to the load."""
        shop, terms = self._shop, self._shop.terms[layout, self.machine]
        seconds = self._seconds(layout, pieces)
        ends = self._start(day) + seconds
        cost = terms[at.SETUP_COST] + ceil(pieces / terms[at.BOOK]) * terms[at.BOOK_COST]
        waits = shop.opens_in[self.machine] + shop.stretch[self.machine] * (ends - seconds / 2)
        last_day = int(shop.worked_by[self.machine].searchsorted(ends))
        load = (seconds + 1) * waits
        if shop.layouts[layout, at.MATERIAL] not in self._materials:
            load += at.LOAD_OF_ANOTHER_MACHINE
        return max(0, last_day - day), cost + pieces * terms[at.PIECE_COST], load

    def pieces_in_time(self, day: int, layout: int) -> int:
        worked_by, terms = self._shop.worked_by[self.machine], self._shop.terms[layout, self.machine]
        if not 0 <= day < len(worked_by) or not terms[at.BOOK_SECONDS]:
            return 0
        seconds = worked_by[day] - self._start(day) - terms[at.SETUP_SECONDS]
        return max(0, int(seconds // terms[at.BOOK_SECONDS] * terms[at.BOOK]))

    def take(self, day: int, layout: int, pieces: int) -> int:
        """Gives the row before which the lot goes."""
        self._added_seconds += self._seconds(layout, pieces)
        self._materials.add(self._shop.layouts[layout, at.MATERIAL])
        return self._places[self._turn(day)]

    def _turn(self, day: int) -> int:
        return int(self._most_urgent_from.searchsorted(day, side="right"))

    def _start(self, day: int) -> float:
        return self._starts[self._turn(day)] + self._added_seconds

    def _seconds(self, layout: int, pieces: int) -> float:
        terms = self._shop.terms[layout, self.machine]
        return terms[at.SETUP_SECONDS] + ceil(pieces / terms[at.BOOK]) * terms[at.BOOK_SECONDS]
