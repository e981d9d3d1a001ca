"""Whatever the rules, the stock and the queues, the search gives a timetable, and so one that the verifier passes."""

import random
from collections import Counter

import pytest

from optimizer.core import Problem, solve, verify
from optimizer.core.timing.planning import plan_in_time
from optimizer.core.timing.workshop import ApprovedWork, DueParts, Incoming, Station, Tooling, Workpiece, Workshop
from tests.support.workshops import DAY, saw

RULES = {
    "bars": [{"max_waste": 1500}, {"max_parts_per_pattern": 3}],
    "sheets": [{"max_stages": 2, "first_cut": "rip"}, {"min_strip": 300}, {"cuts": "free"}],
}
ANY_KIND = [
    {},
    {"max_open_stacks": 3},
    {"max_patterns": 8},
    {"cut_cost": "0.3"},
    {"remnants": {"min_length": 400, "credit": "0.5"}},
]


def random_material(chance, orders, machines):
    kind = chance.choice(("bars", "bars", "sheets"))
    sides = ("length", "width") if kind == "sheets" else ("length",)
    demand = [DueParts(order, f"p{chance.randrange(5)}", chance.randint(1, 30)) for order in orders]
    quantities = Counter()
    for entry in demand:
        quantities[entry.part] += entry.quantity
    on_hand = chance.choice((None, 500, 30))
    body = {
        "kind": kind,
        "kerf": 3,
        "stock": [{"id": "stock", "cost": 50, "quantity": on_hand, **dict.fromkeys(sides, 3000)}],
        "parts": [
            {"id": part, "quantity": count, "max_quantity": count + chance.choice((0, 4))}
            | {side: chance.randint(600, 1700) for side in sides}
            for part, count in quantities.items()
        ],
        **chance.choice(RULES[kind] + ANY_KIND),
    }
    toolings = {}
    for machine in machines:
        book = chance.choice((1, 1, 3))
        problem = Problem.from_dict(body | {"book": book, "setup_cost": chance.choice((0, 10))})
        toolings[machine] = Tooling(problem, saw(cycle=chance.choice(("17.3", 40)), book=book)["pace"])
    blind = {code: solve(one.problem, iteration_limit=15, front=True, time_limit=1) for code, one in toolings.items()}
    incoming = [Incoming("stock", 2, on_hand - 10)] if on_hand and chance.random() < 0.4 else []
    return Workpiece(demand, toolings, {code: plan for code, plan in blind.items() if plan.patterns}, incoming)


def random_workshop(seed):
    chance = random.Random(seed)
    due = dict(zip("ABCDEF", sorted(chance.randint(-1, 8) for _ in range(6)), strict=True))
    stations = {}
    for number in range(chance.randint(1, 2)):
        worked_by = [0]
        for _ in range(30):
            worked_by.append(worked_by[-1] + chance.choice((0, DAY, DAY)))
        queue = [
            ApprovedWork(10 * number + turn, DAY // 3, {chance.choice("ABCDEF"): DAY // 4}, chance.choice((0, DAY)))
            for turn in range(chance.randint(0, 3))
        ]
        stations[f"saw-{number}"] = Station(worked_by, queue, chance.randint(0, len(queue)))
    materials = {code: random_material(chance, due, stations) for code in ("oak", "ash")}
    return Workshop(stations, {code: one for code, one in materials.items() if one.blind}, due)


@pytest.mark.parametrize("seed", range(5))
def test_every_plan_and_alternative_is_valid_and_cuts_the_same_parts(seed):
    workshop = random_workshop(seed)
    timetable = plan_in_time(workshop, time_limit=0.5)
    for code, plan in timetable.plans.items():
        problem = workshop.materials[code].toolings[plan.machine].problem
        for other in timetable.others[code]:
            faults = verify(problem, other.solution)
            assert not faults, faults
            assert {short.part: short.quantity for short in other.solution.shortages} == {
                short.part: short.quantity for short in plan.solution.shortages
            }
