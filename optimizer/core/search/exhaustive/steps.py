"""Which exhaustive searches suit a problem, and the share of the time still left that each may take."""

from collections.abc import Callable
from typing import NamedTuple

from ...budget import Budget
from ..scoreboard import Scoreboard
from ..thread import SearchThread, seconds_in
from .backtracking import may_save_a_bar, save_bars
from .few_patterns import has_few_patterns, search_runs
from .one_sheet import is_one_small_sheet, most_valuable_sheet
from .run_choice import choose_runs, has_few_layouts
from .run_ranges import has_very_few_patterns, lacks_a_plan_of_few_patterns, search_run_ranges
from .setup_bound import bound_setups, setups_weigh
from .tight_fit import fit_tighter, may_fit_tighter


class ExhaustiveStep(NamedTuple):
    suits: Callable[[Scoreboard], bool]
    work: Callable[[SearchThread, Budget], None]
    share: float
    least_seconds: float  # with less time than this it would only take from the annealing


STEPS = (
    ExhaustiveStep(is_one_small_sheet, most_valuable_sheet, share=0.8, least_seconds=0.05),
    ExhaustiveStep(may_save_a_bar, save_bars, share=0.7, least_seconds=0.2),
    ExhaustiveStep(may_fit_tighter, fit_tighter, share=0.4, least_seconds=0.05),
    ExhaustiveStep(lacks_a_plan_of_few_patterns, search_run_ranges, share=0.7, least_seconds=0.02),
    ExhaustiveStep(setups_weigh, bound_setups, share=0.35, least_seconds=0.1),
    ExhaustiveStep(has_few_layouts, choose_runs, share=0.6, least_seconds=0.2),
    ExhaustiveStep(has_few_patterns, search_runs, share=0.4, least_seconds=0.02),
    ExhaustiveStep(has_very_few_patterns, search_run_ranges, share=0.5, least_seconds=0.02),
)

# These often settle the order before anything else has to be tried.
FIRST_STEPS = (
    ExhaustiveStep(has_few_patterns, search_runs, share=0.03, least_seconds=0.02),
    ExhaustiveStep(has_very_few_patterns, search_run_ranges, share=0.1, least_seconds=0.02),
    ExhaustiveStep(may_save_a_bar, save_bars, share=0.4, least_seconds=0.02),
)


def search_briefly(thread: SearchThread, budget: Budget) -> None:
    _take(FIRST_STEPS, thread, budget)


def any_step_suits(board: Scoreboard, budget: Budget) -> bool:
    return any(_is_due(step, board, budget) for step in STEPS)


def search_exhaustively(thread: SearchThread, budget: Budget) -> None:
    _take(STEPS, thread, budget)


def _take(steps: tuple[ExhaustiveStep, ...], thread: SearchThread, budget: Budget) -> None:
    for step in steps:
        if _is_due(step, thread.board, budget):
            step.work(thread, budget.share(step.share))


def _is_due(step: ExhaustiveStep, board: Scoreboard, budget: Budget) -> bool:
    return not budget.spent and seconds_in(budget) >= step.least_seconds and step.suits(board)
