"""Carries a bound on stock and setups over to a cost that also counts cuts and remnants.

A piece with n parts takes at least n - 1 cuts between them and one for each trimmed side, and a book shares those
among its pieces. Its remnants are at most what the parts leave. So each part has a least cost of its own, and each
piece costs at least some share of its price.
"""

import numpy as np

from .model.order import AREA, FAR_TRIM, MEMBERS, NEAR_TRIMS, REACH, TRUE_PRICE, GridOrder


def least_total(order: GridOrder, stock: float, setups: float, together: float) -> float:
    """From bounds on the stock, on the setups and on their sum. All money is the order's."""
    tariff, blanks = order.tariff, order.blanks
    price, cut = blanks[:, TRUE_PRICE], tariff.cut / tariff.book
    trimmed_sides = blanks[:, NEAR_TRIMS] + blanks[:, FAR_TRIM] + blanks[:, FAR_TRIM + 1]
    usable = blanks[:, REACH] * blanks[:, REACH + 1]
    credit_by_size = tariff.credit * price / blanks[:, AREA]
    load, parts = float(order.size @ order.required), float(order.blocks[:, MEMBERS] @ order.required)

    # Each pair is the least cost of a piece, by stock, and of all the parts.
    for_credit = (price * (1 - tariff.credit), 0.0), (price - credit_by_size * usable, credit_by_size.min() * load)
    for_cuts = (np.zeros(len(price)), 0.0), (cut * (trimmed_sides - 1), cut * parts)
    best = 0.0
    for after_credit, credit_lost in for_credit:
        for piece_cuts, part_cuts in for_cuts:
            piece = after_credit + piece_cuts
            if piece.min() < 0:
                continue
            share = float((piece[price > 0] / price[price > 0]).min()) if price.any() else 1.0
            least = max(share * stock + setups, min(share, 1) * together + max(0, share - 1) * stock)
            best = max(best, least + credit_lost + part_cuts)
    return best
