"""Compiles or loads the kernels of the search, each for the one signature that it is called with."""

from functools import cache
from typing import Any

import numba
import numpy as np

from ..chance import new_rng
from ..kernels import compiling
from ..layout import GENERATOR, new_offer
from ..problem import Problem
from .annealing.recut import new_recut, recut
from .annealing.refine import Taste, refine
from .annealing.refit import refit
from .annealing.refit_memory import new_refit
from .exhaustive.best_bars import BarRules, BarTables, find_best_bars
from .exhaustive.choices import choose
from .exhaustive.contents import BarContents, fill_runs
from .exhaustive.halving import all_runs, halve_ranges
from .filling.cover import cover
from .filling.pricing import price_layouts
from .filling.wanted import Style, new_wanted
from .generators.bars import fill_bar
from .generators.fillers import Pointer
from .generators.free import fill_free
from .generators.staged import best_layout
from .generators.strips import fill_strips
from .mixing.skyline import make_moves, new_beam, rate_moves
from .model.draft import new_draft
from .model.plan import GridPlan
from .model.task import Task
from .rules.review import review


@cache
def prepare(kind: str) -> None:
    """Compile or load every kernel that the kind needs.

    Sheets start with the kernels that bars need last, so that two processes can share the first compilation.
    """
    steps = [_prepare_recut, _prepare_bars, _prepare_refit]
    for step in steps if kind == "bars" else [_prepare_refit, _prepare_sheets, _prepare_recut]:
        with compiling(step.__name__.removeprefix("_prepare_")):
            step()


def _compile(function: Any, signature: Any) -> None:
    if not function.signatures:
        function.compile(signature)
        function.disable_compile()


def _types() -> tuple[Any, ...]:
    """The Numba types of the kernels' arguments, read from a sample of each."""
    entry = {"id": "any", "length": 1, "quantity": 1}
    order = Task(Problem.from_dict({"kind": "bars", "stock": [entry], "parts": [entry]})).order
    draft, floats, rng = new_draft(order, GridPlan.of(), 1), np.zeros(1), new_rng(0)
    samples = order, draft, new_offer(1, 1, rng), new_wanted(order, floats), new_recut(order, draft, floats)
    more = new_refit(order, draft, draft, floats, floats), Style(0.0, 0.0, 0.0, 1, 1, 1, False)
    return tuple(map(numba.typeof, samples + more))


def _prepare_recut() -> None:
    order, draft, offer, wanted, memory, _, style = _types()
    fill, whole, real = Pointer._numba_type_, numba.int64, numba.float64
    _compile(cover, (fill, order, draft, offer, wanted, whole, style, whole, real))
    _compile(recut, (fill, order, draft, offer, wanted, memory, style, whole, real))
    _compile(price_layouts, (fill, order, draft, offer, real[::1], real[::1], whole, real, whole, whole))
    _compile(choose, (whole[::1], whole[::1], real[:, ::1], real[:, ::1], real[::1], whole[:, ::1]))


def _prepare_refit() -> None:
    order, draft, *_, memory, _ = _types()
    whole, real = numba.int64, numba.float64
    _compile(refit, (order, draft, memory, whole[::1], whole, real, real, real))
    taste = numba.typeof(Taste._make(np.zeros(len(Taste._fields)).tolist()))
    _compile(refine, (order, draft, memory, taste, whole[::1], whole, real))
    _compile(review, (order, draft, real[:, ::1]))


def _prepare_bars() -> None:
    whole, table = numba.int64, np.zeros((1, 1), np.int64)
    contents = numba.typeof(BarContents(table, table, table, table[0], 1))
    _compile(fill_bar, GENERATOR)
    _compile(fill_runs, (contents, whole[:, ::1], whole[::1], whole, whole))
    _compile(halve_ranges, (contents, numba.typeof(all_runs(1, 1)), whole, whole, whole, whole))
    tables = numba.typeof(BarTables(table, table, table[0], table, table, table[0], table))
    _compile(find_best_bars, (tables, numba.typeof(BarRules._make([1] * len(BarRules._fields)))))


def _prepare_sheets() -> None:
    _compile(fill_strips, GENERATOR)
    _compile(fill_free, GENERATOR)
    beam, table, real = numba.typeof(new_beam(1, 1)), numba.int64[:, ::1], numba.float64
    _compile(rate_moves, (beam, table, table, real, real, real[:, ::1]))
    _compile(make_moves, (beam, table, table, numba.int32[:, ::1], beam))
    best_layout(np.array([[0, 0, 1, 1]]), np.ones(1), 1, 1, stages=1, top=1)
