"""A plan while kernels change it: a fixed number of slots, each with room for the largest layout."""

from typing import NamedTuple

import numpy as np

from ...kernels import Ints, inner
from ...layout import COLUMNS, PART
from .order import Order
from .plan import Plan

MOST_ROWS = 1_000_000


class Draft(NamedTuple):
    """The first `layouts[0]` slots are in use. `made` and `used` total them by part and by stock."""

    layouts: Ints
    stock: Ints
    run: Ints  # how often the layout is cut
    parts_on: Ints
    rows: Ints
    made: Ints
    used: Ints


def slots_that_fit(order: Order) -> int:
    """How many layouts a draft may hold, so that memory stays bounded when layouts are huge."""
    return MOST_ROWS // order.knives


def new_draft(order: Order, plan: Plan, spare: int) -> Draft:
    slots = len(plan) + spare
    stock, count, parts_on = np.zeros((3, slots), np.int64)
    stock[: len(plan)], count[: len(plan)], parts_on[: len(plan)] = plan.stock, plan.count, plan.parts_on
    rows = np.zeros((slots, order.knives, COLUMNS), np.int64)
    rows[plan.owner, np.arange(len(plan.rows)) - plan.start[plan.owner]] = plan.rows
    return Draft(np.array([len(plan)]), stock, count, parts_on, rows, plan.made(order), plan.used(order))


def plan_of(draft: Draft) -> Plan:
    layouts = draft.layouts[0]
    parts_on = np.where(draft.run[:layouts] > 0, draft.parts_on[:layouts], 0)
    rows, live = draft.rows[:layouts][np.arange(draft.rows.shape[1]) < parts_on[:, None]], parts_on > 0
    return Plan(draft.stock[:layouts][live], draft.run[:layouts][live], parts_on[live], rows)


@inner
def copy_layout(source: Draft, slot: int, target: Draft, to: int) -> None:
    """Leaves the totals alone."""
    target.stock[to], target.run[to] = source.stock[slot], source.run[slot]
    target.parts_on[to] = source.parts_on[slot]
    for row in range(source.parts_on[slot]):
        for column in range(COLUMNS):
            target.rows[to, row, column] = source.rows[slot, row, column]


@inner
def book(draft: Draft, slot: int, pieces: int) -> None:
    """Add this many cuts of the layout to the totals; a negative number takes them out."""
    draft.used[draft.stock[slot]] += pieces
    for row in range(draft.parts_on[slot]):
        draft.made[draft.rows[slot, row, PART]] += pieces


@inner
def fullness(order: Order, draft: Draft, slot: int) -> float:
    """The share of the stock that the layout's parts cover."""
    covered = 0.0
    for row in range(draft.parts_on[slot]):
        covered += order.size[draft.rows[slot, row, PART]]
    return covered / order.stock_size[draft.stock[slot]]
