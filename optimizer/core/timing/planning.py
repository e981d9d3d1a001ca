"""The entry to planning with time, and the steps of its search. Each share is a fraction of the time still left."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from decimal import Decimal
from typing import NamedTuple

import numpy as np

from ..budget import Budget
from ..errors import InvalidPlanError
from ..kernels import Ints
from ..solution import Pattern, Solution
from ..solving import solve as public_solve
from . import arrays as at
from .arrivals import ways_around_arrivals
from .batches import BatchCutter, Solver
from .capacity import RoughLoad
from .queueing import Lot, in_sequence, lots_of, needs_of, queued
from .recutting import Recutter, may_recut, whole_remainder
from .register import Register
from .sequencer import COOL, NEVER_ENOUGH, WARM, Lineup, Sequencer
from .timetables import timetable_of
from .verifier import verify_timetable
from .workshop import Timetable, Workshop

# How much longer than in the blind plans the work is taken to be. Each is tried only if the one before left lateness.
CAUTIONS = (1.03, 1.3, 1.7)
MOST_CAUTION_IN_GIVING_UP = 1.3
# Bars go on gaining from brief recuts. Sheets hardly do, and gain from longer searches of whole batches.
ROLLING_SHARES = {"bars": 0.25, "sheets": 0.6}
MOST_ROLLING_SHARE = 0.7
# The first caution is a gamble, which a large shop cannot afford to lose.
MOST_SHARE_OF_A_GAMBLE = 0.1
LEAST_STEPS_FOR_A_BATCH, LEAST_STEPS_TO_FILL = 12, 40
# A small schedule has few sequences and few patterns, and nobody should wait the whole time limit for it.
MOVES_FOR_A_ROW = 600
RESTARTS = 4
IDLE_TRIES_FOR_A_PAIR_OF_ROWS = 1
LAST_STEPS_SHARE = 0.06
# Even a caller who asks to stop at once gets the setups in a sensible order.
GRACE_SECONDS = 0.1
STEPS_IN_A_SECOND = 1000
ROUNDING_OF_A_COST = 1e-10

Counts = Mapping[int, int]


class TimedShares(NamedTuple):
    """Of the time that is left when a step begins. What one step gets, the later ones lack."""

    first_queue: float = 0.05  # the blind plans in a good order, which is all that a shop with time to spare needs
    other_rules: float = 0.1  # the blind plans of machines with other rules
    other_stock: float = 0.2  # stock that is there before the due dates, of which:
    cutting_other_stock: float = 0.4
    queueing_other_stock: float = 0.3
    queueing_batches: float = 0.08  # after each rolling horizon
    recutting: float = 0.95  # the rest is for one last annealing
    tidying: float = 0.3
    alternatives: float = 0.6  # the rest is for queueing them again, if one takes over
    annealing_an_alternative: float = 0.6  # the rest tidies it


SHARES = TimedShares()


def plan_in_time(
    workshop: Workshop,
    *,
    time_limit: float = 10.0,
    seed: int = 0,
    iteration_limit: int | None = None,
    should_stop: Callable[[], bool] | None = None,
    solve: Solver = public_solve,
) -> Timetable:
    """The least late timetable that was found, and of those the cheapest, verified. The limits are those of `solve`.

    It returns at once if the blind plans can be cut without more lateness or cost than is unavoidable.
    """
    register = Register(workshop)
    search = _TimedSearch(Sequencer(register, seed), solve, seed)
    budget = Budget(time_limit, iteration_limit, should_stop)
    best = search.best(budget.share(1 - LAST_STEPS_SHARE))
    budget.deadline = max(budget.deadline, Budget(GRACE_SECONDS).deadline)
    best, others = search.with_others(best, Budget(budget.seconds_left, iteration_limit))
    timetable = timetable_of(workshop, register, best, others)
    if faults := verify_timetable(workshop, timetable):
        raise InvalidPlanError(f"the timetable is not valid: {'; '.join(faults[:3])}")
    return timetable


def _steps_left(budget: Budget) -> float:
    """A step is roughly a millisecond."""
    return max(
        1, budget.iterations - budget.iterations_done if budget.counted else budget.seconds_left * STEPS_IN_A_SECOND
    )


class _TimedSearch:
    def __init__(self, sequencer: Sequencer, solve: Solver, seed: int) -> None:
        self._sequencer, self._solve, self._seed = sequencer, solve, seed
        register = self._register = sequencer.register
        self._materials = range(len(register.materials))
        self._blind = [self._counts(number, *next(iter(register.blind[number].items()))) for number in self._materials]
        self._approved = sequencer.played(register.approved_rows)
        self._load = RoughLoad(register, self._blind, self._approved.rows)
        self._ideal = self._ideal_score()

    def best(self, budget: Budget) -> Lineup:
        best = self._first(self._blind, budget.share(SHARES.first_queue))
        best = self._with_best_rules(best, budget.share(SHARES.other_rules))
        if self._is_ideal(best):
            return best
        best = self._with_stock_in_time(best, budget.share(SHARES.other_stock))
        if not self._load.fits():
            self._register.arrays.claims[:, at.TARGET] = self._load.best_targets(1.0)
            rival = self._first(self._blind, budget.share(SHARES.first_queue))
            best = min(self._sequencer.played(best.rows), rival, key=lambda lineup: lineup.rank)
        best = self._rolled(best, budget)
        if any(may_recut(self._register, number) for number in self._materials):
            best = self._recut(best, budget.share(SHARES.recutting))
        return self._annealed(best, budget)

    def _counts(self, material: int, rules: str, solution: Solution) -> Counts:
        return self._register.counts_of(material, rules, solution.patterns)

    def _ideal_score(self) -> np.ndarray:
        """No plan is expected to beat the blind cost, or to end an order before today or before its approved work."""
        shop, ends = self._register.arrays, self._approved.ends.copy()
        planned = shop.claims[:, at.ORDER]
        ends[planned] = np.maximum(ends[planned], (shop.worked_by == 0).sum(axis=1).min())
        days_late = np.maximum(0, ends - shop.due)
        cost = sum((next(iter(plans.values())).cost or 0 for plans in self._register.blind), Decimal(0))
        score = np.zeros(at.SCORES)
        score[: at.LOAD] = np.count_nonzero(days_late), days_late.sum(), float(cost) * (1 + ROUNDING_OF_A_COST)
        return score

    def _is_ideal(self, lineup: Lineup) -> bool:
        return lineup.merit <= tuple(self._ideal[: at.LOAD])

    def _lots(self, material: int, counts: Counts, split: bool) -> list[Lot]:
        needs = needs_of(self._register, material)
        if self._register.keeps_sequence(material):
            return in_sequence(lots_of(self._register, counts, needs, split=False), counts)
        return lots_of(self._register, counts, needs, split=split)

    def _queued(self, rows: Ints, counts: Mapping[int, Counts]) -> Lineup:
        """The rows and these materials' layouts: in whole runs, or split by date if that is less late."""
        lineups = []
        for split in (False, True):
            lots = [lot for material, pieces in counts.items() for lot in self._lots(material, pieces, split)]
            lineups.append(self._sequencer.played(queued(self._register, rows, lots)))
            if lineups[0].lateness <= tuple(self._ideal[: at.COST]):
                break
        return min(lineups, key=lambda lineup: lineup.rank)

    def _first(self, counts: Sequence[Counts], budget: Budget) -> Lineup:
        return self._annealed(self._queued(self._approved.rows, dict(enumerate(counts))), budget)

    def _annealed(self, lineup: Lineup, budget: Budget) -> Lineup:
        for restart in range(RESTARTS):
            heat = COOL if restart % 2 else WARM
            lineup = self._sequencer.annealed(lineup, self._moves(lineup), heat, budget, self._ideal)
        return lineup

    def _moves(self, lineup: Lineup) -> int:
        return MOVES_FOR_A_ROW * (len(lineup.rows) - len(self._approved.rows) + 2)

    def _tidied(self, lineup: Lineup, budget: Budget) -> Lineup:
        """Evens the load, and puts the urgent first, wherever that costs nothing."""
        return self._sequencer.annealed(lineup, self._moves(lineup) // 2, 0.0, budget, NEVER_ENOUGH)

    def _instead(self, lineup: Lineup, material: int, counts: Counts) -> Lineup:
        theirs = self._register.arrays.layouts[lineup.rows[:, at.LAYOUT], at.MATERIAL] != material
        return self._queued(lineup.rows[theirs], {material: counts})

    def _with_best_rules(self, best: Lineup, budget: Budget) -> Lineup:
        choices = [
            (material, rules, solution)
            for material in self._materials
            for rules, solution in list(self._register.blind[material].items())[1:]
        ]
        for tried, (material, rules, solution) in enumerate(choices):
            counts = self._counts(material, rules, solution)
            trial = self._annealed(self._instead(best, material, counts), budget.share(1 / (len(choices) - tried)))
            if trial.rank < best.rank:
                best, self._blind[material] = trial, counts
        return best

    def _with_stock_in_time(self, best: Lineup, budget: Budget) -> Lineup:
        """The blind plans take the cheapest stock whenever it comes. Dearer stock may be there before the due dates."""
        register = self._register
        waiting = [one for one in self._materials if register.materials[one].incoming and register.materials[one].recut]
        for done, material in enumerate(waiting):
            share = budget.share(1 / (len(waiting) - done))
            rules = register.cuttings[next(iter(self._blind[material]))].rules
            problem = register.problem(material, rules)
            for left in ways_around_arrivals(register, material, rules):
                if best.lateness <= tuple(self._ideal[: at.COST]):
                    return best
                cutting = share.share(SHARES.cutting_other_stock)
                patterns = BatchCutter(problem, self._solve).cut(left, (), cutting, self._seed, fill=False)
                if counts := self._with_kept(material, rules, patterns):
                    trial = self._instead(best, material, counts)
                    trial = self._annealed(trial, share.share(SHARES.queueing_other_stock))
                    best = min(best, trial, key=lambda lineup: lineup.rank)
                    break
        return best

    def _rolled(self, best: Lineup, budget: Budget) -> Lineup:
        """A rolling horizon: first in as few batches as the machines' days allow, and while that is late, in more."""
        claims, tried = self._register.arrays.claims, []
        best_targets = claims[:, at.TARGET].copy()
        toolings = (tooling for material in self._register.materials for tooling in material.toolings.values())
        usual_share = max(ROLLING_SHARES[tooling.problem.kind] for tooling in toolings)
        for caution in CAUTIONS:
            if self._is_ideal(best) or budget.spent:
                break
            if not self._load.fits():
                claims[:, at.TARGET] = self._load.best_targets(min(caution, MOST_CAUTION_IN_GIVING_UP))
            days = self._load.batch_days(caution)
            if len(days) < 2 or days in tried:
                continue
            least_share = LEAST_STEPS_FOR_A_BATCH * len(days) * len(self._blind) / _steps_left(budget)
            if caution == CAUTIONS[0] and least_share > MOST_SHARE_OF_A_GAMBLE and len(days) > 2:
                continue
            tried.append(days)
            share = budget.share(min(MOST_ROLLING_SHARE, max(usual_share, least_share)))
            trial = self._first(list(self._in_batches(days, share)), budget.share(SHARES.queueing_batches))
            if trial.rank < best.rank:
                best, best_targets = trial, claims[:, at.TARGET].copy()
            if trial.lateness <= tuple(self._ideal[: at.COST]):
                break
        claims[:, at.TARGET] = best_targets
        return self._sequencer.played(best.rows)

    def _in_batches(self, days: Sequence[int], budget: Budget) -> Iterator[Counts]:
        register = self._register
        for material, blind in enumerate(self._blind):
            share = budget.share(1 / (len(self._blind) - material))
            # With little time there are fewer batches, and the near dates keep theirs longest.
            batches = int(min(len(days), _steps_left(share) / LEAST_STEPS_FOR_A_BATCH))
            if batches < 2 or not register.materials[material].recut:
                yield blind
                continue
            picks = {round((len(days) - batches) * (pick / (batches - 1)) ** 2) + pick for pick in range(batches)}
            rules = register.cuttings[next(iter(blind))].rules
            problem = register.problem(material, rules)
            left = whole_remainder(register, material, rules, [days[pick] for pick in sorted(picks)])
            fill = _steps_left(share) >= LEAST_STEPS_TO_FILL * batches
            if register.keeps_sequence(material):
                left.finish_parts_once_begun()
                fill = False
            patterns = BatchCutter(problem, self._solve).cut(left, (), share, self._seed, fill=fill)
            yield self._with_kept(material, rules, patterns) or blind

    def _with_kept(self, material: int, rules: str, patterns: Sequence[Pattern] | None) -> Counts | None:
        """The material's whole plan, given the patterns of its remainder. None without any, or with too many."""
        if not patterns:
            return None
        counts = self._register.kept[material] + self._register.counts_of(material, rules, patterns)
        most = self._register.problem(material, rules).max_patterns
        return counts if most is None or len(counts) <= most else None

    def _recut(self, best: Lineup, budget: Budget) -> Lineup:
        recutter, idle = Recutter(self._sequencer, self._solve, self._seed), 0
        patience = IDLE_TRIES_FOR_A_PAIR_OF_ROWS * (len(best.rows) - len(self._approved.rows) + 1) ** 2
        while idle < patience and not budget.spent and not self._is_ideal(best):
            trial = recutter.improved(best, best.lateness > tuple(self._ideal[: at.COST]), budget)
            idle = 0 if trial.merit < best.merit else idle + 1
            best = trial
        return best

    def with_others(self, best: Lineup, budget: Budget) -> tuple[Lineup, list[list[Lineup]]]:
        """Tidies the schedule, and queues each material's blind plans in its place. One that is better takes over."""
        best = self._tidied(best, budget.share(SHARES.tidying))
        others = self._others(best, budget.share(SHARES.alternatives))
        rival = min((other for lineups in others for other in lineups), key=lambda one: one.merit, default=best)
        if rival.merit < best.merit:
            best, others = rival, self._others(rival, budget)
        return best, others

    def _others(self, best: Lineup, budget: Budget) -> list[list[Lineup]]:
        register, movable = self._register, self._register.arrays.movable
        was_movable, others = movable.copy(), []
        for material in self._materials:
            own = best.rows[register.arrays.layouts[best.rows[:, at.LAYOUT], at.MATERIAL] == material]
            chosen: Counter[int] = Counter()
            for layout, count in own[:, [at.LAYOUT, at.COUNT]].tolist():
                chosen[layout] += count
            rules = register.cuttings[own[0, at.LAYOUT]].rules
            blind = register.blind[material][rules]
            movable[:] = 0
            movable[material] = was_movable[material]
            lineups, share = [], budget.share(1 / (len(movable) - material))
            solutions = [blind, *(other for other in blind.front if other.patterns != blind.patterns)]
            for tried, solution in enumerate(solutions):
                counts, one = self._counts(material, rules, solution), share.share(1 / (len(solutions) - tried))
                if solution is blind and best.merit[-1] > self._ideal[at.COST]:
                    # The cheapest plan of all: no run is split, and each is where it costs least.
                    lineup = self._cheapest(best, material, counts, one)
                    if counts != chosen or lineup.merit[-1] < best.merit[-1]:
                        lineups.append(lineup)
                elif counts != chosen:
                    lineup = self._instead(best, material, counts)
                    annealing = one.share(SHARES.annealing_an_alternative)
                    lineup = self._sequencer.annealed(lineup, self._moves(lineup), COOL, annealing, best.score)
                    lineups.append(self._tidied(lineup, one))
            others.append(lineups)
        movable[:] = was_movable
        return others

    def _cheapest(self, best: Lineup, material: int, counts: Counts, budget: Budget) -> Lineup:
        theirs = self._register.arrays.layouts[best.rows[:, at.LAYOUT], at.MATERIAL] != material
        lots = self._lots(material, counts, split=False)
        first = self._sequencer.played(queued(self._register, best.rows[theirs], lots, thrifty=True))
        sooner = self._sequencer.annealed(first, self._moves(first), COOL, budget, best.score, may_split=False)
        return sooner if sooner.merit[-1] <= first.merit[-1] else first
