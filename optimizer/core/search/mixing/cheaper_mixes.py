"""The mixes of stock that cost less than some pieces do, and still have room for their parts."""

from typing import NamedTuple

import numpy as np

from ...kernels import Ints
from ..model.order import GridOrder


class MixTuning(NamedTuple):
    """A longer list against the time to make it."""

    most_kinds: int = 8  # the most economical stock and a sample of the rest
    always_kinds: int = 3
    most_sheets: int = 10  # in a mix
    most_steps: int = 3000


TUNING = MixTuning()


def cheaper_mixes(order: GridOrder, prices: list[int], ceiling: int | None, random: np.random.Generator) -> list[Ints]:
    """Each mix is the pieces of every stock, and costs less than any ceiling. The roomiest come first."""
    wanted = order.need > 0
    load, holds = float(order.size @ order.need), _holds(order)[wanted]
    kinds = np.flatnonzero((order.supply > 0) & holds.any(axis=0))
    if len(kinds) > TUNING.most_kinds:
        always, others = np.split(kinds, [TUNING.always_kinds])
        kinds = np.concatenate((always, random.permutation(others)))[: TUNING.most_kinds]
    sizes, supply = order.stock_size.tolist(), order.supply.tolist()
    by_economy = sorted(kinds.tolist(), key=lambda stock: prices[stock] / sizes[stock])
    mix, found, steps = np.zeros(len(supply), np.int64), [], TUNING.most_steps

    def add_pieces(at: int, room: float, money: int, sheets: int) -> None:
        nonlocal steps
        steps -= 1
        if at == len(by_economy):
            if room >= load and holds[:, mix > 0].any(axis=1).all():
                found.append((room, mix.copy()))
            return
        stock = by_economy[at]
        if steps < 0 or (load - room) * prices[stock] > money * sizes[stock]:
            return
        most = min(supply[stock], sheets, money // prices[stock] if prices[stock] else sheets)
        for pieces in range(most, -1, -1):
            mix[stock] = pieces
            add_pieces(at + 1, room + pieces * sizes[stock], money - pieces * prices[stock], sheets - pieces)

    money = TUNING.most_sheets * max(prices) if ceiling is None else ceiling - 1
    if money >= 0:
        add_pieces(0, 0.0, money, TUNING.most_sheets)
    return [mix for _, mix in sorted(found, key=lambda entry: -entry[0])]


def _holds(order: GridOrder) -> np.ndarray:
    """By part and stock, whether it fits."""
    length, width = order.length[:, None], order.width[:, None]
    turned = (order.turns[:, None] == 1) & (width <= order.stock_length) & (length <= order.stock_width)
    return turned | ((length <= order.stock_length) & (width <= order.stock_width))
