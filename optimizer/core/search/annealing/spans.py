"""max_open_stacks while single parts move. The draft's layouts are in cutting order, with free places between them."""

from typing import NamedTuple

import numpy as np

from ...kernels import Ints, inner
from ...layout import PART
from ..model.draft import GridDraft
from ..model.order import MEMBERS, GridOrder

NOWHERE = -1


class Spans(NamedTuple):
    first: Ints  # by part: the first layout that holds it, or NOWHERE
    last: Ints
    open_at: Ints  # by layout: the stacks that are open while it is cut


def new_spans(order: GridOrder, layouts: int) -> Spans:
    first, last = np.zeros((2, len(order.need)), np.int64)
    return Spans(first, last, np.zeros(layouts + 1, np.int64))


@inner
def find_spans(order: GridOrder, draft: GridDraft, spans: Spans) -> int:
    """Gives the most stacks that are open at once."""
    for part in range(len(order.need)):
        spans.first[part] = NOWHERE
    for layout in range(draft.in_use[0]):
        spans.open_at[layout] = 0
        for row in range(draft.parts_on[layout]):
            part = draft.rows[layout, row, PART]
            if spans.first[part] == NOWHERE:
                spans.first[part] = layout
            spans.last[part] = layout
    for part in range(len(order.need)):
        if spans.first[part] != NOWHERE:
            spans.open_at[spans.first[part]] += order.blocks[part, MEMBERS]
            spans.open_at[spans.last[part] + 1] -= order.blocks[part, MEMBERS]
    most = spans.open_at[0]
    for layout in range(1, draft.in_use[0]):
        spans.open_at[layout] += spans.open_at[layout - 1]
        most = max(most, spans.open_at[layout])
    return most


@inner
def _newly_spanned(spans: Spans, part: int, layout: int) -> tuple[int, int]:
    """The layouts, from and up to, during which the part's stack would be open only if this one held it."""
    if spans.first[part] == NOWHERE:
        return layout, layout + 1
    if layout < spans.first[part]:
        return layout, spans.first[part]
    return spans.last[part] + 1, layout + 1


@inner
def may_stack(order: GridOrder, spans: Spans, part: int, layout: int) -> bool:
    start, end = _newly_spanned(spans, part, layout)
    while start < end and spans.open_at[start] + order.blocks[part, MEMBERS] <= order.rules.open_stacks:
        start += 1
    return start >= end


@inner
def widen_span(order: GridOrder, spans: Spans, part: int, layout: int) -> None:
    start, end = _newly_spanned(spans, part, layout)
    for spanned in range(start, end):
        spans.open_at[spanned] += order.blocks[part, MEMBERS]
    if spans.first[part] == NOWHERE:
        spans.first[part], spans.last[part] = layout, layout
    spans.first[part], spans.last[part] = min(spans.first[part], layout), max(spans.last[part], layout)
