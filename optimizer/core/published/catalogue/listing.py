"""Lists the patterns of one size of stock, the ones with fewest parts first.

A set of parts can fit only if it does without any one of them, so each round extends the last round's patterns by
one part. A set is keyed by its counts, read as the digits of one number: the key of a union is the sum of the keys.
"""

from collections.abc import Iterator
from math import comb
from typing import NamedTuple

from ...budget import Budget
from ...errors import OutOfScopeError
from ...grid import Spot
from ..order import PaperOrder
from .blocks import Block, joined, spots_of
from .interlock import Interlock, UndecidedError

MOST_PART_TYPES = 500
SHARE_OF_TIME = 0.7
INTERLOCK_STEPS = 5_000  # for one set of parts
INTERLOCK_STEPS_IN_ALL = 200_000
FEWEST_THAT_INTERLOCK = 4


class StoppedError(Exception):
    """The caller asked for a stop before the list was whole."""


class PartSet(NamedTuple):
    """`counts` maps each part on the stock to its copies."""

    stock: int
    counts: dict[int, int]
    area: int
    blocks: list[Block]
    interlocked: tuple[Spot, ...] = ()


class PatternCatalogue:
    """`complete` is false when some set of parts was left out without proof that it does not fit."""

    def __init__(self, order: PaperOrder, stock: list[int], most: int, budget: Budget) -> None:
        order.require_at_most(MOST_PART_TYPES)
        self._order, self._most, self._whole = order, most, budget
        self._budget = Budget(SHARE_OF_TIME * budget.seconds_left)
        self._interlock_steps = INTERLOCK_STEPS_IN_ALL
        self.complete = True
        self.entries: list[PartSet] = []
        for size in stock:
            self._list(size)

    def _list(self, stock: int) -> None:
        order = self._order
        copies = {part: most for part in range(len(order.parts)) if (most := order.copies(part, stock))}
        if self._surely_fit(stock, list(copies)) > self._most:
            raise self._too_many()
        digits, value = {}, 1
        for part, most in copies.items():
            digits[part], value = value, value * (most + 1)
        latest = {0: PartSet(stock, {}, 0, [])}
        known, smallest_first, room = dict(latest), list(reversed(copies)), order.room(stock)
        for _ in range(order.knives):
            previous, latest = latest, {}
            for key, entry in previous.items():
                last = max(entry.counts, default=0)
                for part in smallest_first:
                    area = entry.area + order.areas[part]
                    if part < last or area > room:
                        break
                    larger = key + digits[part]
                    if entry.counts.get(part) == copies[part]:
                        continue
                    if any(larger - digits[other] not in known for other in entry.counts):
                        continue
                    counts = {**entry.counts, part: entry.counts.get(part, 0) + 1}
                    if laid_out := self._laid_out(PartSet(stock, counts, area, []), larger, digits, known):
                        known[larger] = latest[larger] = laid_out
                        self.entries.append(laid_out)
                    if len(self.entries) > self._most:
                        raise self._too_many()
            if not latest:
                break

    def spots(self, entry: PartSet) -> tuple[Spot, ...]:
        if not self._order.grid.sheets:
            return self._order.end_to_end(_spelled_out(entry))
        return entry.interlocked or spots_of(min(entry.blocks, key=lambda block: block.length * block.width))

    def _too_many(self) -> OutOfScopeError:
        cause = f"lists every pattern, and these parts make more than {self._most:,} (the option pattern_limit)"
        return self._order.refusal("parts", cause)

    def _surely_fit(self, stock: int, parts: list[int]) -> int:
        """A quick count from below: rule the stock into equal cells, and put any one small part in each."""
        order = self._order
        length, width = order.grid.stock[stock]
        most = cell_length = cell_width = 0
        for types, part in enumerate(reversed(parts), 1):
            along, across, _ = max(order.shapes(part, stock))
            cell_length, cell_width = max(cell_length, along), max(cell_width, across)
            columns, rows = length // cell_length, width // cell_width
            cells = max(columns, rows) if order.problem.max_stages == 1 else columns * rows
            most = max(most, sum(comb(types, taken) for taken in range(1, min(cells, types, order.knives) + 1)))
            if most > self._most:
                break
        return most

    def _laid_out(self, entry: PartSet, key: int, digits: dict[int, int], known: dict[int, PartSet]) -> PartSet | None:
        order, problem = self._order, self._order.problem
        self._keep_time()
        if not order.grid.sheets:
            return entry
        parts, sheet = _spelled_out(entry), order.grid.stock[entry.stock]
        if len(parts) == 1:
            shapes = order.shapes(parts[0], entry.stock)
            blocks = [Block(length, width, 0, 0, Spot(parts[0], 0, 0, turned)) for length, width, turned in shapes]
        else:
            blocks = joined(self._halves(entry, key, digits, known), sheet, problem.max_stages)
        if blocks:
            return entry._replace(blocks=blocks)
        if problem.cuts == "guillotine" or len(parts) < FEWEST_THAT_INTERLOCK:
            return None
        # Guillotine layouts come first: the slow search stops while there is still time to list them all.
        hurried = not self._whole.counted and self._budget.progress > 0.5
        steps = 0 if hurried else max(0, min(INTERLOCK_STEPS, self._interlock_steps))
        search = Interlock(sheet, {part: order.shapes(part, entry.stock) for part in entry.counts}, steps)
        try:
            spots = search.layout(parts)
        except UndecidedError:
            spots, self.complete = None, False
        self._interlock_steps -= steps - search.steps_left
        return entry._replace(interlocked=spots) if spots else None

    def _halves(
        self, entry: PartSet, key: int, digits: dict[int, int], known: dict[int, PartSet]
    ) -> Iterator[tuple[list[Block], list[Block]]]:
        subsets = [0]
        for part, count in entry.counts.items():
            subsets = [subset + taken * digits[part] for subset in subsets for taken in range(count + 1)]
        for tried, subset in enumerate(subsets[1 : (len(subsets) + 1) // 2], 1):
            if tried % 16 == 0:
                self._keep_time()
            yield known[subset].blocks, known[key - subset].blocks

    def _keep_time(self) -> None:
        if self._budget.spent:
            cause = f"lists every pattern, and had not finished when its time ended at {len(self.entries):,} of them"
            raise self._order.refusal("parts", cause, "a longer time limit, or auto")
        if self._whole.spent:
            raise StoppedError


def _spelled_out(entry: PartSet) -> tuple[int, ...]:
    return tuple(part for part, count in entry.counts.items() for _ in range(count))
