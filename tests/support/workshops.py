"""Small workshops for the timed search: bars of 6000 at 60 each, on machines that work 480 minutes a day."""

from collections import Counter
from decimal import Decimal

from optimizer.core import Problem, solve
from optimizer.core.timing.workshop import DueParts, Station, Tooling, Workpiece, Workshop
from planning.schedule.pace import Pace

DAY = 480 * 60
BAR, BAR_COST = 6000, 60


def saw(cycle=5, setup=10, book=1, **rules):
    return {"pace": Pace(Decimal(setup), Decimal(cycle), Decimal(0), book), "rules": {"setup_cost": 6, **rules}}


def workshop(orders, saws, *, queues=None, frozen=0, approved_due=None, on_hand=None, incoming=(), days=40):
    """`orders` gives each key its due day and its lines, as (length, quantity) or (length, quantity, material)."""
    demand = {}
    for key, (_, *lines) in sorted(orders.items(), key=lambda entry: entry[1][0]):
        for length, quantity, *material in lines:
            demand.setdefault(material[0] if material else "steel", []).append(DueParts(key, str(length), quantity))
    materials = {}
    for code, entries in demand.items():
        quantities = Counter()
        for entry in entries:
            quantities[entry.part] += entry.quantity
        body = {
            "kind": "bars",
            "stock": [{"id": "bar", "length": BAR, "cost": BAR_COST, "quantity": on_hand}],
            "parts": [{"id": part, "length": part, "quantity": count} for part, count in quantities.items()],
        }
        toolings = {name: Tooling(Problem.from_dict(body | one["rules"]), one["pace"]) for name, one in saws.items()}
        first_with = {tooling.problem.to_json(): name for name, tooling in reversed(toolings.items())}
        blind = {name: solve(toolings[name].problem, iteration_limit=30) for name in sorted(first_with.values())}
        materials[code] = Workpiece(entries, toolings, blind, incoming)
    queues = queues or {}
    stations = {
        name: Station([DAY * (day + 1) for day in range(days)], queues.get(name, ()), frozen if name in queues else 0)
        for name in saws
    }
    return Workshop(stations, materials, {key: order[0] for key, order in orders.items()} | (approved_due or {}))
