"""Guillotine layouts, built upwards: a block is one part, or two smaller blocks side by side."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

from ...grid import Spot


class Block(NamedTuple):
    """`stages_x` and `stages_y` are the stages that it takes when the first cuts divide that axis."""

    length: int
    width: int
    stages_x: int
    stages_y: int
    content: Spot | tuple[Block, Block, bool]  # a part, or two blocks and whether the second lies further along x


def joined(
    halves: Iterable[tuple[list[Block], list[Block]]], sheet: tuple[int, int], stages: int | None
) -> list[Block]:
    """The blocks that fit the sheet, from every way of halving one set of parts. None is needlessly large."""
    length, width = sheet
    found: dict[tuple[int, int, int, int], tuple[Block, Block, bool]] = {}
    for ones, others in halves:
        for one in ones:
            for other in others:
                if one.length + other.length <= length:
                    need = max(1, one.stages_x, other.stages_x) if stages else 0
                    if not stages or need <= stages:
                        key = one.length + other.length, max(one.width, other.width), need, need + 1
                        found[key] = one, other, True
                if one.width + other.width <= width:
                    need = max(1, one.stages_y, other.stages_y) if stages else 0
                    if not stages or need <= stages:
                        stages_x, stages_y = (need + 1, need) if stages else (0, 1)
                        key = max(one.length, other.length), one.width + other.width, stages_x, stages_y
                        found[key] = one, other, False
    kept: list[Block] = []
    for key in sorted(found):
        _, across, stages_x, stages_y = key
        if not any(
            block.width <= across and block.stages_x <= stages_x and block.stages_y <= stages_y for block in kept
        ):
            kept.append(Block(*key, found[key]))
    return kept


def spots_of(block: Block) -> tuple[Spot, ...]:
    spots, waiting = [], [(block, 0, 0)]
    while waiting:
        block, x, y = waiting.pop()
        if isinstance(block.content, Spot):
            spots.append(block.content._replace(x=x, y=y))
        else:
            one, other, along = block.content
            waiting += [(other, x + one.length, y) if along else (other, x, y + one.width), (one, x, y)]
    return tuple(spots)
