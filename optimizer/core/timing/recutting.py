"""Takes some setups of one material out of the schedule, cuts their parts anew, and keeps the result if it is no worse.

Cut as one batch, the parts may come to share patterns across dates. Cut as two, the urgent ones come earlier and the
waste moves later, where it adds up until a piece of stock is saved.
"""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace
from random import Random

import numpy as np

from ..budget import Budget
from ..costs import plan_costs
from ..kernels import Ints
from ..solution import Pattern
from . import arrays as at
from .batches import BatchCutter, Remainder, Solver
from .queueing import Needs, lots_of, needs_of, queued
from .register import Register
from .sequencer import COOL, Lineup, Sequencer

LEAST_SETUPS, MOST_SETUPS = 3, 8
STEPS_FOR_A_SETUP = 4
STEPS_AROUND_A_RECUT = 10
SECONDS_IN_A_STEP = 0.001
REPAIR_MOVES = 4000
# How often a try takes each of these turns.
AIMS_AT_THE_DUE_DATES = 0.7
STARTS_FROM_THE_OLD_PATTERNS = 0.65
CUTS_TWO_BATCHES = 0.45
FILLS_THE_FIRST = 0.5
FINISHES_A_PART_IN_THE_FIRST = 0.3
SPLITS_BY_DATE = 0.5
# How much likelier a row is to be taken for sharing a day or a part. Each try picks one of these for each.
AFFINITIES = (0, 3, 10)


class Recutter:
    def __init__(self, sequencer: Sequencer, solve: Solver, seed: int) -> None:
        self._sequencer, self._register, self._solve = sequencer, sequencer.register, solve
        self._chance = Random(seed)

    def improved(self, lineup: Lineup, curable: bool, budget: Budget) -> Lineup:
        """One try. Unless some lateness may be `curable`, dearer patterns are not worth queueing."""
        register, chance = self._register, self._chance
        budget.tick(STEPS_AROUND_A_RECUT)
        materials = register.arrays.layouts[lineup.rows[:, at.LAYOUT], at.MATERIAL]
        open_to_change = [number for number in range(len(register.materials)) if may_recut(register, number)]
        is_free = ~np.isin(lineup.rows[:, at.LAYOUT], [layout for kept in register.kept for layout in kept])
        candidates = np.flatnonzero(np.isin(materials, open_to_change) & is_free)
        if not len(candidates):
            return lineup
        material = int(materials[chance.choice(candidates.tolist())])
        own = np.flatnonzero(materials == material)
        taken = self._related(lineup.rows, own[is_free[own]])
        kept = np.setdiff1d(own, taken)
        rules = register.cuttings[lineup.rows[own[0], at.LAYOUT]].rules
        problem = register.problem(material, rules)

        needs = self._needs(lineup, material, taken, curable and chance.random() < AIMS_AT_THE_DUE_DATES)
        days = sorted(needs)
        batch_days = [at.NEVER]
        if len(days) > 1 and chance.random() < CUTS_TWO_BATCHES:
            batch_days.insert(0, chance.choice(days[:-1]))
        earlier = patterns_of(register, lineup.rows[taken])
        left = remainder(register, material, rules, needs, batch_days, lineup.rows[kept])
        if len(batch_days) > 1:
            urgent, later = left.batches
            for part in urgent:
                if chance.random() < FINISHES_A_PART_IN_THE_FIRST:
                    urgent[part] += later.pop(part, 0)
        fill = chance.random() < FILLS_THE_FIRST
        start = earlier if chance.random() < STARTS_FROM_THE_OLD_PATTERNS else ()
        share = _brief(budget, STEPS_FOR_A_SETUP * len(taken) * len(batch_days))
        patterns = BatchCutter(problem, self._solve).cut(left, start, share, chance.getrandbits(32), fill=fill)
        if not patterns:
            return lineup
        counts = register.counts_of(material, rules, patterns)
        if sorted(counts.items()) == sorted(map(tuple, lineup.rows[taken][:, [at.LAYOUT, at.COUNT]].tolist())):
            return lineup
        layouts = {*lineup.rows[kept, at.LAYOUT].tolist(), *counts}
        if len(layouts) > (problem.max_patterns or len(layouts)):
            return lineup
        if not curable and plan_costs(problem, patterns).total > plan_costs(problem, earlier).total:
            return lineup

        lots = lots_of(register, counts, needs, split=curable and chance.random() < SPLITS_BY_DATE)
        trial = self._sequencer.played(queued(register, np.delete(lineup.rows, taken, axis=0), lots))
        trial = self._sequencer.annealed(trial, REPAIR_MOVES, COOL, budget, lineup.score)
        return trial if trial.merit <= lineup.merit else lineup

    def _related(self, rows: Ints, own: Ints) -> Ints:
        """A few rows, each likelier if it shares parts or a day with those before it, or is wasteful."""
        register, chance = self._register, self._chance
        cuttings = [register.cuttings[layout] for layout in rows[own, at.LAYOUT].tolist()]
        days = rows[own, at.FIRST_DAY]
        waste = np.array([cutting.waste for cutting in cuttings])
        appeal = waste + waste.mean() + 1e-6
        near, shared = chance.choice(AFFINITIES), chance.choice(AFFINITIES)
        chosen: list[int] = []
        parts: set[int] = set()
        for _ in range(min(len(own), chance.randint(LEAST_SETUPS, MOST_SETUPS))):
            weights = appeal.copy()
            if chosen:
                weights *= 1 + near * (days == days[chosen[-1]])
                weights *= [1 + shared * len(parts.intersection(cutting.copies)) for cutting in cuttings]
                weights[chosen] = 0
            chosen += chance.choices(range(len(own)), weights.tolist())
            parts.update(cuttings[chosen[-1]].copies)
        return own[chosen]

    def _needs(self, lineup: Lineup, material: int, taken: Ints, curing: bool) -> Needs:
        """When the parts of the taken rows are needed, given what the other rows cut by then.

        A late order needs them by the day on which it ends now, unless this try is `curing` it.
        """
        register = self._register
        freed: Counter[int] = Counter()
        for layout, count in lineup.rows[taken][:, [at.LAYOUT, at.COUNT]].tolist():
            freed.update({part: n * count for part, n in register.cuttings[layout].copies.items()})
        others = defaultdict(list)
        layouts = lineup.rows[lineup.stints[:, 0], at.LAYOUT]
        stays = (register.arrays.layouts[layouts, at.MATERIAL] == material) & ~np.isin(lineup.stints[:, 0], taken)
        for layout, (_, day, pieces) in zip(layouts[stays].tolist(), lineup.stints[stays].tolist(), strict=True):
            for part, copies in register.cuttings[layout].copies.items():
                others[part].append((day, copies * pieces))

        needs: dict[int, Counter[int]] = defaultdict(Counter)
        claims = register.claims_of(material)
        for part, copies in freed.items():
            wanted = []
            total = 0
            for _, order, _, total, target in claims[claims[:, at.CLAIM_PART] == part].tolist():
                day = target if curing else int(max(register.arrays.due[order], lineup.ends[order]))
                wanted.append((day, total - sum(made for cut_on, made in others[part] if cut_on <= day)))
            copies, asked = min(copies, total - sum(made for _, made in others[part])), 0
            for day, so_far in [*sorted(wanted), (at.NEVER, copies)]:
                if (more := min(copies, so_far) - asked) > 0:
                    needs[day][part] += more
                    asked += more
        return needs


def _brief(budget: Budget, steps: int) -> Budget:
    """By the clock if the whole search is, since a step of the solver's integer programs can take a second."""
    if budget.counted:
        return budget.at_most(steps)
    return Budget(steps * SECONDS_IN_A_STEP, whole=budget)


def may_recut(register: Register, material: int) -> bool:
    return register.materials[material].recut and bool(register.arrays.movable[material])


def patterns_of(register: Register, rows: Ints) -> list[Pattern]:
    """One for each row."""
    counts = rows[:, [at.LAYOUT, at.COUNT]].tolist()
    return [replace(register.cuttings[layout].pattern, count=count) for layout, count in counts]


def whole_remainder(register: Register, material: int, rules: str, batch_days: Sequence[int]) -> Remainder:
    """All of a material's needs in batches, but for what its kept patterns cut. Those serve the earliest days."""
    kept = register.kept[material]
    rows = np.zeros((len(kept), at.ROW_COLUMNS), np.int64)
    cut: Counter[int] = Counter()
    for row, (layout, count) in enumerate(kept.items()):
        rows[row, [at.LAYOUT, at.COUNT]] = layout, count
        cut.update({part: n * count for part, n in register.cuttings[layout].copies.items()})
    needs = {day: Counter(parts) for day, parts in needs_of(register, material).items()}
    for day in sorted(needs):
        needs[day], cut = needs[day] - cut, cut - needs[day]
    return remainder(register, material, rules, needs, batch_days, rows)


def remainder(
    register: Register, material: int, rules: str, needs: Needs, batch_days: Sequence[int], kept: Ints
) -> Remainder:
    """The needs in batches that end on these days, with the tolerance and the stock that the kept rows leave."""
    problem = register.problem(material, rules)
    ids = {number: part for part, number in register.parts[material].items()}
    batches: list[Counter[str]] = [Counter() for _ in batch_days]
    for day, parts in needs.items():
        batch = min(int(np.searchsorted(batch_days, day)), len(batches) - 1)
        batches[batch].update({ids[part]: copies for part, copies in parts.items()})
    stock = {one.id: one.quantity for one in problem.stock}
    spare = Counter({part.id: problem.most_of(part) or part.quantity for part in problem.parts})
    for shortage in register.blind[material][rules].shortages:  # every alternative leaves the same parts uncut
        spare[shortage.part] = problem.part_by_id[shortage.part].quantity - shortage.quantity
    for layout, count in kept[:, [at.LAYOUT, at.COUNT]].tolist():
        cutting = register.cuttings[layout]
        spare.subtract({ids[part]: n * count for part, n in cutting.copies.items()})
        if (pieces := stock[cutting.pattern.stock]) is not None:
            stock[cutting.pattern.stock] = pieces - count
    return Remainder(batches, spare - sum(batches, Counter()), stock)
