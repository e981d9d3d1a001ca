"""Whole plans under the rules of `fitting` and the prices of `sawing`."""

from collections.abc import Iterator

import numpy as np

from ...kernels import Floats, Ints, kernel
from ..model.draft import GridDraft, layouts_that_fit, new_draft, plan_of
from ..model.order import GridOrder
from ..model.plan import GridPlan
from .fitting import mend
from .sawing import appraise, saw_cost

# What a layout's cuts cost for one book, and what its remnants earn on one piece.
BOOK_COST, PIECE_CREDIT, SAW_FIGURES = range(3)


@kernel
def review(order: GridOrder, draft: GridDraft, figures: Floats) -> None:
    """Mend every layout, and work out its figures."""
    for layout in range(draft.in_use[0]):
        if order.rules.awkward:
            mend(order, draft, layout)
        if order.tariff.priced and draft.parts_on[layout] > 0:
            cuts, _, kept, _ = appraise(order, draft, layout)
            figures[layout, BOOK_COST] = saw_cost(order, draft.stock[layout], 1, cuts, 0.0)
            figures[layout, PIECE_CREDIT] = -saw_cost(order, draft.stock[layout], 1, 0, kept)


def _reviewed(order: GridOrder, plan: GridPlan) -> Iterator[tuple[GridDraft, Floats]]:
    batch = np.arange(len(plan)) // max(1, layouts_that_fit(order))
    for number in np.unique(batch):
        draft = new_draft(order, plan.only(batch == number), 0)
        figures = np.zeros((len(draft.run), SAW_FIGURES))
        review(order, draft, figures)
        yield draft, figures


def mended(order: GridOrder, plan: GridPlan) -> GridPlan:
    """The plan without the parts that break a rule where they lie."""
    if not order.rules.awkward:
        return plan
    return sum((plan_of(draft) for draft, _ in _reviewed(order, plan)), GridPlan.of())


def saw_figures(order: GridOrder, plan: GridPlan) -> Floats:
    """By layout, BOOK_COST and PIECE_CREDIT."""
    return np.concatenate([np.zeros((0, SAW_FIGURES)), *(figures for _, figures in _reviewed(order, plan))])


def cost_of_sawing(order: GridOrder, plan: GridPlan) -> float:
    figures, books = saw_figures(order, plan), -(-plan.count // order.tariff.book)
    return float(books @ figures[:, BOOK_COST] - plan.count @ figures[:, PIECE_CREDIT])


def waste_over_limit(order: GridOrder, plan: GridPlan) -> Ints:
    """By layout, how far it passes max_waste."""
    return np.maximum(0, order.least_fill[plan.stock] - plan.filled(order))
