"""Layouts with their counts, in flat arrays. A pool of candidate layouts is a plan whose counts do not matter."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...kernels import Floats, Ints
from ...layout import COLUMNS, LEVEL, PART
from .order import GridOrder, remaining


@dataclass(frozen=True)
class GridPlan:
    """Layout k is cut `count[k]` times from `stock[k]`, and owns the next `parts_on[k]` of the rows."""

    stock: Ints
    count: Ints
    parts_on: Ints
    rows: Ints

    @staticmethod
    def of(layouts: Sequence[tuple[int, int, Ints]] = ()) -> GridPlan:
        """From (stock, count, rows) triples. Empty layouts are left out."""
        layouts = [layout for layout in layouts if layout[1] and len(layout[2])]
        stock, count, parts_on = np.array([(s, c, len(r)) for s, c, r in layouts], np.int64).reshape(-1, 3).T
        rows = np.concatenate([np.zeros((0, COLUMNS), np.int64), *(layout[2] for layout in layouts)])
        return GridPlan(stock, count, parts_on, rows)

    @staticmethod
    def joined(plans: Sequence[GridPlan]) -> GridPlan:
        """One or more plans, one after another."""
        names = ("stock", "count", "parts_on", "rows")
        return GridPlan(*(np.concatenate([getattr(plan, name) for plan in plans]) for name in names))

    def __len__(self) -> int:
        return len(self.stock)

    def __iter__(self) -> Iterator[tuple[int, int, Ints]]:
        columns = self.stock.tolist(), self.count.tolist(), self.start.tolist(), self.parts_on.tolist()
        for stock, count, start, parts_on in zip(*columns, strict=True):
            yield stock, count, self.rows[start : start + parts_on]

    def __add__(self, other: GridPlan) -> GridPlan:
        if not len(self) or not len(other):
            return self if len(self) else other
        return GridPlan.joined((self, other))

    @cached_property
    def start(self) -> Ints:
        return self.parts_on.cumsum() - self.parts_on

    @cached_property
    def owner(self) -> Ints:
        """For each row, its layout."""
        return np.arange(len(self)).repeat(self.parts_on)

    def only(self, keep: np.ndarray) -> GridPlan:
        """The layouts where the mask is true."""
        return GridPlan(self.stock[keep], self.count[keep], self.parts_on[keep], self.rows[keep[self.owner]])

    def cut(self, count: Ints) -> GridPlan:
        """The same layouts with other counts, less those that are not cut at all."""
        return replace(self, count=count).only(count > 0)

    def made(self, order: GridOrder) -> Ints:
        return np.bincount(self.rows[:, PART], self.count[self.owner], len(order.need)).astype(np.int64)

    def used(self, order: GridOrder) -> Ints:
        return np.bincount(self.stock, self.count, len(order.supply)).astype(np.int64)

    def leaves(self, order: GridOrder) -> GridOrder:
        """What remains of the order once this plan is cut."""
        return remaining(order, self.made(order), self.used(order), len(self))

    def total(self, per_part: Floats) -> Floats:
        """For each layout, the sum over its parts."""
        return np.bincount(self.owner, per_part[self.rows[:, PART]], len(self)).astype(float)

    def filled(self, order: GridOrder) -> Ints:
        """For each layout, the length of its parts, exactly."""
        return np.add.reduceat(order.length[self.rows[:, PART]], self.start) if len(self) else self.count

    def matrix(self, order: GridOrder) -> Ints:
        """Copies by layout and part."""
        parts = len(order.need)
        return np.bincount(self.owner * parts + self.rows[:, PART], minlength=len(self) * parts).reshape(-1, parts)

    def fingerprints(self) -> Ints:
        """Equal for layouts that cut the same parts from the same stock."""
        return np.add.reduceat(_scatter(self.rows[:, PART]), self.start) + _scatter(-1 - self.stock)

    def merged(self) -> GridPlan:
        """Layouts that cut the same parts from the same stock become one setup."""
        if len(self) < 2:
            return self
        _, first, group = np.unique(self.fingerprints(), return_index=True, return_inverse=True)
        if len(first) == len(self):
            return self
        return self.cut(np.bincount(first[group], self.count, len(self)).astype(np.int64))


def _scatter(numbers: Ints) -> Ints:
    """A 64-bit hash of each number."""
    bits = (numbers + 0x632BE59BD9B4E019) * 0x2545F4914F6CDD1D
    bits = (bits ^ (bits >> 29)) * 0x5851F42D4C957F2D
    return bits ^ (bits >> 32)


def without_rows(rows: Ints, drop: Sequence[int] | Ints) -> Ints:
    """The layout less some parts. A row inherits the outermost cut of the dropped rows just before it."""
    keep = np.ones(len(rows), bool)
    keep[drop] = False
    kept, left = np.flatnonzero(keep), rows[keep]
    if len(kept):
        left[:, LEVEL] = np.minimum.reduceat(rows[: kept[-1] + 1, LEVEL], np.concatenate(([0], kept[:-1] + 1)))
    return left
