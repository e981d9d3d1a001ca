"""One local search with a fixed number of patterns."""

from collections.abc import Iterable, Iterator
from itertools import combinations_with_replacement

import numpy as np

from ...budget import Budget
from ...chance import new_rng
from ...grid import Spot
from ..guillotine import PART, TURNED, X, Y
from ..order import LayoutRun
from .moves import REDUCED, REMEMBERED, new_ledger, reduce_redundancy, settle, slots_needed, try_basic, try_replacement
from .sequence_pair import KernelOrder, add_part, new_patterns, new_workspace
from .simplex import new_tableau

MOST_REMOVED = 2
PACKINGS_TRIED = 200
WORK_BETWEEN_CLOCKS = 20_000_000  # in cells of the tableau and of the tables of gaps


class Descent:
    """`rows` is the most parts that one pattern may hold."""

    def __init__(self, order: KernelOrder, rows: int, count: int, seed: int) -> None:
        types = len(order.demand)
        self._kernel_order, self._count = order, count
        self._patterns = new_patterns(slots_needed(count), types, rows)
        self._work = new_workspace(rows, new_rng(seed, count))
        self._current, self._trial = new_tableau(count, types), new_tableau(count, types)
        self._ledger = new_ledger(count, types)
        self._random = np.random.default_rng([seed, count])
        self._added_at_once = max(1, WORK_BETWEEN_CLOCKS // (rows * (self._current.cells.size + 10 * rows * rows)))

    @property
    def best_sheets(self) -> int:
        return int(self._ledger.best_sheets[0])

    def best_runs(self, stock: int) -> list[LayoutRun]:
        runs = []
        for slot, cuts in enumerate(self._ledger.best_cuts.tolist(), self._count):
            if cuts:
                rows = self._patterns.layouts[slot, : self._patterns.sizes[slot]].tolist()
                runs.append(
                    LayoutRun(stock, cuts, tuple(Spot(row[PART], row[X], row[Y], bool(row[TURNED])) for row in rows))
                )
        return runs

    def start(self, budget: Budget) -> bool:
        """Pack one of each part, by next fit in a random order, and go round again to fill the other patterns."""
        types = len(self._kernel_order.demand)
        slot = self._next_fit(self._random.permutation(types).tolist(), 0)
        if slot == self._count and not self._pack_tightly(budget):
            return False
        slot = int(np.count_nonzero(self._patterns.sizes[: self._count])) - 1
        while slot < self._count and not budget.spent:
            slot = self._next_fit(self._random.permutation(types).tolist(), slot)
        return self._settle() and bool(self._ledger.best_cuts.any())

    def _next_fit(self, parts: list[int], slot: int) -> int:
        for part in parts:
            while not add_part(self._kernel_order, self._patterns, slot, part, self._work):
                slot += 1
                if slot == self._count:
                    return slot
        return slot

    def _pack_tightly(self, budget: Budget) -> bool:
        """For when next fit needs too many patterns: first fit, largest first, then in roughly that order."""
        share = self._kernel_order.share
        for attempt in range(PACKINGS_TRIED):
            self._patterns.sizes[:] = self._patterns.counts[:] = 0
            noise = self._random.lognormal(0, 0.3 if attempt else 0, len(share))
            if self._first_fit(np.argsort(-share * noise, kind="stable").tolist()):
                return True
            if budget.spent:
                break
        return False

    def _first_fit(self, parts: list[int]) -> bool:
        slots = range(self._count)
        return all(
            any(add_part(self._kernel_order, self._patterns, slot, part, self._work) for slot in slots)
            for part in parts
        )

    def _settle(self) -> bool:
        return settle(self._kernel_order, self._patterns, self._current, self._ledger)

    def improve(self, enhanced: bool, budget: Budget) -> Iterator[None]:
        """Take the first better neighbour until there is none. Yields whenever the plan in whole sheets improves."""
        sheets, removed, failures, pattern = self.best_sheets, 0, 0, 0
        while removed <= MOST_REMOVED:
            moved = False
            for moved in self._neighbours(pattern, removed, enhanced):
                budget.tick()
                if self.best_sheets < sheets:
                    sheets = self.best_sheets
                    yield
                if budget.spent or (moved and not self._settle()):
                    return
                if moved:
                    break
            pattern, failures = (pattern + 1) % self._count, failures + 1
            if moved:
                removed = failures = 0
            elif failures == self._count:
                removed, failures = removed + 1, 0

    def _neighbours(self, pattern: int, removed: int, enhanced: bool) -> Iterator[bool]:
        """Try one batch of changes to the pattern after another, and say of each whether it made a move."""
        order, patterns, work, current, trial = (
            self._kernel_order,
            self._patterns,
            self._work,
            self._current,
            self._trial,
        )
        reduce_redundancy(patterns, current, work.rng, pattern, enhanced)
        if enhanced and (current.cuts[pattern] == 0 or patterns.sizes[REDUCED] <= removed):
            slots = np.arange(2 * self._count, (2 + REMEMBERED) * self._count)
            for slot in slots[patterns.counts[slots] @ self._prices() > 1].tolist():
                yield try_replacement(order, patterns, current, trial, self._ledger, pattern, slot)
            return
        dearest_first = np.argsort(-self._prices(), kind="stable")
        added = dearest_first[current.surplus[dearest_first] == 0]
        for parts in self._removals(removed):
            for first in range(0, len(added), self._added_at_once):
                batch = added[first : first + self._added_at_once]
                yield try_basic(order, patterns, work, current, trial, self._ledger, pattern, parts, batch, enhanced)

    def _prices(self) -> np.ndarray:
        return self._current.cells[-1, self._count + 1 : -1]

    def _removals(self, removed: int) -> Iterable[np.ndarray]:
        """The parts with most surplus go first, and among those with none the cheapest."""
        counts = self._patterns.counts[REDUCED]
        ranked = np.lexsort((self._prices(), -self._current.surplus))
        for parts in combinations_with_replacement(ranked[counts[ranked] > 0].tolist(), removed):
            if all(parts.count(part) <= counts[part] for part in parts):
                yield np.array(parts, np.int64)
