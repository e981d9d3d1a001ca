"""Prints each figure beside its target, as a Markdown table."""

from collections.abc import Sequence
from typing import NamedTuple

MOST_SLOWDOWN = 1.5


class Target(NamedTuple):
    unit: str
    below: float | None = None
    at_least: float | None = None

    def __str__(self) -> str:
        return f"< {self.below:,}" if self.below else f"≥ {self.at_least:,}" if self.at_least else ""

    def holds(self, figure: float) -> bool:
        return (self.below is None or figure < self.below) and (self.at_least is None or figure >= self.at_least)


class ResultTable:
    """One column for each ledger, smallest first."""

    def __init__(self, events: Sequence[int]) -> None:
        self.missed: list[str] = []
        self._print("Figure", "Target", *(f"{count:,} events" for count in events), "Slowdown", "Bare commits")
        print("|---|" + "---:|" * (len(events) + 3))

    def add(
        self, name: str, target: Target, figures: Sequence[float], costs: Sequence[float] = (), commit: float = 0
    ) -> None:
        """`costs` give the slowdown, the largest ledger's over the smallest's. As seconds, they count in `commit`s."""
        slowdown = costs[-1] / costs[0] if costs else None
        met = all(map(target.holds, figures)) and (slowdown or 0) <= MOST_SLOWDOWN
        if not met:
            self.missed.append(name)
        self._print(
            f"{name}, {target.unit}{'' if met else ' MISSED'}",
            str(target),
            *(f"{figure:,.{0 if figure >= 20 else 2}f}" for figure in figures),
            f"{slowdown:.2f}" if slowdown else "",
            f"{costs[-1] / commit:,.{0 if costs[-1] >= 10 * commit else 1}f}" if commit else "",
        )

    @staticmethod
    def _print(name: str, *cells: str) -> None:
        print(f"| {name:<72} | {' | '.join(f'{cell:>8}' for cell in cells)} |", flush=True)
