"""Takes parts off a plan that cuts more than is allowed or useful."""

from collections import Counter

import numpy as np

from ...kernels import Ints
from ...layout import PART
from .order import GridOrder
from .plan import GridPlan, without_rows


def within_limits(order: GridOrder, plan: GridPlan, whole_runs_first: bool = True) -> GridPlan:
    """No part past its most. Where only some of a run must lose a part, the layout is split in two."""
    made = plan.made(order)
    if (made <= order.most).all():
        return plan.merged()
    plan = without_needless_parts(order, plan.merged(), made > order.most) if whole_runs_first else plan.merged()
    excess = (plan.made(order) - order.most).tolist()
    # Short runs lose their parts first, and among those the emptiest, which keeps the waste together.
    emptiest_last = np.lexsort((-plan.total(order.size) / order.stock_size[plan.stock], -plan.count))
    layouts = list(plan)
    waiting, done = [layouts[layout] for layout in emptiest_last], []
    while waiting:
        stock, count, rows = waiting.pop()
        parts = rows[:, PART].tolist()
        over = [row for row, part in enumerate(parts) if excess[part] > 0]
        if not over:
            done.append((stock, count, rows))
            continue
        run, drop = min(count, *(excess[parts[row]] for row in over)), []
        for row in reversed(over):
            if excess[parts[row]] >= run:
                excess[parts[row]] -= run
                drop.append(row)
        if count > run:
            waiting.append((stock, count - run, rows))
        waiting.append((stock, run, without_rows(rows, drop)))
    return GridPlan.of(done).merged()


def without_needless_parts(order: GridOrder, plan: GridPlan, among: np.ndarray | bool = True) -> GridPlan:
    """Take off every copy that a whole run can do without. That adds no setup, and passes no max_waste."""
    surplus = np.where(among, plan.made(order) - order.need, 0)
    if not (surplus[plan.rows[:, PART]] >= plan.count[plan.owner]).any():
        return plan
    spare, layouts = surplus.tolist(), []
    for stock, count, rows in sorted(plan, key=lambda layout: -layout[1]):
        drop, overfill = [], int(order.length[rows[:, PART]].sum() - order.least_fill[stock])
        for row, part in reversed(list(enumerate(rows[:, PART].tolist()))):
            if spare[part] >= count and overfill >= order.length[part]:
                overfill -= int(order.length[part])
                spare[part] -= count
                drop.append(row)
        layouts.append((stock, count, without_rows(rows, drop) if drop else rows))
    return GridPlan.of(layouts).merged()


def within_need(rows: Ints, need: list[int], knives: int) -> Ints:
    """One layout without the copies that even a single cut would make in excess, or that the knives forbid."""
    copies: Counter[int] = Counter()
    drop: list[int] = []
    for row, part in enumerate(rows[:, PART].tolist()):
        copies[part] += 1
        if copies[part] > need[part] or row - len(drop) == knives:
            drop.append(row)
    return without_rows(rows, drop) if drop else rows
