"""Where a slitter's knives stand for each pattern, and how many of them the operator has to move."""

from decimal import Decimal
from typing import NamedTuple

from optimizer.core import Solution


class KnifeSetting(NamedTuple):
    """`positions` run from the roll's left edge to each knife's left side. `moved` are those that need setting."""

    positions: tuple[Decimal, ...]
    moved: tuple[Decimal, ...]


def knife_settings(solution: Solution) -> list[KnifeSetting]:
    """One for each pattern, in order. A knife stays if the pattern before had one in its place; the first sets all."""
    settings, standing = [], set[Decimal]()
    for pattern in solution.patterns:
        positions = tuple(cut.position for cut in pattern.cuts)
        settings.append(KnifeSetting(positions, tuple(at for at in positions if at not in standing)))
        standing = set(positions)
    return settings
