"""A problem translated for the search, and the rule by which its plans are compared."""

from __future__ import annotations

from copy import copy
from decimal import Decimal
from typing import NamedTuple

import numpy as np

from ...exact import WIDE, ZERO, whole_units
from ...grid import Grid
from ...kernels import Floats, Ints
from ...layout import MAX_LEVEL, GridRules
from ...problem import Part, Problem
from .order import PLENTY, GridOrder
from .plan import GridPlan

# Free stock still gets a price by its size, so that the search does not squander it.
LEAST_PRICE = 1e-3
TIE_BREAKING_SETUP = 1e-7
# Stock that holds less than a third of the order is not its main stock.
MAIN_STOCK_ONE_IN = 3


class Rank(NamedTuple):
    """Lower is better."""

    excess_patterns: int
    short: tuple[Decimal | int, ...]  # the size of the required parts, by precedence, and then the value
    cost: int
    patterns: int
    spread_waste: float


class Task:
    """Holds only the parts that are wanted and fit, and the stock that is there.

    Under max_value every piece that may be cut is wanted, and those that are not cut are a shortage of the last
    precedence, weighed by value. The most valuable plan is then the one that is least short.
    """

    def __init__(self, problem: Problem) -> None:
        self.problem, self.grid = problem, Grid(problem)
        self.maximising = problem.objective == "max_value"
        self.stock_index = self._useful_stock()
        prices = [problem.stock[stock].price for stock in self.stock_index]
        self.money_unit, (self.setup_units, *self.price_units) = whole_units([problem.setup_cost, *prices])
        self.money_scale = max(self.price_units, default=0) or self.setup_units or 1
        self.part_index = self._wanted_parts()
        parts = [problem.parts[part] for part in self.part_index]
        self.sizes = [self.grid.parts[part] for part in self.part_index]
        self.value_unit, self.value_units = whole_units([part.value if self.maximising else ZERO for part in parts])
        if parts:
            self.order = self._order(parts)

    def _useful_stock(self) -> list[int]:
        stock, sizes = self.problem.stock, self.grid.stock
        useful = [index for index, (a, b) in enumerate(sizes) if a * b and stock[index].quantity != 0]

        load = sum(a * b * part.quantity for (a, b), part in zip(self.grid.parts, self.problem.parts, strict=True))

        def economy(index: int) -> tuple[bool, float, int]:
            """The first stock sets the search's scale, so remnants and other scarce stock go last, however cheap."""
            size = sizes[index][0] * sizes[index][1]
            minor = size * (stock[index].quantity or PLENTY) * MAIN_STOCK_ONE_IN < load
            return minor, float(stock[index].price) / size, -size

        return sorted(useful, key=economy)

    def _wanted_parts(self) -> list[int]:
        parts, grid = self.problem.parts, self.grid
        # Enough to try the stock that no other holds.
        largest: list[int] = []
        for stock in sorted(self.stock_index, key=lambda stock: grid.stock[stock], reverse=True):
            if not largest or grid.stock[stock][1] > grid.stock[largest[-1]][1]:
                largest.append(stock)
        fitting = [part for part in range(len(parts)) if any(grid.fits(part, stock) for stock in largest)]
        return sorted((part for part in fitting if self._need(part)), key=lambda part: -parts[part].priority)

    def _need(self, index: int) -> int:
        part = self.problem.parts[index]
        if not (self.maximising and part.value):
            return part.quantity
        return max(part.quantity, min(self._most_that_fit(index), _or_plenty(self.problem.most_of(part))))

    def _most_that_fit(self, part: int) -> int:
        length, width = self.grid.parts[part]
        rooms = [(self.grid.stock[stock], self.problem.stock[stock].quantity or 0) for stock in self.stock_index]
        knives = self.problem.max_parts_per_pattern or PLENTY
        return sum(min(knives, a * b // (length * width)) * quantity for (a, b), quantity in rooms)

    def _order(self, parts: list[Part]) -> GridOrder:
        problem, grid = self.problem, self.grid
        length, width = np.array(self.sizes, np.int64).T.copy()
        stock_length, stock_width = np.array([grid.stock[stock] for stock in self.stock_index], np.int64).T.copy()
        size, stock_size = length * width.astype(float), stock_length * stock_width.astype(float)
        need = np.array([self._need(part) for part in self.part_index], np.int64)
        worth = np.array([float(part.length) * float(part.width or 1) for part in parts])
        price = np.array([units / self.money_scale for units in self.price_units])
        return GridOrder(
            length=length,
            width=width,
            turns=np.array([len(grid.shapes(part)) - 1 for part in self.part_index], np.int64),
            required=np.array([part.quantity for part in parts], np.int64),
            need=need,
            most=np.array([_or_plenty(problem.most_of(part)) for part in parts], np.int64),
            precedence=np.unique([-part.priority for part in parts], return_inverse=True)[1].astype(np.int64),
            size=size,
            worth=worth / worth.max(),
            value=np.array(self.value_units, float) / max(1, *self.value_units),
            stock_length=stock_length,
            stock_width=stock_width,
            stock_size=stock_size,
            supply=np.array([_or_plenty(problem.stock[stock].quantity) for stock in self.stock_index], np.int64),
            price=np.where(price > 0, price, LEAST_PRICE * stock_size / stock_size.max()),
            setup=max(self.setup_units / self.money_scale, TIE_BREAKING_SETUP),
            max_patterns=problem.max_patterns or PLENTY,
            rules=GridRules(
                knives=min(problem.max_parts_per_pattern or PLENTY, _most_on_one_piece(size, need, stock_size.max())),
                stages=min(problem.max_stages or MAX_LEVEL, MAX_LEVEL - 2) if grid.sheets else 1,
            ),
        )

    def varied(self, order: GridOrder, setup_units: int | None = None) -> Task:
        """The same parts and stock under other quantities or setup rules."""
        task = copy(self)
        task.order, task.setup_units = order, self.setup_units if setup_units is None else setup_units
        return task

    @property
    def value_of_everything(self) -> int:
        return sum(units * need for units, need in zip(self.value_units, self.order.need.tolist(), strict=True))

    def cost_units(self, plan: GridPlan) -> int:
        used = zip(self.price_units, plan.used(self.order).tolist(), strict=True)
        return sum(price * pieces for price, pieces in used) + self.setup_units * len(plan)

    def rank(self, plan: GridPlan) -> Rank:
        order = self.order
        made = plan.made(order)
        short: list[Decimal | int] = [0] * (int(order.precedence[-1]) + 2)
        for part in np.flatnonzero(made < order.need).tolist():
            size, precedence = self.problem.parts[self.part_index[part]].size, order.precedence[part]
            short[precedence] = WIDE.fma(size, max(0, int(order.required[part] - made[part])), short[precedence])
            short[-1] += self.value_units[part] * int(order.need[part] - made[part])
        fullness = plan.total(order.size) / order.stock_size[plan.stock]
        excess = max(0, len(plan) - order.max_patterns)
        return Rank(excess, tuple(short), self.cost_units(plan), len(plan), -round(float(plan.count @ fullness**2), 9))

    @property
    def prices_by_size(self) -> Floats:
        """Each part's share of the most economical stock."""
        return self.order.size * (self.order.price[0] / self.order.stock_size[0])


def _or_plenty(limit: int | None) -> int:
    return PLENTY if limit is None else limit


def _most_on_one_piece(size: Floats, need: Ints, room: float) -> int:
    smallest_first = size.argsort()
    size, need = size[smallest_first], need[smallest_first]
    left = room * (1 + 1e-9) - ((size * need).cumsum() - size * need)
    return max(1, int(np.minimum(need, np.maximum(0, left) // size).sum()))
