"""The most value from one sheet with guillotine cuts, and the proof of it."""

import numpy as np

from ...budget import Budget
from ..model.plan import GridPlan
from ..scoreboard import Scoreboard
from ..thread import SearchThread
from .assembly import Assembly
from .ceiling import EXACT_FLOATS

MOST_PARTS = 100
MOST_ON_THE_SHEET = 200


def is_one_small_sheet(board: Scoreboard) -> bool:
    task, order = board.task, board.task.order
    if not (task.maximising and task.grid.sheets) or order.rules.awkward or order.supply.tolist() != [1]:
        return False
    exact = max(task.value_of_everything * MOST_ON_THE_SHEET, order.stock_size[0]) < EXACT_FLOATS
    return bool(exact and len(order.need) <= MOST_PARTS and order.rules.knives <= MOST_ON_THE_SHEET)


def most_valuable_sheet(thread: SearchThread, budget: Budget) -> None:
    """A router can do more than these cuts, so it gets the layouts and no proof."""
    board, task = thread.board, thread.board.task
    *required, missed = board.rank.short
    best = -1 if any(required) else task.value_of_everything - int(missed)
    assembly = Assembly(task, 0, np.array(task.value_units, float), best + 1)
    assembly.ceiling.tighten(budget)
    for blocks in assembly.rounds(budget):
        blocks = blocks[(assembly.copies(blocks) >= task.order.required).all(axis=1)]
        if len(blocks):
            values = assembly.values(blocks)
            assembly.least = int(values.max()) + 1
            if (rows := assembly.rows(blocks[values.argmax()])) is not None:
                board.offer(GridPlan.of([(0, 1, rows)]))
    if task.problem.cuts == "guillotine" and assembly.least > 0:
        board.bounds.prove_value(assembly.most_unseen)
