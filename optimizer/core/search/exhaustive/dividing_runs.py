"""Plans of bars under a very small max_patterns, by the runs that give one part exactly its quantity.

Some pattern holds that part. Once the other runs and the part's copies are chosen, its quantity fixes the last run, so
far fewer runs remain than `few_patterns` tries. All patterns take the longest stock: if that allows no plan, none does.
"""

from collections.abc import Iterator
from itertools import combinations_with_replacement, product
from math import comb, inf

import numpy as np

from ...budget import Budget
from ...kernels import Ints
from ..model.order import GridOrder
from ..scoreboard import Scoreboard
from ..thread import SearchThread, seconds_in
from .contents import UNDECIDED
from .few_patterns import cost_to_beat, has_few_patterns, judged
from .mixes import Mix, StockShare

MOST_PATTERNS = 4
# Of all runs but the last, and of those with every choice of copies.
MOST_OTHER_RUNS, CHOICES_PER_SECOND = 500_000, 20_000_000
# Ways to choose the part's copies and its total, each of which is a call of the kernel.
MOST_WAYS = 5000
EFFORT = 600_000


def has_very_few_patterns(board: Scoreboard) -> bool:
    return board.task.order.max_patterns <= MOST_PATTERNS and has_few_patterns(board)


def search_dividing_runs(thread: SearchThread, budget: Budget) -> None:
    board, task, order = thread.board, thread.board.task, thread.board.task.order
    stock, longest = int(order.stock_length.argmax()), int(order.need.max())
    if len(order.supply) > 1 and order.supply[stock] < order.max_patterns * longest:
        return
    for patterns in range(max(1, board.bounds.patterns), order.max_patterns + 1):
        ways, part = min((_ways(order, part, patterns), part) for part in range(len(order.need)))
        other_runs = comb(longest + patterns - 2, patterns - 1)
        if ways > MOST_WAYS or other_runs > min(MOST_OTHER_RUNS, CHOICES_PER_SECOND * seconds_in(budget) / ways):
            return
        mix = Mix(0, (StockShare(stock, patterns, 0),))
        for runs in _runs_that_divide(order, part, patterns):
            pieces = runs.sum(axis=1)
            wanted = pieces <= min(order.supply[stock], _most_pieces(board, stock, patterns))
            shortest_first = runs[wanted][np.argsort(pieces[wanted], kind="stable")]
            verdicts = [verdict for verdict, _ in judged(board, mix, [shortest_first], EFFORT, budget)]
            if UNDECIDED in verdicts or budget.spent:
                return
        if board.rank.breaks_limits:
            board.bounds.prove_patterns(patterns + 1)
    if len(task.price_units) == 1 and not board.rank.breaks_limits:
        board.bounds.prove_cost(int(board.rank.cost))


def _most_pieces(board: Scoreboard, stock: int, patterns: int) -> float:
    """In a plan that beats the best one."""
    task, below = board.task, cost_to_beat(board)
    if below == inf or not task.price_units[stock]:
        return inf
    return float(max(0, (int(below) - 1 - task.setup_units * patterns) // task.price_units[stock]))


def _most_copies(order: GridOrder, part: int) -> int:
    return int(min(order.stock_length.max() // order.length[part], order.need[part], order.rules.knives))


def _ways(order: GridOrder, part: int, patterns: int) -> int:
    return (_most_copies(order, part) + 1) ** patterns * int(order.most[part] - order.need[part] + 1)


def _runs_that_divide(order: GridOrder, part: int, patterns: int) -> Iterator[Ints]:
    """Rows of runs. No plan needs a run that is longer than the largest quantity."""
    longest, most_copies = int(order.need.max()), _most_copies(order, part)
    others = np.array(list(combinations_with_replacement(range(1, longest + 1), patterns - 1)), np.int64)
    for copies in product(range(most_copies + 1), repeat=patterns - 1):
        made = others @ np.array(copies, np.int64)
        for total, in_last in product(range(order.need[part], order.most[part] + 1), range(1, most_copies + 1)):
            last, rest = np.divmod(total - made, in_last)
            divides = (rest == 0) & (last > 0) & (last <= longest)
            yield np.column_stack((others[divides], last[divides]))
