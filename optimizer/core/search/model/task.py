"""A problem translated for the search, and the rule by which its plans are compared."""

from __future__ import annotations

from copy import copy
from decimal import Decimal
from typing import NamedTuple

import numpy as np

from ...exact import WIDE, ZERO, whole_units
from ...grid import Grid
from ...kernels import Floats, Ints
from ...problem import Problem
from ..rules.review import cost_of_sawing, mended, waste_over_limit
from ..rules.stacks import in_cutting_order
from . import shop
from .blocks import PartBlock, blocks_of
from .order import PLENTY, GridOrder
from .plan import GridPlan
from .prices import steering_prices
from .surplus import within_limits

# Free stock still gets a price by its size, so that the search does not squander it.
LEAST_PRICE = 1e-3
TIE_BREAKING_SETUP = 1e-7
# Stock that holds less than a third of the order is not its main stock.
MAIN_STOCK_ONE_IN = 3
# The cost of sawing is a float. Rounded to this many places of the dearest stock, equal costs compare as equal.
COST_PLACES = 9
BY_PART = ("length", "width", "turns", "required", "need", "most", "precedence", "size", "worth", "value", "blocks")


class Rank(NamedTuple):
    """Lower is better."""

    excess_patterns: int
    short: tuple[Decimal | int, ...]  # the size of the required parts, by precedence, and then the value
    over_waste: int  # by how much all bars together pass max_waste
    cost: int | float  # in the task's units of money, and whole unless cuts or remnants are priced
    patterns: int
    spread_waste: float

    @property
    def breaks_limits(self) -> bool:
        return bool(self.excess_patterns or self.over_waste)

    def no_worse_than(self, other: Rank) -> bool:
        """In all that is not a tie."""
        mine, theirs = ((rank.excess_patterns, rank.short, rank.over_waste, rank.cost) for rank in (self, other))
        return mine <= theirs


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
        self._steering_units = steering_prices(self.price_units, self.setup_units)
        self.money_scale = max(self._steering_units, default=0) or self.setup_units or 1
        self.parts = self._wanted_parts()
        self.sizes = [part.extents() for part in self.parts]
        # Other parts might lie beside the narrower members of such a group, which the search never tries.
        self.uneven_groups = any(part.extents() != part.extents(narrowest=True) for part in self.parts)
        self.value_unit, self.value_units = whole_units(
            [part.value if self.maximising else ZERO for part in self.parts]
        )
        if self.parts:
            self.order = self._order()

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

    def _wanted_parts(self) -> list[PartBlock]:
        grid = self.grid
        # Enough to try the stock that no other holds.
        largest: list[int] = []
        for stock in sorted(self.stock_index, key=lambda stock: grid.stock[stock], reverse=True):
            if not largest or grid.stock[stock][1] > grid.stock[largest[-1]][1]:
                largest.append(stock)
        fitting = [part for part in blocks_of(grid) if any(part.fits(*grid.stock[stock]) for stock in largest)]
        return sorted((part for part in fitting if self._need(part)), key=lambda part: -part.priority)

    def _need(self, part: PartBlock) -> int:
        if not (self.maximising and part.value):
            return part.quantity
        return max(part.quantity, min(self._most_that_fit(part), part.most))

    def _most_that_fit(self, part: PartBlock) -> int:
        length, width = part.extents(narrowest=True)
        rooms = [(self.grid.stock[stock], self.problem.stock[stock].quantity or 0) for stock in self.stock_index]
        knives = self.problem.max_parts_per_pattern or PLENTY
        return sum(min(knives, a * b // (length * width)) * quantity for (a, b), quantity in rooms)

    def _order(self) -> GridOrder:
        problem, grid, parts = self.problem, self.grid, self.parts
        stock = [problem.stock[index] for index in self.stock_index]
        length, width = np.array(self.sizes, np.int64).T.copy()
        stock_length, stock_width = np.array([grid.stock[index] for index in self.stock_index], np.int64).T.copy()
        size, stock_size = length * width.astype(float), stock_length * stock_width.astype(float)
        need = np.array([self._need(part) for part in parts], np.int64)
        most = np.array([part.most for part in parts], np.int64)
        worth = np.array([float(part.size) for part in parts])
        price = np.array([units / self.money_scale for units in self._steering_units])
        # Only max_waste makes it worth putting more on a piece than is needed.
        useful = need if problem.max_waste is None else np.minimum(most, stock_length.max() // length)
        defects, first_defect = shop.defect_tables(grid, stock)
        return GridOrder(
            length=length,
            width=width,
            turns=np.array([part.turns for part in parts], np.int64),
            required=np.array([part.quantity for part in parts], np.int64),
            need=need,
            most=most,
            precedence=np.unique([-part.priority for part in parts], return_inverse=True)[1].astype(np.int64),
            size=size,
            worth=worth / worth.max(),
            value=np.array(self.value_units, float) / max(1, *self.value_units),
            stock_length=stock_length,
            stock_width=stock_width,
            stock_size=stock_size,
            supply=np.array([PLENTY if piece.quantity is None else piece.quantity for piece in stock], np.int64),
            price=np.where(price > 0, price, LEAST_PRICE * stock_size / stock_size.max()),
            setup=max(self.setup_units / self.money_scale, TIE_BREAKING_SETUP),
            max_patterns=problem.max_patterns or PLENTY,
            rules=shop.rules_of(grid, stock, _most_on_one_piece(size, useful, stock_size.max())),
            tariff=shop.tariff_of(grid, WIDE.multiply(self.money_unit, self.money_scale)),
            blocks=shop.block_table(parts),
            blanks=shop.blank_table(grid, stock, np.array([units / self.money_scale for units in self.price_units])),
            least_fill=shop.least_fills(grid, stock),
            first_defect=first_defect,
            defects=defects,
        )

    @property
    def order_for_bounds(self) -> GridOrder:
        """Every true plan is a plan for this order too: its uneven groups are as narrow as their narrowest member."""
        if not self.uneven_groups:
            return self.order
        length, width = np.array([part.extents(narrowest=True) for part in self.parts], np.int64).T.copy()
        rules = self.order.rules._replace(knives=self.order.rules.most_parts)
        return self.order._replace(length=length, width=width, size=length * width.astype(float), rules=rules)

    def unpriced(self) -> Task:
        """The same task with no price on cuts and no credit for remnants."""
        return self.varied(self.order._replace(tariff=self.order.tariff._replace(priced=False)))

    def varied(self, order: GridOrder, setup_units: int | None = None) -> Task:
        """The same parts and stock under other quantities or setup rules."""
        task = copy(self)
        task.order, task.setup_units = order, self.setup_units if setup_units is None else setup_units
        return task

    def only(self, parts: Ints) -> Task:
        """The same stock and rules for some of the parts, which are numbered anew."""
        task = self.varied(self.order._replace(**{name: getattr(self.order, name)[parts] for name in BY_PART}))
        task.parts = [self.parts[part] for part in parts]
        task.sizes = [self.sizes[part] for part in parts]
        task.value_units = [self.value_units[part] for part in parts]
        return task

    @property
    def value_of_everything(self) -> int:
        return sum(units * need for units, need in zip(self.value_units, self.order.need.tolist(), strict=True))

    def cuttable(self, plan: GridPlan) -> GridPlan | None:
        """The plan less what a rule forbids, in cutting order. None if no order keeps max_open_stacks."""
        return in_cutting_order(self.order, self.trimmed(plan))

    def trimmed(self, plan: GridPlan) -> GridPlan:
        """The plan less its surplus beyond the limits, and less the parts that break a rule where they lie.

        A plan that is short anyway also loses the bars that pass max_waste. A complete one keeps them, to be improved.
        """
        order = self.order
        plan = mended(order, within_limits(order, plan))
        if order.least_fill.any() and (self.maximising or (plan.made(order) < order.need).any()):
            return plan.only(waste_over_limit(order, plan) == 0)
        return plan

    def stock_units(self, plan: GridPlan) -> int:
        used = zip(self.price_units, plan.used(self.order).tolist(), strict=True)
        return sum(price * pieces for price, pieces in used)

    def cost_units(self, plan: GridPlan) -> int | float:
        cost = self.stock_units(plan) + self.setup_units * len(plan)
        if not self.order.tariff.priced:
            return cost
        return round(cost / self.money_scale + cost_of_sawing(self.order, plan), COST_PLACES) * self.money_scale

    def rank(self, plan: GridPlan) -> Rank:
        order = self.order
        made = plan.made(order)
        short: list[Decimal | int] = [0] * (int(order.precedence[-1]) + 2)
        for part in np.flatnonzero(made < order.need).tolist():
            size, precedence = self.parts[part].size, order.precedence[part]
            short[precedence] = WIDE.fma(size, max(0, int(order.required[part] - made[part])), short[precedence])
            short[-1] += self.value_units[part] * int(order.need[part] - made[part])
        fullness = plan.total(order.size) / order.stock_size[plan.stock]
        excess = max(0, len(plan) - order.max_patterns)
        over_waste = int(plan.count @ waste_over_limit(order, plan).astype(float)) if order.least_fill.any() else 0
        spread_waste = -round(float(plan.count @ fullness**2), 9)
        return Rank(excess, tuple(short), over_waste, self.cost_units(plan), len(plan), spread_waste)

    @property
    def prices_by_size(self) -> Floats:
        """Each part's share of the most economical stock."""
        return self.order.size * (self.order.price[0] / self.order.stock_size[0])


def _most_on_one_piece(size: Floats, need: Ints, room: float) -> int:
    smallest_first = size.argsort()
    size, need = size[smallest_first], need[smallest_first]
    left = room * (1 + 1e-9) - ((size * need).cumsum() - size * need)
    return max(1, int(np.minimum(need, np.maximum(0, left) // size).sum()))
