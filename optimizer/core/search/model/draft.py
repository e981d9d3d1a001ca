"""A plan while kernels change it: room for a fixed number of layouts, each as large as the largest."""

from typing import NamedTuple

import numpy as np

from ...kernels import Ints, inner
from ...layout import COLUMNS, MAX_LEVEL, PART
from .order import GridOrder
from .plan import GridPlan

MOST_ROWS = 1_000_000
# Lines are measured a few levels deeper than any cut.
LEVELS = MAX_LEVEL + 4
# The tables of `extents`.
ALONG, ACROSS = range(2)
# The columns of `line`: the room that it has along and across, what it leaves of the first, and the row at which its
# current piece starts.
HAS_ALONG, HAS_ACROSS, SLACK, PIECE_START, LINE_COLUMNS = range(5)


class GridDraft(NamedTuple):
    """The first `in_use[0]` layouts are in use. `made` and `used` total them by part and by stock."""

    in_use: Ints
    stock: Ints
    run: Ints  # how often the layout is cut
    parts_on: Ints
    rows: Ints
    made: Ints
    used: Ints
    extents: Ints  # scratch, by level and row: of the line that starts there
    line: Ints  # scratch, by level: the line being read


def layouts_that_fit(order: GridOrder) -> int:
    """How many layouts a draft may hold, so that memory stays bounded when layouts are huge."""
    return MOST_ROWS // order.rules.knives


def new_draft(order: GridOrder, plan: GridPlan, spare: int, places: Ints | None = None) -> GridDraft:
    """The plan's layouts come first, or at the given places."""
    capacity = len(plan) + spare
    places = np.arange(len(plan)) if places is None else places
    stock, count, parts_on = np.zeros((3, capacity), np.int64)
    stock[places], count[places], parts_on[places] = plan.stock, plan.count, plan.parts_on
    rows = np.zeros((capacity, order.rules.knives, COLUMNS), np.int64)
    rows[places[plan.owner], np.arange(len(plan.rows)) - plan.start[plan.owner]] = plan.rows
    extents, line = np.empty((2, LEVELS, order.rules.knives), np.int64), np.empty((LEVELS, LINE_COLUMNS), np.int64)
    totals = plan.made(order), plan.used(order)
    return GridDraft(np.array([len(plan)]), stock, count, parts_on, rows, *totals, extents, line)


def plan_of(draft: GridDraft) -> GridPlan:
    layouts = draft.in_use[0]
    parts_on = np.where(draft.run[:layouts] > 0, draft.parts_on[:layouts], 0)
    rows, live = draft.rows[:layouts][np.arange(draft.rows.shape[1]) < parts_on[:, None]], parts_on > 0
    return GridPlan(draft.stock[:layouts][live], draft.run[:layouts][live], parts_on[live], rows)


@inner
def copy_layout(source: GridDraft, layout: int, target: GridDraft, to: int) -> None:
    """Leaves the totals alone."""
    target.stock[to], target.run[to] = source.stock[layout], source.run[layout]
    target.parts_on[to] = source.parts_on[layout]
    for row in range(source.parts_on[layout]):
        for column in range(COLUMNS):
            target.rows[to, row, column] = source.rows[layout, row, column]


@inner
def add_to_totals(draft: GridDraft, layout: int, pieces: int) -> None:
    """Add this many cuts of the layout to the totals; a negative number takes them out."""
    draft.used[draft.stock[layout]] += pieces
    for row in range(draft.parts_on[layout]):
        draft.made[draft.rows[layout, row, PART]] += pieces


@inner
def fullness(order: GridOrder, draft: GridDraft, layout: int) -> float:
    """The share of the stock that the layout's parts cover."""
    covered = 0.0
    for row in range(draft.parts_on[layout]):
        covered += order.size[draft.rows[layout, row, PART]]
    return covered / order.stock_size[draft.stock[layout]]
