"""Numbers the workshop's machines, orders, parts and patterns, and keeps the arrays that describe them."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from decimal import Decimal
from math import ceil
from typing import Any

import numpy as np

from ..costs import kept_leftovers, pattern_cost
from ..kernels import Ints
from ..problem import Problem
from ..solution import Pattern, Solution
from . import arrays as at
from .arrays import ShopArrays
from .fitting import can_borrow, same_rules
from .workshop import ApprovedWork, Tooling, Workpiece, Workshop

SECONDS_IN_A_DAY = 86_400
# A machine with other rules than the plan's is used only to save a date, so it is made to cost a trifle more.
BORROWING_SHARE = 1e-6


@dataclass(frozen=True)
class Cutting:
    """A pattern of one material, laid out under the `rules` of that machine. `copies` counts its parts by number."""

    material: int
    rules: str
    pattern: Pattern
    copies: Mapping[int, int]
    waste: float  # as a share of the stock


class Register:
    """Layouts are numbered as they are added. The approved setups come first."""

    def __init__(self, workshop: Workshop) -> None:
        self.machines = list(workshop.stations)
        self.materials = list(workshop.materials.values())
        self.orders = {order: number for number, order in enumerate(workshop.due)}
        self.blind = [_least_short(material) for material in self.materials]
        self.parts: list[dict[str, int]] = []
        self.stock: list[dict[str, int]] = []
        self.approved: list[ApprovedWork] = []
        self.cuttings: dict[int, Cutting] = {}
        self._numbers: dict[tuple[Any, ...], int] = {}
        self._kept = {id(pattern) for material in self.materials for pattern in material.kept}
        self._layouts = self._contents = 0
        self.arrays = self._arrays(workshop)
        rows = []
        for machine, station in enumerate(workshop.stations.values()):
            for turn, work in enumerate(station.queue):
                rows.append((turn >= station.frozen, self._add_approved(work, machine), machine))
        self.approved_rows = np.zeros((len(rows), at.ROW_COLUMNS), np.int64)
        for row, (_, layout, machine) in enumerate(sorted(rows)):
            self.approved_rows[row, [at.LAYOUT, at.COUNT, at.MACHINE]] = layout, 1, machine
        # By material: the pieces of each layout that no recut may touch.
        self.kept = [
            self.counts_of(number, next(iter(self.blind[number])), material.kept)
            for number, material in enumerate(self.materials)
        ]

    def problem(self, material: int, rules: str) -> Problem:
        return self.materials[material].toolings[rules].problem

    def claims_of(self, material: int) -> Ints:
        first, parts = self.arrays.first_claim, list(self.parts[material].values())
        return self.arrays.claims[first[parts[0]] : first[parts[-1] + 1]]

    def keeps_sequence(self, material: int) -> bool:
        """Whether the material's patterns must be cut one after another, as the solver listed them."""
        return any(self.problem(material, rules).max_open_stacks for rules in self.blind[material])

    def number_of(self, material: int, rules: str, pattern: Pattern) -> int:
        """The layout's number. Patterns that cut the same parts at the same cost are one layout, unless kept."""
        copies = Counter(self.parts[material][placement.part] for placement in pattern.placements)
        own, toolings = self.problem(material, rules), self.materials[material].toolings
        remnants = tuple(sorted((one.length, one.width or 0) for one in kept_leftovers(own, pattern)))
        key: tuple[Any, ...] = (material, rules, pattern.stock, len(pattern.cuts), remnants, *sorted(copies.items()))
        if id(pattern) in self._kept:
            key = (id(pattern),)
        if key not in self._numbers:
            layout = self._add(material, self.stock[material][pattern.stock], copies, 0)
            used = sum(float(own.part_by_id[placement.part].size) for placement in pattern.placements)
            waste = 1 - used / float(own.stock_by_id[pattern.stock].size)
            self._numbers[key], self.cuttings[layout] = layout, Cutting(material, rules, pattern, copies, waste)
            for machine, code in enumerate(self.machines):
                if code not in toolings:
                    continue
                if same_rules(own, toolings[code].problem):
                    self.arrays.terms[layout, machine] = _terms(toolings[code], pattern)
                elif can_borrow(own, toolings[code].problem, pattern):
                    terms = self.arrays.terms[layout, machine]
                    terms[:] = _terms(toolings[code], pattern)
                    terms[at.SETUP_COST] += BORROWING_SHARE * (1 + terms[at.PIECE_COST])
        return self._numbers[key]

    def counts_of(self, material: int, rules: str, patterns: Iterable[Pattern]) -> Counter[int]:
        """Pieces by layout."""
        counts: Counter[int] = Counter()
        for pattern in patterns:
            counts[self.number_of(material, rules, pattern)] += pattern.count
        return counts

    def _add_approved(self, work: ApprovedWork, machine: int) -> int:
        marks = {self.orders[order]: seconds for order, seconds in work.orders.items()}
        layout = self._add(at.APPROVED, 0, marks, work.not_before)
        self.arrays.terms[layout, machine, [at.BOOK, at.BOOK_SECONDS]] = 1, work.seconds
        self.approved.append(work)
        return layout

    def _add(self, material: int, stock: int, contents: Mapping[int, int], not_before: int) -> int:
        layout, first, last = self._layouts, self._contents, self._contents + len(contents)
        if layout == len(self.arrays.layouts):
            self.arrays = self.arrays._replace(layouts=_doubled(self.arrays.layouts), terms=_doubled(self.arrays.terms))
        while last > len(self.arrays.contents):
            self.arrays = self.arrays._replace(contents=_doubled(self.arrays.contents))
        self.arrays.layouts[layout] = material, stock, first, last, not_before
        if contents:
            self.arrays.contents[first:last] = list(contents.items())
        self._layouts, self._contents = layout + 1, last
        return layout

    def _arrays(self, workshop: Workshop) -> ShopArrays:
        claims: list[tuple[int, ...]] = []
        first_claim: list[int] = []
        on_hand: list[int] = []
        incoming = []
        due = np.array(list(workshop.due.values()), np.int64)
        for number, material in enumerate(self.materials):
            rules, solution = next(iter(self.blind[number].items()))
            problem, cut = self.problem(number, rules), solution.parts_cut
            demand = defaultdict(list)
            for entry in material.demand:
                demand[entry.part].append(entry)
            self.parts.append({part.id: len(first_claim) + index for index, part in enumerate(problem.parts)})
            for part, part_number in self.parts[number].items():
                first_claim.append(len(claims))
                total = 0
                for entry in demand[part]:
                    # What the stock does not cover has no date.
                    if (quantity := min(entry.quantity, cut[part] - total)) > 0:
                        total += quantity
                        order = self.orders[entry.order]
                        claims.append((part_number, order, quantity, total, due[order]))
            self.stock.append({stock.id: len(on_hand) + index for index, stock in enumerate(problem.stock)})
            for stock in problem.stock:
                later = [arrival for arrival in material.incoming if arrival.stock == stock.id]
                if later and stock.quantity is not None:
                    incoming += [(arrival.day, len(on_hand), arrival.quantity) for arrival in later]
                    on_hand.append(stock.quantity - sum(arrival.quantity for arrival in later))
                else:
                    on_hand.append(at.PLENTY)

        worked_by = np.array([station.worked_by for station in workshop.stations.values()], float)
        closed_days = (worked_by == 0).sum(axis=1)
        table = np.array(claims, np.int64).reshape(-1, 5)
        return ShopArrays(
            worked_by=worked_by,
            opens_in=closed_days * float(SECONDS_IN_A_DAY),
            stretch=np.maximum(1, (worked_by.shape[1] - closed_days) * SECONDS_IN_A_DAY / (worked_by[:, -1] + 1)),
            layouts=np.zeros((1, at.LAYOUT_COLUMNS), np.int64),
            terms=np.zeros((1, len(self.machines), at.TERMS)),
            contents=np.zeros((1, 2), np.int64),
            claims=table,
            claims_by_due=np.argsort(due[table[:, at.ORDER]], kind="stable"),
            first_claim=np.array([*first_claim, len(claims)], np.int64),
            part_seconds=np.zeros(len(first_claim)),
            due=due,
            on_hand=np.array(on_hand, np.int64),
            incoming=np.array(sorted(incoming), np.int64).reshape(-1, 3),
            movable=np.array([not self.keeps_sequence(number) for number in range(len(self.materials))], np.int64),
            frozen=sum(station.frozen for station in workshop.stations.values()),
        )


def whole_seconds(minutes: Decimal) -> int:
    return ceil(round(float(minutes) * 60, 7))


def _doubled(array: np.ndarray) -> np.ndarray:
    return np.concatenate([array, np.zeros_like(array)])


def _least_short(material: Workpiece) -> dict[str, Solution]:
    """The blind plans that leave the same parts uncut as the one that cuts most, cheapest first."""

    def uncut(rules: str) -> dict[str, int]:
        return {shortage.part: shortage.quantity for shortage in material.blind[rules].shortages}

    parts = next(iter(material.toolings.values())).problem.part_by_id
    ranked = sorted(material.blind, key=lambda rules: material.blind[rules].cost or 0)
    best = min(ranked, key=lambda rules: sum(parts[part].size * count for part, count in uncut(rules).items()))
    return {rules: material.blind[rules] for rules in ranked if uncut(rules) == uncut(best)}


def _terms(tooling: Tooling, pattern: Pattern) -> tuple[float, ...]:
    """The core's own cost of one and of two pieces tells what is paid for each piece, and what for each book."""
    problem, speed = tooling
    first_piece = pattern_cost(problem, replace(pattern, count=1)) - problem.setup_cost
    piece = first_piece
    if problem.book > 1:
        piece = pattern_cost(problem, replace(pattern, count=2)) - problem.setup_cost - first_piece
    return (
        speed.book,
        whole_seconds(speed.setup_minutes),
        float(speed.cutting_minutes(1, len(pattern.cuts))) * 60,
        float(problem.setup_cost),
        float(first_piece - piece),
        float(piece),
    )
