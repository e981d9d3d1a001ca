"""Takes parts that nobody may receive out of a plan. The papers allow any surplus; most orders do not."""

from collections import Counter, defaultdict
from dataclasses import replace

from ..grid import Spot
from .order import LayoutRun, PaperOrder


def without_surplus(order: PaperOrder, runs: list[LayoutRun]) -> list[LayoutRun]:
    """The same layouts with gaps where the extra parts lay. Each part type costs at most one more setup."""
    runs = [run for run in runs if run.count]
    cut: Counter[int] = Counter()
    holders: dict[int, set[int]] = defaultdict(set)
    for index, run in enumerate(runs):
        for spot in run.spots:
            cut[spot.part] += run.count
            holders[spot.part].add(index)

    for part, most in enumerate(order.most):
        if most is None or cut[part] <= most:
            continue
        longest_first = sorted(holders[part], key=lambda index: (-runs[index].count, index))
        for index in longest_first:
            run = runs[index]
            while cut[part] > most and cut[part] - run.count >= order.demand[part] and _holds(run, part):
                run = runs[index] = replace(run, spots=_less_one(run.spots, part))
                cut[part] -= run.count
        if cut[part] > most:
            # Every run that still holds the part is longer than the excess, so one has to be split.
            index = next(index for index in longest_first if _holds(runs[index], part))
            run, excess = runs[index], cut[part] - most
            runs[index] = replace(run, count=run.count - excess)
            runs.append(LayoutRun(run.stock, excess, _less_one(run.spots, part)))
            for spot in runs[-1].spots:
                holders[spot.part].add(len(runs) - 1)
    return _merged(order, runs)


def _holds(run: LayoutRun, part: int) -> bool:
    return any(spot.part == part for spot in run.spots)


def _less_one(spots: tuple[Spot, ...], part: int) -> tuple[Spot, ...]:
    farthest = max(spot for spot in spots if spot.part == part)
    return tuple(spot for spot in spots if spot != farthest)


def _merged(order: PaperOrder, runs: list[LayoutRun]) -> list[LayoutRun]:
    """Runs that cut the same parts from the same stock share one setup."""
    merged: dict[tuple[int, ...], LayoutRun] = {}
    for run in runs:
        parts = sorted(spot.part for spot in run.spots)
        key = (run.stock, *parts)
        if key in merged:
            merged[key] = replace(merged[key], count=merged[key].count + run.count)
        elif parts:
            merged[key] = run if order.grid.sheets else replace(run, spots=order.end_to_end(parts))
    return list(merged.values())
