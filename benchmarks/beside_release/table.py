"""Prints each pair of figures with their ratio and today's target, as a Markdown table."""

from typing import NamedTuple


class Goal(NamedTuple):
    """For today's figure itself, or with `of_ratio` for today's over the release's."""

    at_most: float | None = None
    at_least: float | None = None
    of_ratio: bool = False

    def __str__(self) -> str:
        bound = f"≥ {self.at_least:g}" if self.at_most is None else f"≤ {self.at_most:g}"
        return f"ratio {bound}" if self.of_ratio else bound

    def is_met(self, release: float, today: float) -> bool:
        figure = today / release if self.of_ratio else today
        return (self.at_most is None or figure <= self.at_most) and (self.at_least is None or figure >= self.at_least)


class Compared(NamedTuple):
    """`name` ends in the unit."""

    name: str
    release: float
    today: float
    goal: Goal | None = None

    @property
    def is_missed(self) -> bool:
        return self.goal is not None and not self.goal.is_met(self.release, self.today)


def print_head() -> None:
    _print_cells("Figure", "Release", "Today", "Ratio", "Target", "")
    print("|---|---:|---:|---:|---:|---|")


def print_row(row: Compared) -> None:
    figures = (f"{figure:,.{0 if figure >= 20 else 2}f}" for figure in (row.release, row.today))
    ratio = f"{row.today / row.release:.2f}" if row.release else ""
    verdict = "" if row.goal is None else "MISSED" if row.is_missed else "met"
    _print_cells(row.name, *figures, ratio, str(row.goal or ""), verdict)


def _print_cells(name: str, *cells: str) -> None:
    print(f"| {name:<72} | {' | '.join(f'{cell:>11}' for cell in cells)} |", flush=True)
