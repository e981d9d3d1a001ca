"""Layouts that together cut exactly the order, by depth-first search. A set of layouts is the bits of one integer."""

from bisect import bisect_right
from collections.abc import Iterator

import numpy as np

from ...budget import Budget
from ...kernels import Ints

# One iteration is about so many looks at a part's layouts, each the longer the more layouts there are.
LOOKS_PER_ITERATION, LAYOUTS_PER_LOOK = 4000, 1500


class Partition:
    """Layouts come in the order of their losses, of which a plan may have `allowance` in all.

    The caller may lower the allowance between plans. `exhausted` tells whether the search came to its end.
    """

    def __init__(self, stock: Ints, copies: Ints, losses: list[int], need: Ints, supply: Ints, allowance: int) -> None:
        self.allowance, self.exhausted = allowance, False
        self._stock, self._copies, self._losses = stock.tolist(), copies, losses
        self._left, self._supply = need.tolist(), supply.tolist()
        self._of_stock = [_as_bits(stock == kind) for kind in range(len(supply))]
        self._holding = [_as_bits(column > 0) for column in copies.T]
        # By part and by the copies still wanted, the layouts that hold no more than those.
        self._within = [[_as_bits(column <= left) for left in range(column.max(initial=0))] for column in copies.T]
        self._contents: dict[int, list[tuple[int, int]]] = {}
        self._looks, self._cut_short = 0, False

    def plans(self, budget: Budget) -> Iterator[list[int]]:
        """Each plan names a layout once for every time that it is cut."""
        in_stock = sum(layouts for layouts, supply in zip(self._of_stock, self._supply, strict=True) if supply)
        yield from self._complete([], in_stock, 0, budget)
        self.exhausted = not self._cut_short

    def _complete(self, chosen: list[int], usable: int, lost: int, budget: Budget) -> Iterator[list[int]]:
        wanted = [part for part, left in enumerate(self._left) if left]
        if not wanted:
            yield chosen
            return
        self._count_looks(len(wanted), budget)
        usable &= (1 << bisect_right(self._losses, self.allowance - lost)) - 1
        choices = min((usable & self._holding[part] for part in wanted), key=int.bit_count)
        while choices and not self._cut_short:
            bit = choices & -choices
            layout = bit.bit_length() - 1
            if lost + self._losses[layout] > self.allowance:
                return
            still_usable = self._cut(layout, 1, usable)
            yield from self._complete([*chosen, layout], still_usable, lost + self._losses[layout], budget)
            self._cut(layout, -1, 0)
            # Every plan with this layout has now been seen.
            choices, usable = choices ^ bit, usable ^ bit

    def _cut(self, layout: int, times: int, usable: int) -> int:
        """Gives the layouts that can still be cut afterwards."""
        if layout not in self._contents:
            self._contents[layout] = [pair for pair in enumerate(self._copies[layout].tolist()) if pair[1]]
        for part, copies in self._contents[layout]:
            self._left[part] -= times * copies
            if self._left[part] < len(self._within[part]):
                usable &= self._within[part][self._left[part]]
        stock = self._stock[layout]
        self._supply[stock] -= times
        return usable if self._supply[stock] else usable & ~self._of_stock[stock]

    def _count_looks(self, parts: int, budget: Budget) -> None:
        self._looks += parts * (1 + len(self._losses) // LAYOUTS_PER_LOOK)
        if self._looks >= LOOKS_PER_ITERATION:
            budget.tick(self._looks // LOOKS_PER_ITERATION)
            self._looks, self._cut_short = 0, budget.spent


def _as_bits(flags: np.ndarray) -> int:
    return int.from_bytes(np.packbits(flags, bitorder="little").tobytes(), "little")
