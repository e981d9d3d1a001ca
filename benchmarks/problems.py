"""Cutting problems made from seeds, so that anyone gets the same ones."""

import random
from collections import Counter
from collections.abc import Callable, Iterator
from decimal import Decimal
from itertools import product
from typing import Any, NamedTuple

SAW = {"kerf": Decimal("4.4"), "trim": 10, "max_stages": 3}
SAW_PRICES = {
    "cut_cost": Decimal("0.4"),
    "remnants": {"min_length": 600, "min_width": 300, "credit": Decimal("0.5")},
}
BOARD = {"id": "board", "length": 2800, "width": 2070, "cost": 60}


class Case(NamedTuple):
    group: str
    problem: dict[str, Any]


def classes(each: int) -> Iterator[Case]:
    """The 18 classes of Gau and Wäscher's CUTGEN: three ranges of length, three numbers of parts, two demands."""
    ranges = ((0.01, 0.2), (0.01, 0.8), (0.2, 0.8))
    for number, ((low, high), types, mean) in enumerate(product(ranges, (10, 20, 40), (10, 100)), 1):
        draws = _cutgen_draws()
        for _ in range(each):
            spots = [next(draws) for _ in range(types)]
            lengths = sorted((int((low + (high - low) * spot) * 1000 + spot) for spot in spots), reverse=True)
            shares = [next(draws) for _ in range(types)]
            demands = [max(1, int(share / sum(shares) * types * mean + 0.5)) for share in shares[:-1]]
            demands.append(max(1, types * mean - sum(demands)))
            wanted: Counter[int] = Counter()
            for length, demand in zip(lengths, demands, strict=True):
                wanted[length] += demand
            parts = [{"id": str(length), "length": length, "quantity": demand} for length, demand in wanted.items()]
            stock = [{"id": "bar", "length": 1000, "cost": 1}]
            yield Case(f"{number}", {"kind": "bars", "allow_surplus": True, "stock": stock, "parts": parts})


def _cutgen_draws() -> Iterator[float]:
    seed, modulus = 1994, 2**31 - 1
    while True:
        seed = seed * 16807 % modulus
        yield seed / modulus


def _profiles(seed: int, lengths: int, most: int) -> dict[str, Any]:
    """Window profiles from three lengths of bar and a few remnants."""
    chance = random.Random(seed)
    stock: list[dict[str, Any]] = [
        {"id": f"bar-{length}", "length": length, "cost": cost} for length, cost in ((6500, 39), (6000, 37), (5000, 31))
    ]
    for number, length in enumerate(chance.sample(range(700, 3000), 5)):
        stock.append({"id": f"remnant-{number}", "length": length, "cost": Decimal(3 * length) / 1000, "quantity": 1})
    parts = [
        {"id": f"p{tenths}", "length": Decimal(tenths) / 10, "quantity": chance.randint(1, most)}
        for tenths in chance.sample(range(3500, 26000), lengths)
    ]
    return {"kind": "bars", "kerf": Decimal("3.2"), "trim": 15, "stock": stock, "parts": parts}


def _cabinets(seed: int, models: int, most: int, step: int = 50) -> dict[str, Any]:
    """The panels of cabinets in this many sizes, up to `most` of each size. Sides and doors follow the grain."""
    chance = random.Random(seed)
    panels: Counter[tuple[int, int, bool]] = Counter()
    for _ in range(models):
        wide, cabinets = chance.randrange(300, 1000, step), chance.randint(1, most)
        high, deep = chance.choice(((720, 560), (720, 320), (900, 320), (2060, 580)))
        inside, doors = wide - 36, 1 + (wide > 600)
        panels[high, deep, False] += 2 * cabinets
        panels[inside, deep, True] += 2 * cabinets
        panels[inside - 2, deep - 20, True] += chance.randint(1, 3) * cabinets
        panels[high - 4, wide // doors - 4, False] += doors * cabinets
        panels[inside, 100, True] += 2 * cabinets
    parts = [
        {"id": f"p{number}", "length": length, "width": width, "quantity": quantity, "rotate": rotate}
        for number, ((length, width, rotate), quantity) in enumerate(panels.items())
    ]
    return {"kind": "sheets", **SAW, "stock": [BOARD], "parts": parts}


def workshop(each: int) -> Iterator[Case]:
    yield from (Case("windows", _profiles(seed, 60, 24)) for seed in range(each))
    yield from (Case("kitchen", _cabinets(seed, 14, 2)) for seed in range(each))
    yield from (Case("factory", _cabinets(seed, 30, 35)) for seed in range(each))


def large(each: int) -> Iterator[Case]:
    yield from (Case("bars", _profiles(seed, 2000, 40)) for seed in range(each))
    yield from (Case("sheets", _cabinets(seed, 700, 18, step=1)) for seed in range(each))


def _under_every_rule(problem: dict[str, Any], seed: int) -> dict[str, Any]:
    """The same panels on a saw with all the shop rules, some flawed boards, and drawer fronts that match."""
    chance = random.Random(seed)
    flawed = []
    for number in range(20):
        flaws = [
            {"x": chance.randrange(2700), "y": chance.randrange(2000), "length": 80, "width": 40} for _ in range(2)
        ]
        flawed.append({**BOARD, "id": f"flawed-{number}", "cost": 45, "quantity": 1, "defects": flaws})
    parts, groups = list(problem["parts"]), []
    for number in range(10):
        width, quantity = chance.randrange(396, 896, 50), chance.randint(1, 5)
        fronts = [
            {"id": f"front-{number}-{place}", "length": length, "width": width, "quantity": quantity, "rotate": False}
            for place, length in enumerate((140, 284, 284))
        ]
        parts += fronts
        groups.append({"parts": [front["id"] for front in fronts]})
    saw = {"trims": {"left": 15, "top": 5}, "first_cut": "rip", "min_strip": 120, "book": 3, "max_open_stacks": 8}
    return {**problem, **SAW_PRICES, **saw, "stock": [BOARD, *flawed], "parts": parts, "groups": groups}


def rules(each: int) -> Iterator[Case]:
    yield from (Case("priced kitchen", _cabinets(seed, 14, 2) | SAW_PRICES) for seed in range(each))
    yield from (Case("every rule", _under_every_rule(_cabinets(seed, 30, 35), seed)) for seed in range(each))
    yield from (
        Case("every rule, one-offs", _under_every_rule(_cabinets(seed, 540, 1, 1), seed)) for seed in range(each)
    )


def quantities(each: int) -> Iterator[Case]:
    """The same sizes a hundred and a million times over. Time and memory should not tell them apart."""
    for seed, quantity in product(range(each), (100, 1_000_000)):
        for problem in (_profiles(seed, 20, 1), _cabinets(seed, 4, 1)):
            parts = [{**part, "quantity": quantity + index} for index, part in enumerate(problem["parts"])]
            yield Case(f"{problem['kind']} × {quantity:,}", {**problem, "parts": parts})


class Suite(NamedTuple):
    cases: Callable[[int], Iterator[Case]]
    each: int
    seconds: float
    threads: int


SUITES = {
    "classes": Suite(classes, each=100, seconds=1, threads=1),
    "workshop": Suite(workshop, each=4, seconds=10, threads=2),
    "large": Suite(large, each=1, seconds=60, threads=2),
    "rules": Suite(rules, each=1, seconds=10, threads=2),
    "quantities": Suite(quantities, each=1, seconds=2, threads=1),
}
