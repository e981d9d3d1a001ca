"""A problem as the papers see it: the parts worth cutting, largest first, and the stock that can hold them."""

from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from math import prod

import numpy as np

from ..budget import Budget
from ..errors import OutOfScopeError
from ..exact import exactly
from ..grid import Grid, Spot
from ..limits import MAX_PART_TYPES, MAX_PARTS_ON_ONE_PIECE
from ..problem import Problem
from .scope import refusal, require_no_shop_rules

# What it takes to turn one placement into exact sizes and cuts, and to verify it.
FINISHING_SECONDS = {"bars": 25e-6, "sheets": 200e-6}


@dataclass(frozen=True)
class LayoutRun:
    """One layout, cut `count` times. Its spots number the parts as the PaperOrder does."""

    stock: int
    count: int
    spots: tuple[Spot, ...]


class PaperOrder:
    """A method numbers parts by their place in `parts`, and stock as the problem does. Sizes are the grid's.

    Parts that fit no stock are left out here, and become the plan's shortages.
    """

    def __init__(self, algorithm: str, problem: Problem, most_part_types: int = MAX_PART_TYPES) -> None:
        require_no_shop_rules(algorithm, problem)
        self.algorithm, self.problem, self.grid = algorithm, problem, Grid(problem)
        grid = self.grid
        wanted = [index for index in range(len(problem.parts)) if self._is_wanted(index)]
        lengths, widths = np.array([grid.parts[index] for index in wanted], np.int64).reshape(-1, 2).T
        turns = np.array([len(grid.shapes(index)) > 1 for index in wanted], bool)
        placeable = np.zeros(len(wanted), bool)
        self._types_held: dict[int, int] = {}
        for stock, (length, width) in enumerate(grid.stock):
            fits = (lengths <= length) & (widths <= width) | turns & (widths <= length) & (lengths <= width)
            if problem.stock[stock].quantity != 0 and fits.any():
                self._types_held[stock] = int(fits.sum())
                placeable |= fits
        self.stock = list(self._types_held)
        self.parts = [index for index, fits in zip(wanted, placeable, strict=True) if fits]
        self.parts.sort(key=lambda index: -prod(grid.parts[index]))
        self.sizes = [grid.parts[index] for index in self.parts]
        self.areas = [length * width for length, width in self.sizes]
        self.demand = [problem.parts[index].quantity for index in self.parts]
        self.most = [problem.most_of(problem.parts[index]) for index in self.parts]
        self.knives = min(problem.max_parts_per_pattern or MAX_PARTS_ON_ONE_PIECE, MAX_PARTS_ON_ONE_PIECE)
        self.all_placeable = sum(self.demand) == sum(part.quantity for part in problem.parts)
        self.require_at_most(most_part_types)

    def _is_wanted(self, index: int) -> bool:
        part = self.problem.parts[index]
        earns = self.problem.objective == "max_value" and part.value > 0 and self.problem.most_of(part) != 0
        return part.quantity > 0 or earns

    def refusal(self, field: str, cause: str, others: str = "auto") -> OutOfScopeError:
        return refusal(self.algorithm, field, cause, others)

    def require_at_most(self, part_types: int) -> None:
        if len(self.parts) > part_types:
            raise self.refusal("parts", f"takes at most {part_types:,} part types, not {len(self.parts):,}")

    def room(self, stock: int) -> int:
        length, width = self.grid.stock[stock]
        return length * width

    def shapes(self, part: int, stock: int) -> list[tuple[int, int, bool]]:
        """The ways in which the part fits on the stock."""
        length, width = self.grid.stock[stock]
        shapes = self.grid.shapes(self.parts[part])
        return [(along, across, turned) for along, across, turned in shapes if along <= length and across <= width]

    def copies(self, part: int, stock: int) -> int:
        """The most copies that are of any use on one piece."""
        useful = self.most[part] if self.problem.objective == "max_value" else self.demand[part]
        fitting = min(self.knives, self.room(stock) // self.areas[part]) if self.shapes(part, stock) else 0
        return fitting if useful is None else min(useful, fitting)

    @cached_property
    def material(self) -> int:
        return sum(area * demand for area, demand in zip(self.areas, self.demand, strict=True))

    def fewest_pieces(self, stock: int) -> int:
        """The pieces that the parts would fill with no waste at all."""
        return -(-self.material // self.room(stock))

    def one_size(self) -> int:
        """For methods that know one size of stock: of those that hold the whole order, the best value for money."""
        stock = self.problem.stock
        holding = [index for index, types in self._types_held.items() if types == len(self.parts)]
        if not holding:
            raise self.refusal("stock", "cuts from one size, and no single size holds every part")

        def rank(index: int) -> tuple[bool, Fraction]:
            quantity, needed = stock[index].quantity, self.fewest_pieces(index)
            return quantity is not None and quantity < needed, Fraction(stock[index].price) * needed

        chosen = min(holding, key=rank)
        if rank(chosen)[0]:
            cause = f"cannot ration stock: the order needs {self.fewest_pieces(chosen):,} pieces or more of one size"
            raise self.refusal(f"stock[{chosen}].quantity", cause)
        return chosen

    @exactly
    def cost_bound(self, pieces: int) -> Decimal | None:
        """The cost of this many pieces in one setup. None if other sizes, or shortages, could make a plan cheaper."""
        if len(self.stock) > 1 or not self.all_placeable:
            return None
        return pieces * self.problem.stock[self.stock[0]].price + self.problem.setup_cost

    def end_to_end(self, parts: Iterable[int]) -> tuple[Spot, ...]:
        """The parts along a bar, longest first."""
        spots, x = [], 0
        for part in sorted(parts):
            spots.append(Spot(part, x))
            length, _ = self.sizes[part]
            x += length
        return tuple(spots)

    def finishing_seconds(self, placements: int) -> float:
        return placements * FINISHING_SECONDS[self.problem.kind]

    def search_budget(self, budget: Budget, placements: int) -> Budget:
        """What is left for the search once time is set aside to write out this many placements."""
        left = budget.seconds_left - self.finishing_seconds(placements)
        if left < -0.1:
            raise self.refusal("time_limit", "cannot lay out an order of this size in that time", "a longer limit")
        iterations = budget.iterations - budget.iterations_done if budget.counted else None
        return Budget(max(left, budget.seconds_left / 4), iterations, whole=budget)
