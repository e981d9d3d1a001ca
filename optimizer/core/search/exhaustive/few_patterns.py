"""Plans of bars with few patterns: try every length of the runs, the cheapest first, and solve for the contents."""

from collections.abc import Iterable, Iterator
from math import inf
from typing import NamedTuple

import numpy as np

from ...budget import Budget
from ...kernels import Ints
from ..model.order import setups_matter
from ..model.plan import GridPlan
from ..scoreboard import Scoreboard
from ..thread import SearchThread, seconds_in
from .bar_listing import bar_rows
from .contents import FILLED, UNDECIDED, fill_runs, new_contents
from .mixes import Mix, Mixes, run_lengths

WITHIN_64_BITS = 2**62


class FewPatternTuning(NamedTuple):
    """Where there are too many runs to try, and how long one choice of them may hold up the others."""

    most_patterns: int = 10
    most_parts: int = 60
    most_stock: int = 6
    least_mixes: int = 40
    mixes_per_second: int = 30_000
    choices_per_second: int = 600_000  # of run lengths
    steps_per_iteration: int = 150_000
    efforts: tuple[int, ...] = (30_000, 600_000, 5_000_000)  # steps for one choice, in one pass after another
    most_undecided: int = 200_000


TUNING = FewPatternTuning()


def has_few_patterns(board: Scoreboard) -> bool:
    task, order = board.task, board.task.order
    if task.grid.sheets or board.scarce or order.rules.awkward or order.least_fill.any() or not setups_matter(order):
        return False
    if len(order.need) > TUNING.most_parts or len(order.supply) > TUNING.most_stock:
        return False
    longest_plan = int(order.stock_length.max()) * int(order.need.max()) * max(TUNING.most_patterns, len(order.need))
    return longest_plan < WITHIN_64_BITS and board.bounds.patterns <= TUNING.most_patterns


def search_runs(thread: SearchThread, budget: Budget) -> None:
    """Whatever was left untried or undecided limits the bound."""
    board, bounds, task = thread.board, thread.board.bounds, thread.board.task
    most = min(task.order.max_patterns, TUNING.most_patterns)
    below = cost_to_beat(board)
    tries = TUNING.least_mixes + int(TUNING.mixes_per_second * seconds_in(budget))
    mixes = Mixes(task, range(max(1, bounds.patterns), most + 1), bounds.stock_in, below, tries)
    untried = min(mixes.unlisted, bounds.cost_from(most + 1))
    longest = int(task.order.need.max())
    waiting: Iterable[tuple[Mix, Iterable[Ints]]] = ((mix, run_lengths(mix.shares, longest)) for mix in mixes)
    for effort in TUNING.efforts:
        undecided: list[tuple[Mix, Iterable[Ints]]] = []
        for mix, choices in waiting:
            if mix.cost >= min(below, cost_to_beat(board)):
                break
            budget.tick()
            if budget.spent or mix.run_choices > TUNING.choices_per_second * seconds_in(budget):
                untried = min(untried, mix.cost)
                if budget.spent or not task.setup_units:
                    break
                continue
            left_open: list[Ints] = []
            for verdict, runs in _judged(board, mix, choices, effort, budget):
                if verdict == FILLED:
                    below = mix.cost
                elif budget.spent or sum(map(len, left_open)) > TUNING.most_undecided:
                    untried = min(untried, mix.cost)
                else:
                    left_open.append(runs)
            if left_open:
                undecided.append((mix, left_open))
        waiting = undecided
    least = min(below, cost_to_beat(board), untried, *(mix.cost for mix, _ in waiting))
    if least == inf:
        bounds.prove_patterns(task.order.max_patterns + 1)
    else:
        bounds.prove_cost(int(least))


def cost_to_beat(board: Scoreboard) -> float:
    rank = board.rank
    return inf if rank.breaks_limits else rank.cost


def _judged(
    board: Scoreboard, mix: Mix, choices: Iterable[Ints], effort: int, budget: Budget
) -> Iterator[tuple[int, Ints]]:
    """The runs that stay UNDECIDED. It ends with those that are FILLED, or at which the budget is spent."""
    contents = new_contents(board.task.order, mix.stocks)
    for runs in choices:
        verdicts, done = np.zeros(len(runs), np.int64), 0
        while done < len(runs):
            if budget.spent:
                yield UNDECIDED, runs[done:]
                return
            done += fill_runs(contents, runs[done:], verdicts[done:], effort, TUNING.steps_per_iteration)
            gave_up = verdicts[done - 1] == UNDECIDED
            budget.tick(1 + gave_up * effort // TUNING.steps_per_iteration)
            if verdicts[done - 1] == FILLED:
                layouts = map(bar_rows, contents.copies())
                board.offer(GridPlan.of(list(zip(mix.stocks, runs[done - 1].tolist(), layouts, strict=True))))
                yield FILLED, runs[done - 1 : done]
                return
        if verdicts.any():
            yield UNDECIDED, runs[verdicts == UNDECIDED]
