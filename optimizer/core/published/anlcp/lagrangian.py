"""Minimises bars + weight × setups over given patterns, with the count of setups smoothed.

A pattern cut x times counts as kx² / (1 + kx²) setups, which tends to 0 or 1 as k grows. Demand is held by an
augmented Lagrangian, whose penalty grows with k. The slack of each demand row is minimised out in closed form.
"""

from typing import NamedTuple

import numpy as np

from ...kernels import Floats, Ints, inner, kernel

ROUNDS = 5  # k and the penalty are 10, 100, ... 100,000
STEPS = 150  # of descent, in one round
HISTORY = 10
SETTLED = 1e-4


class Model(NamedTuple):
    """Pattern j cuts copies[e] of part[e], for e from start[j] up to start[j + 1]."""

    start: Ints
    part: Ints
    copies: Floats
    demand: Floats
    weight: float
    # Scratch, by part:
    multiplier: Floats
    pull: Floats
    # Scratch, by pattern:
    gradient: Floats
    next_gradient: Floats
    direction: Floats
    trial: Floats
    # Scratch: the last few values of the Lagrangian.
    history: Floats


def new_model(patterns: Ints, demand: Ints, weight: float) -> Model:
    """`patterns` has one row for each pattern and one column for each part."""
    pattern, part = np.nonzero(patterns)
    return Model(
        np.searchsorted(pattern, np.arange(len(patterns) + 1)),
        part.copy(),
        patterns[pattern, part].astype(float),
        demand.astype(float),
        weight,
        multiplier=np.zeros(len(demand)),
        pull=np.zeros(len(demand)),
        gradient=np.zeros(len(patterns)),
        next_gradient=np.zeros(len(patterns)),
        direction=np.zeros(len(patterns)),
        trial=np.zeros(len(patterns)),
        history=np.zeros(HISTORY),
    )


@kernel
def minimise(model: Model, x: Floats) -> None:
    """Move x, the times that each pattern is cut, to a local minimum."""
    multiplier, pull = model.multiplier, model.pull
    multiplier[:] = 0.0
    k = 1.0
    for _ in range(ROUNDS):
        k *= 10.0
        _descend(model, x, k)
        _lagrangian(model, x, k)
        for part in range(len(pull)):
            multiplier[part] = pull[part]


@inner
def _lagrangian(model: Model, x: Floats, k: float) -> float:
    """Its value at x. Leaves in `pull` how hard each part's shortfall pulls, which is its next multiplier."""
    multiplier, pull = model.multiplier, model.pull
    for part in range(len(pull)):
        pull[part] = model.demand[part]
    value = 0.0
    for pattern in range(len(x)):
        if x[pattern] > 0:
            sharp = k * x[pattern] * x[pattern]
            value += x[pattern] + model.weight * sharp / (1 + sharp)
            for entry in range(model.start[pattern], model.start[pattern + 1]):
                pull[model.part[entry]] -= model.copies[entry] * x[pattern]
    for part in range(len(pull)):
        pull[part] = max(0.0, multiplier[part] + k * pull[part])
        value += pull[part] * pull[part] / (2 * k)
    return value


@inner
def _gradient(model: Model, x: Floats, k: float, gradient: Floats) -> None:
    """At the point that `_lagrangian` saw last."""
    pull = model.pull
    for pattern in range(len(x)):
        spread = 1 + k * x[pattern] * x[pattern]
        slope = 1 + 2 * model.weight * k * x[pattern] / (spread * spread)
        for entry in range(model.start[pattern], model.start[pattern + 1]):
            slope -= model.copies[entry] * pull[model.part[entry]]
        gradient[pattern] = slope


@inner
def _descend(model: Model, x: Floats, k: float) -> None:
    """Spectral projected gradient over x >= 0. A step need only beat the worst of the last few values."""
    gradient, next_gradient = model.gradient, model.next_gradient
    direction, trial = model.direction, model.trial
    model.history[:] = _lagrangian(model, x, k)
    _gradient(model, x, k, gradient)
    stride = 0.1 / k
    for step in range(STEPS):
        slope = steepest = 0.0
        for pattern in range(len(x)):
            direction[pattern] = max(-x[pattern], -stride * gradient[pattern])
            slope += direction[pattern] * gradient[pattern]
            steepest = max(steepest, abs(min(x[pattern], gradient[pattern])))
        if steepest < SETTLED:
            return
        worst, share = 0.0, 1.0
        for value in model.history:
            worst = max(worst, value)
        while True:
            for pattern in range(len(x)):
                trial[pattern] = x[pattern] + share * direction[pattern]
            value = _lagrangian(model, trial, k)
            if value <= worst + 1e-4 * share * slope:
                break
            share *= 0.25
            if share < 1e-12:
                return
        model.history[step % HISTORY] = value
        _gradient(model, trial, k, next_gradient)
        moved = bend = 0.0
        for pattern in range(len(x)):
            change = trial[pattern] - x[pattern]
            moved += change * change
            bend += change * (next_gradient[pattern] - gradient[pattern])
            x[pattern], gradient[pattern] = trial[pattern], next_gradient[pattern]
        stride = min(1e3, moved / bend) if bend > 0 else min(1e3, 10 * stride)
