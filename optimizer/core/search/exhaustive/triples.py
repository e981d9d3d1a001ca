"""Rows that whole bars keep and the LP's fractions may break: the subset rows of Jepsen and others.

If three parts are wanted once each, only one bar can hold two of them, but the LP would cut each pair half a time. In
general, the pairs that the bars make of three parts' pieces are at most half of those pieces, rounded down.

A triple is the numbers of its parts. The number after the last part stands for none, so it may also have one or two.
"""

from typing import NamedTuple

import numpy as np

from ...kernels import Floats, Ints


class TripleTuning(NamedTuple):
    """A tighter LP against a larger one, whose best layouts are harder to find."""

    least_excess: float = 0.05  # in bars
    most_at_once: int = 30
    most_for_a_part: int = 2
    most_pairs: int = 1500  # that are tried with every third part
    most_compared: int = 300


TUNING = TripleTuning()


def pairs_in(copies: Ints, triples: Ints) -> Ints:
    """By triple, how many pairs a layout or an order has of its pieces. Of several layouts, a row for each."""
    with_none = _with_none(copies)
    return (with_none[..., triples[:, 0]] + with_none[..., triples[:, 1]] + with_none[..., triples[:, 2]]) // 2


def broken_triples(layouts: Ints, counts: Floats, left: Ints) -> Ints:
    """Those that the LP's plan breaks most, with few parts in common."""
    triples = _likely_triples(layouts, counts, left)
    excess = (counts[:, None] * pairs_in(layouts, triples)).sum(axis=0) - pairs_in(left, triples)
    chosen: list[list[int]] = []
    uses = [0] * len(left)
    for triple in triples[excess > TUNING.least_excess].tolist():
        parts = [part for part in triple if part < len(left)]
        if triple not in chosen and all(uses[part] < TUNING.most_for_a_part for part in parts):
            chosen.append(triple)
            for part in parts:
                uses[part] += 1
    return np.array(chosen[: TUNING.most_at_once], np.int64).reshape(-1, 3)


def _likely_triples(layouts: Ints, counts: Floats, left: Ints) -> Ints:
    """A triple with an odd number of pieces is broken if less than one bar holds an odd number of them."""
    parts = np.append(np.flatnonzero(layouts.any(axis=0)), len(left))
    copies, wanted = _with_none(layouts)[:, parts], _with_none(left)[parts]
    weights = counts.astype(np.float32)[:, None]
    together = np.triu(_sums((copies > 0).T, weights * (copies > 0)), 1)
    together[:-1, -1] = 1
    first, second = together.nonzero()
    closest = np.argsort(-together[first, second], kind="stable")[: TUNING.most_pairs]
    first, second = first[closest], second[closest]

    # Where a pair is odd, the third part makes the triple even if it is odd itself, and the other way round.
    odd = copies % 2 == 1
    odd_bars = (weights * odd).sum(axis=0) + _sums((odd[:, first] ^ odd[:, second]).T, np.where(odd, -weights, weights))
    pair, third = np.nonzero(odd_bars < 1 - 2 * TUNING.least_excess)
    triples = np.column_stack((first[pair], second[pair], third))
    repeats = ((third == first[pair]) | (third == second[pair])) & (third < len(parts) - 1)
    usable = np.flatnonzero(~repeats & (wanted[triples].sum(axis=1) % 2 == 1))
    likeliest = usable[np.argsort(odd_bars[pair, third][usable], kind="stable")[: TUNING.most_compared]]
    return np.sort(parts[triples[likeliest]], axis=1)


def _with_none(copies: Ints) -> Ints:
    return np.concatenate((copies, np.zeros_like(copies[..., :1])), axis=-1)


def _sums(marks: np.ndarray, rows: np.ndarray) -> np.ndarray:
    """For each line of marks, the sum of the marked rows. A matrix product would start threads of its own."""
    line, row = marks.nonzero()
    lines, starts = np.unique(line, return_index=True)
    sums = np.zeros((len(marks), rows.shape[1]), rows.dtype)
    sums[lines] = np.add.reduceat(rows[row], starts)
    return sums
