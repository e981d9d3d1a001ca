"""Plans of bars under a small max_patterns, whatever the quantities, by ruling out whole ranges of runs at once.

All patterns take the longest stock: if that allows no plan, none does.
"""

from math import inf

import numpy as np

from ...budget import Budget
from ..model.plan import GridPlan
from ..scoreboard import Scoreboard
from ..thread import SearchThread
from .bar_listing import bar_rows
from .contents import FILLED, IMPOSSIBLE, UNDECIDED, new_contents
from .few_patterns import TUNING, cost_to_beat, has_few_patterns
from .halving import all_runs, halve_ranges

# With more patterns the search seldom ends. Up to the second number it is tried while nothing else has found a plan.
VERY_FEW_PATTERNS, FEW_PATTERNS = 4, 6
# Steps for the contents of ranges, which can be halved instead, and of single runs, which cannot.
RANGE_EFFORT, RUN_EFFORT = 30_000, 600_000


def has_very_few_patterns(board: Scoreboard) -> bool:
    return board.task.order.max_patterns <= VERY_FEW_PATTERNS and has_few_patterns(board)


def lacks_a_plan_of_few_patterns(board: Scoreboard) -> bool:
    return board.rank.breaks_limits and board.task.order.max_patterns <= FEW_PATTERNS and has_few_patterns(board)


def search_run_ranges(thread: SearchThread, budget: Budget) -> None:
    board, order = thread.board, thread.board.task.order
    tried_all = True
    for patterns in range(max(1, board.bounds.patterns), order.max_patterns + 1):
        tried_all &= _try_all_runs(board, patterns, budget)
        if tried_all and board.rank.breaks_limits:
            board.bounds.prove_patterns(patterns + 1)
    if tried_all and len(order.supply) == 1 and not board.rank.breaks_limits:
        board.bounds.prove_cost(int(board.rank.cost))


def _try_all_runs(board: Scoreboard, patterns: int, budget: Budget) -> bool:
    """Offer the better plans of so many patterns. Gives whether it is sure that none was missed."""
    order = board.task.order
    stock, longest = int(order.stock_length.argmax()), int(order.need.max())
    # The longest parts have the fewest ways, so they rule out a range soonest.
    parts = np.argsort(-order.length, kind="stable")
    contents = new_contents(board.task.only(parts).order, [stock] * patterns)
    ranges, sure = all_runs(patterns, longest), True
    # Shorter stock counts as the longest, until that leads to a plan which the longest cannot supply.
    most_bars = min(patterns * longest, sum(order.supply.tolist()))
    while not budget.spent:
        most_bars = int(min(most_bars, _most_affordable(board, stock, patterns)))
        verdict = halve_ranges(contents, ranges, most_bars, RANGE_EFFORT, RUN_EFFORT, TUNING.steps_per_iteration)
        budget.tick()
        if verdict == IMPOSSIBLE:
            return sure
        if verdict == UNDECIDED:
            sure = False
        elif verdict == FILLED:
            runs = ranges.last_runs()
            if sum(runs) > order.supply[stock]:
                most_bars, sure = int(order.supply[stock]), False
                continue
            layouts = map(bar_rows, contents.copies()[:, parts.argsort()])
            board.offer(GridPlan.of([(stock, run, rows) for run, rows in zip(runs, layouts, strict=True)]))
            most_bars = sum(runs) - 1
    return False


def _most_affordable(board: Scoreboard, stock: int, patterns: int) -> float:
    """The bars in a plan that beats the best one."""
    task, below = board.task, cost_to_beat(board)
    if below == inf:
        return inf
    for_stock = int(below) - 1 - task.setup_units * patterns
    if for_stock < 0:
        return 0
    return for_stock // task.price_units[stock] if task.price_units[stock] else inf
