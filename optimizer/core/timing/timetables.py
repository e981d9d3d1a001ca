"""From the search's schedules to the public Timetable."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..costs import pattern_cost
from ..exact import ZERO, exactly
from ..kernels import Ints
from ..outcome import solution_of
from ..solution import Solution
from . import arrays as at
from .register import Register
from .sequencer import Lineup
from .workshop import Stint, TimedPlan, TimedSetup, Timetable, Workshop


@exactly
def timetable_of(workshop: Workshop, register: Register, best: Lineup, others: Sequence[Sequence[Lineup]]) -> Timetable:
    plans, instead = {}, {}
    for material, code in enumerate(workshop.materials):
        plans[code] = _plan(register, best, best, material)
        instead[code] = [_plan(register, other, best, material) for other in others[material]]
    cost = ZERO
    for code, plan in plans.items():
        for setup in plan.setups:
            problem = workshop.materials[code].toolings[setup.machine].problem
            cost += pattern_cost(problem, replace(plan.solution.patterns[setup.pattern], count=setup.count))
    ends = {order: day for order, day in zip(workshop.due, best.ends.tolist(), strict=True) if day != at.NO_DAY}
    return Timetable(plans, instead, ends, *best.lateness, cost)


def _plan(register: Register, lineup: Lineup, best: Lineup, material: int) -> TimedPlan:
    rows = lineup.rows
    materials = register.arrays.layouts[rows[:, at.LAYOUT], at.MATERIAL]
    own = np.flatnonzero(materials == material)
    own = own[np.argsort(rows[own, at.FIRST_DAY], kind="stable")].tolist()
    counts: Counter[int] = Counter()
    for row in own:
        counts[int(rows[row, at.LAYOUT])] += int(rows[row, at.COUNT])
    index_of = {layout: index for index, layout in enumerate(counts)}

    setups = {}
    for machine in np.unique(rows[own, at.MACHINE]).tolist():
        queue = np.flatnonzero(rows[:, at.MACHINE] == machine)
        turns = _turns(register, lineup, best, material, machine)
        approved = queue[materials[queue] == at.APPROVED]
        for row, turn in zip(queue[materials[queue] == material].tolist(), turns.tolist(), strict=True):
            layout, count, _, _, day = rows[row].tolist()
            behind = approved[approved.searchsorted(row) :]
            before = register.approved[rows[behind[0], at.LAYOUT]].setup if len(behind) else None
            setups[row] = TimedSetup(index_of[layout], count, register.machines[machine], turn, before, day)

    number_of = {row: number for number, row in enumerate(own)}
    stints = [
        (day, number_of[row], pieces)
        for row, day, pieces in lineup.stints[materials[lineup.stints[:, 0]] == material].tolist()
    ]
    rules = register.cuttings[next(iter(counts))].rules
    return TimedPlan(
        machine=_busiest_alike(register, best, material, rules),
        solution=_solution(register, material, rules, counts),
        setups=[setups[row] for row in own],
        stints=[Stint(setup, pieces) for _, setup, pieces in sorted(stints)],
    )


def _turns(register: Register, lineup: Lineup, best: Lineup, material: int, machine: int) -> Ints:
    """The best schedule's setups have the odd turns, so that another plan's fit between those of other materials."""

    def queue_of(rows: Ints) -> Ints:
        materials = register.arrays.layouts[rows[rows[:, at.MACHINE] == machine, at.LAYOUT], at.MATERIAL]
        return materials[materials != at.APPROVED]

    in_best = queue_of(best.rows)
    if lineup is best:
        return 2 * np.flatnonzero(in_best == material) + 1
    theirs = np.append(np.flatnonzero(in_best != material), len(in_best))
    queue = queue_of(lineup.rows)
    return 2 * theirs[np.cumsum(queue != material)[queue == material]]


def _busiest_alike(register: Register, best: Lineup, material: int, rules: str) -> str:
    """Of the machines that have the very same problem, the one that cuts the most pieces."""
    own = best.rows[register.arrays.layouts[best.rows[:, at.LAYOUT], at.MATERIAL] == material]
    pieces = np.bincount(own[:, at.MACHINE], own[:, at.COUNT], len(register.machines))
    problem, toolings = register.problem(material, rules), register.materials[material].toolings
    alike = [code for code, tooling in toolings.items() if tooling.problem == problem]
    return max(alike, key=lambda code: (pieces[register.machines.index(code)], code == rules))


def _solution(register: Register, material: int, rules: str, counts: Counter[int]) -> Solution:
    """The patterns in cutting order. The blind plan's bound holds for any plan that cuts the same parts."""
    blind = register.blind[material][rules]
    patterns = [replace(register.cuttings[layout].pattern, count=count) for layout, count in counts.items()]
    bound = None if blind.shortages else blind.bound
    for known in (blind, *blind.front):
        if register.counts_of(material, rules, known.patterns) == counts:
            bound = known.bound
    solution = solution_of(register.problem(material, rules), patterns, bound)
    return replace(solution, algorithm=blind.algorithm, seconds=blind.seconds, shortages=blind.shortages)
