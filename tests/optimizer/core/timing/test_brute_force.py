"""Where not all orders can be on time, the search must do as well as trying every sequence of every set of bars."""

import random
from collections import Counter
from itertools import combinations_with_replacement, product
from math import ceil

import pytest

from optimizer.core.timing.planning import plan_in_time
from tests.support.workshops import BAR, BAR_COST, saw, workshop

MINUTES_IN_A_DAY = 480


def small_case(seed):
    chance = random.Random(seed)
    lengths = chance.sample([1900, 2400, 2900, 3500, 4000, 5200, 5900], 4)
    orders, parts = {}, 0
    while parts < 6:
        lines = [(length, chance.randint(1, 2)) for length in chance.sample(lengths, chance.choice((1, 1, 2)))]
        if parts + sum(quantity for _, quantity in lines) <= 6:
            orders[f"order-{len(orders)}"] = (chance.randint(-1, 2), *lines)
            parts += sum(quantity for _, quantity in lines)
    machines = chance.randint(1, 2)
    saws = {
        f"saw-{number}": saw(cycle=machines * chance.choice((200, 300, 430)), setup=chance.choice((0, 40, 120)))
        for number in range(machines)
    }
    return orders, saws


def sequences_of_bars(left):
    if not left:
        yield ()
        return
    for size in (1, 2, 3):
        for bar in combinations_with_replacement(sorted(left), size):
            if sum(bar) <= BAR and not Counter(bar) - left:
                yield from ((bar, *rest) for rest in sequences_of_bars(left - Counter(bar)))


def judged(orders, saws, queues):
    """(late orders, days late, cost). Equal bars that follow one another are one setup."""
    ready, cost = {}, 0
    for machine, queue in zip(saws.values(), queues, strict=True):
        clock = 0
        for before, bar in zip((None, *queue), queue, strict=False):
            if bar != before:
                clock += int(machine["pace"].setup_minutes)
                cost += machine["rules"]["setup_cost"]
            clock += int(machine["pace"].cycle_minutes)
            cost += BAR_COST
            for length in bar:
                ready.setdefault(length, []).append(ceil(clock / MINUTES_IN_A_DAY) - 1)
    taken, days_late = Counter(), []
    for due, *lines in sorted(orders.values(), key=lambda order: order[0]):
        taken.update(dict(lines))
        days_late.append(max(0, *(sorted(ready[length])[taken[length] - 1] - due for length, _ in lines)))
    return sum(map(bool, days_late)), sum(days_late), cost


def optimum(orders, saws):
    demand = sum((Counter(dict(lines)) for _, *lines in orders.values()), Counter())
    ways = []
    for bars in sequences_of_bars(demand):
        divisions = product([bars], range(len(bars) + 1)) if len(saws) > 1 else ()
        ways += [(whole[:at], whole[at:]) for whole, at in divisions] or [(bars,)]
    return min(judged(orders, saws, queues) for queues in ways)


@pytest.mark.parametrize("seed", range(10))
def test_a_small_case_equals_the_optimum(seed):
    orders, saws = small_case(seed)
    best = optimum(orders, saws)
    assert best[0] > 0, "the case is meant to be overloaded"
    timetable = plan_in_time(workshop(orders, saws), iteration_limit=1000, time_limit=60)
    assert (timetable.late_orders, timetable.days_late, timetable.cost) == best
