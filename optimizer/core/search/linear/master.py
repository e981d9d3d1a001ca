"""The linear master problem: how often to cut each known layout, with fractions allowed."""

from dataclasses import dataclass
from typing import Any

import highspy
import numpy as np

from ...kernels import Floats, Ints
from ..model.order import PLENTY, GridOrder
from ..model.plan import GridPlan

PRIMAL_SIMPLEX = 4
OPTIONS: dict[str, Any] = {
    "output_flag": False,
    "threads": 1,
    "presolve": "off",
    "simplex_scale_strategy": 0,
    "simplex_strategy": PRIMAL_SIMPLEX,
}


@dataclass(frozen=True)
class Relaxation:
    counts: Floats  # by layout of the master's pool
    prices: Floats  # by part: what one more piece would cost
    thresholds: Floats  # by stock: what a layout must be worth to help
    cost: float
    short: bool


class Master:
    """One HiGHS model, solved again from its last basis as layouts arrive or parts are fixed."""

    def __init__(self, order: GridOrder, fines: Floats, values: Floats) -> None:
        """By part: leaving a piece uncut forgoes its value, and costs the fine too if the piece is required."""
        self.order, self.pool = order, GridPlan.of()
        self._known: set[int] = set()
        self._limited = np.flatnonzero(order.supply < PLENTY // 2)
        self._parts = len(order.need)
        self._highs = highspy.Highs()
        for option, value in OPTIONS.items():
            self._highs.setOptionValue(option, value)
        lower: Floats = np.concatenate((order.need, np.zeros(len(self._limited))), dtype=float)
        upper: Floats = np.concatenate((np.full(self._parts, np.inf), order.supply[self._limited]), dtype=float)
        nothing = np.zeros(0, np.int32)
        self._highs.addRows(len(lower), lower, upper, 0, nothing, nothing, np.zeros(0))
        uncut, optional = np.eye(self._parts, len(lower), dtype=np.int64), order.need > order.required
        self._add_columns(fines + values, uncut)
        if optional.any():
            self._add_columns(values[optional], uncut[optional], (order.need - order.required)[optional])
        self._first_layout = self._parts + int(optional.sum())

    def add(self, layouts: GridPlan) -> int:
        """Gives how many of them were new."""
        if not len(layouts):
            return 0
        known, new = self._known, np.zeros(len(layouts), bool)
        for index, fingerprint in enumerate(layouts.fingerprints().tolist()):
            if fingerprint not in known:
                known.add(fingerprint)
                new[index] = True
        layouts = layouts.only(new)
        if len(layouts):
            # Copies beyond the need do not count, which keeps the relaxation close to a real plan.
            copies = np.minimum(layouts.matrix(self.order), self.order.need)
            takes = layouts.stock[:, None] == self._limited
            self._add_columns(self.order.price[layouts.stock], np.hstack((copies, takes)))
            self.pool += layouts
        return len(layouts)

    def _add_columns(self, costs: Floats, entries: Ints, most: Ints | float = np.inf) -> None:
        column, row = entries.nonzero()
        starts, count = column.searchsorted(np.arange(len(costs))), len(costs)
        values = entries[column, row].astype(float)
        self._highs.addCols(count, costs, np.zeros(count), np.zeros(count) + most, len(row), starts, row, values)

    def solve(self, seconds: float) -> Relaxation | None:
        """None if the time ran out."""
        self._highs.setOptionValue("time_limit", self._highs.getRunTime() + seconds)
        self._highs.run()
        if self._highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            return None
        solution = self._highs.getSolution()
        values, duals = np.array(solution.col_value), np.array(solution.row_dual)
        thresholds = self.order.price.copy()
        thresholds[self._limited] -= np.minimum(0, duals[self._parts :])
        prices, short = np.maximum(0, duals[: self._parts]), bool(values[: self._first_layout].max() > 1e-6)
        return Relaxation(values[self._first_layout :], prices, thresholds, self._highs.getObjectiveValue(), short)
