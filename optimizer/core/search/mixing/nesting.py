"""Fits parts onto given sheets of a router, by a beam search.

What is covered so far has a skyline, and each step puts one more part into its narrowest valley. Of all the ways to do
so, those go on that waste least, keep the skyline even and have used up large parts. It proves nothing.
"""

from typing import NamedTuple

import numpy as np

from ...budget import Budget
from ...kernels import Floats, Ints
from ...layout import COLUMNS, PART, TURNED, X, Y
from ..model.order import GridOrder
from ..model.plan import GridPlan
from ..model.task import Task
from . import skyline
from .skyline import AT_X, AT_Y, BEFORE, MOVE_COLUMNS, ON_SHEET, STRETCHES, WAY, make_moves, new_beam, rate_moves


class NestingTuning(NamedTuple):
    """Each search draws its own taste from these ranges, since none suits every order."""

    stretch_cost: tuple[float, float] = (0.01, 0.15)  # of a step in the skyline, in mean parts of waste
    placing_bonus: tuple[float, float] = (0.02, 0.2)  # for a mean part, likewise,
    bonus_power: tuple[float, float] = (1.0, 1.6)  # and for others by this power of their size
    noise: float = 0.05
    moves_per_state: int = 3  # are sorted; among those that place the same parts, only the best goes on
    most_cells: int = 400_000  # states times pieces, which bounds the memory
    ratings_per_iteration: int = 60_000
    ratings_per_step: int = 4000  # what a step costs besides those


TUNING = NestingTuning()


def can_nest(task: Task) -> bool:
    order = task.order
    if task.problem.cuts != "free" or order.rules.most_parts < order.need.sum() or order.rules.awkward:
        return False
    return bool(max(order.stock_length.max(), order.stock_width.max()) < skyline.LONGEST_SIDE)


def nest(order: GridOrder, stocks: Ints, width: int, random: np.random.Generator, budget: Budget) -> GridPlan | None:
    """A plan for all that the order needs, on one sheet of each of `stocks`. `width` states are kept at each step."""
    parts, sideways = np.flatnonzero(order.need), bool(random.integers(2))
    need, size = order.need[parts], order.size[parts]
    ways = _ways(order, parts, sideways)
    sheets = np.column_stack((order.stock_length[stocks], order.stock_width[stocks])[:: -1 if sideways else 1])
    slack, mean = order.stock_size[stocks].sum() - size @ need, size @ need / need.sum()
    if slack < 0:
        return None
    stretch_cost = mean * _drawn(TUNING.stretch_cost, random)
    bonus = mean * _drawn(TUNING.placing_bonus, random) * (size / mean) ** _drawn(TUNING.bonus_power, random)
    bonus = (bonus * random.uniform(1 - TUNING.noise, 1 + TUNING.noise, len(parts)))[ways[:, skyline.PART]]
    mark = random.integers(1 << 62, size=len(parts))[ways[:, skyline.PART]]

    width = max(1, min(width, TUNING.most_cells // int(need.sum())))
    beam, following = new_beam(width, len(parts)), new_beam(width, len(parts))
    beam.state[0, STRETCHES], beam.lengths[0, 0], beam.left[0] = 1, sheets[0, 0], need
    earned, marks, history, work = np.zeros(1), np.zeros(1, np.int64), [], 0
    for _ in range(need.sum()):
        ratings = np.empty((len(earned), len(ways)))
        rate_moves(beam, ways, sheets, slack, stretch_cost, ratings)
        ratings -= earned[:, None] + bonus
        before, way = _best_moves(ratings, marks, mark, width)
        iterations, work = divmod(work + ratings.size + TUNING.ratings_per_step, TUNING.ratings_per_iteration)
        budget.tick(iterations)
        if not len(way) or budget.spent:
            return None
        moves = np.zeros((len(way), MOVE_COLUMNS), np.int32)
        moves[:, BEFORE], moves[:, WAY] = before, way
        make_moves(beam, ways, sheets, moves, following)
        beam, following = following, beam
        earned, marks = earned[before] + bonus[way], marks[before] + mark[way]
        history.append(moves)

    path = _first_path(history)
    rows = np.zeros((len(path), COLUMNS), np.int64)
    rows[:, PART], rows[:, TURNED] = parts[ways[path[:, WAY], skyline.PART]], ways[path[:, WAY], skyline.TURNED]
    rows[:, [Y, X] if sideways else [X, Y]] = path[:, [AT_X, AT_Y]]
    return GridPlan.of([(stock, 1, rows[path[:, ON_SHEET] == sheet]) for sheet, stock in enumerate(stocks.tolist())])


def _drawn(between: tuple[float, float], random: np.random.Generator) -> float:
    low, high = between
    return float(low * (high / low) ** random.random())


def _ways(order: GridOrder, parts: Ints, sideways: bool) -> Ints:
    ways = []
    for number, part in enumerate(parts.tolist()):
        long, high = (order.length[part], order.width[part])[:: -1 if sideways else 1]
        ways.append((number, 0, long, high))
        if order.turns[part]:
            ways.append((number, 1, high, long))
    return np.array(ways, np.int64)


def _best_moves(ratings: Floats, marks: Ints, mark: Ints, width: int) -> tuple[Ints, Ints]:
    """The state and the way of each. A sum of marks tells which parts are placed."""
    flat, most = ratings.ravel(), TUNING.moves_per_state * width
    moves = np.flatnonzero(flat < np.inf)
    if len(moves) > most:
        moves = moves[np.argpartition(flat[moves], most)[:most]]
    before, way = np.divmod(moves[flat[moves].argsort()], ratings.shape[1])
    distinct = np.sort(np.unique(marks[before] + mark[way], return_index=True)[1])[:width]
    return before[distinct], way[distinct]


def _first_path(history: list[skyline.Table]) -> Ints:
    """The moves that led to the first state of the last step."""
    path, state = [], 0
    for moves in reversed(history):
        path.append(moves[state])
        state = moves[state, BEFORE]
    return np.array(path[::-1], np.int64)
