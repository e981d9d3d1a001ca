"""What all threads of a search share: the best plan, the bounds and the latest prices."""

from collections.abc import Callable
from threading import Lock

from .bounds import Bounds
from .model.plan import GridPlan
from .model.task import Rank, Task
from .rules.stacks import in_cutting_order

NO_PLAN = Rank(1 << 62, (1 << 62,), 0, 0, 0, 0.0)
# A part's least cost is put a little low, so that rounding never rules out a plan of the same cost.
FLOOR_MARGIN = 0.999
# With cuts and remnants the search counts in floats, and cannot tell a plan from its bound within this share.
SAME_COST = 2e-9


class Scoreboard:
    """`floor` is the least that each part can cost, and `prices` what it is thought to cost. `offer` is thread-safe."""

    def __init__(self, task: Task, bounds: Bounds, on_better: Callable[[GridPlan], None]) -> None:
        self.task, self.bounds, self._on_better = task, bounds, on_better
        self.best, self.rank = GridPlan.of(), NO_PLAN
        self.prices = task.prices_by_size
        self.floor = FLOOR_MARGIN * task.order.size * (task.order.price / task.order.stock_size).min()
        # For each number of patterns, the complete plan with the least cost besides its setups.
        self.by_patterns: dict[int, tuple[float, GridPlan]] = {}
        self.settled = False  # proven best by other means than the bound
        self._lock = Lock()

    @property
    def short(self) -> bool:
        return any(self.rank.short)

    @property
    def scarce(self) -> bool:
        """Whether parts compete for the stock."""
        return self.task.maximising or not self.bounds.stock_suffices or (self.short and self.rank is not NO_PLAN)

    def is_done(self) -> bool:
        """Whether searching on is of no use: the plan meets its bound, or none can keep the limits."""
        if self.settled:
            return True
        if self.task.maximising:
            *required, value = self.rank.short
            reached = self.task.value_of_everything - value >= self.bounds.value
            return reached and not any(required) and not self.rank.excess_patterns
        if self.rank.breaks_limits:
            return not self.short and (self.bounds.too_few_patterns or self.bounds.too_much_waste)
        if self.task.order.tariff.priced:
            return not self.short and self.rank.cost <= float(self.bounds.total) * (1 + SAME_COST)
        return not self.short and self.rank.cost <= self.bounds.cost

    def efficient_plans(self) -> list[GridPlan]:
        """The complete plans within max_patterns that no other beats on both stock and patterns, fewest first."""
        plans, least = [], None
        for patterns, (stock, plan) in sorted(self.by_patterns.items()):
            if patterns <= self.task.order.max_patterns and (least is None or stock < least):
                plans.append(plan)
                least = stock
        return plans

    def offer(self, plan: GridPlan) -> None:
        """Keep the plan if it is the best so far. It may cut too much or break a rule; that is put right here."""
        task = self.task
        plan = task.trimmed(plan)
        rank = task.rank(plan)
        stock = rank.cost - task.setup_units * len(plan)
        complete = not any(rank.short) and not rank.over_waste
        if rank >= self.rank and not (complete and self._leanest(len(plan), stock)):
            return
        if (ordered := in_cutting_order(task.order, plan)) is None:
            return
        with self._lock:
            if complete and self._leanest(len(plan), stock):
                self.by_patterns[len(plan)] = stock, ordered
            if any(rank.short) and not (self.short or task.maximising):
                # The stock is known to suffice, so leaving parts out is no way to keep max_patterns.
                return
            if rank >= self.rank:
                return
            self.best, self.rank = ordered, rank
        if not rank.breaks_limits:
            self._on_better(ordered)

    def _leanest(self, patterns: int, stock: float) -> bool:
        return patterns not in self.by_patterns or stock < self.by_patterns[patterns][0]

    def collect(self, other: "Scoreboard") -> None:
        """Take over what another board has found for the same parts and stock."""
        for _, plan in list(other.by_patterns.values()):
            self.offer(plan)
