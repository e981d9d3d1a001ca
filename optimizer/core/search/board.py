"""What all threads of a search share: the best plan, the bounds and the latest prices."""

from collections.abc import Callable
from threading import Lock

from .bounds import Bounds
from .model.job import Job, Rank
from .model.plan import Plan
from .model.surplus import within_limits

NO_PLAN = Rank(1 << 62, (1 << 62,), 0, 0, 0.0)


class Board:
    """`floor` is the least that each part can cost, and `prices` what it is thought to cost. `offer` is thread-safe."""

    def __init__(self, job: Job, bounds: Bounds, on_better: Callable[[Plan], None]) -> None:
        self.job, self.bounds, self._on_better = job, bounds, on_better
        self.best, self.rank = Plan.of(), NO_PLAN
        self.prices = job.prices_by_size
        self.floor = 0.999 * job.order.size * (job.order.price / job.order.stock_size).min()
        # For each number of patterns, the complete plan with the least stock cost.
        self.by_patterns: dict[int, tuple[int, Plan]] = {}
        self.settled = False  # proven best by other means than the bound
        self._lock = Lock()

    @property
    def short(self) -> bool:
        return any(self.rank.short)

    @property
    def rationed(self) -> bool:
        """Whether parts compete for the stock."""
        return self.job.maximising or not self.bounds.stock_suffices or (self.short and self.rank is not NO_PLAN)

    def is_done(self) -> bool:
        """Whether searching on is of no use: the plan meets its bound, or none can keep max_patterns."""
        if self.settled:
            return True
        if self.job.maximising:
            *required, value = self.rank.short
            reached = self.job.value_of_everything - value >= self.bounds.value
            return reached and not any(required) and not self.rank.excess_patterns
        if self.rank.excess_patterns:
            return not self.short and self.bounds.too_few_patterns
        return not self.short and self.rank.cost <= self.bounds.cost

    def efficient_plans(self) -> list[Plan]:
        """The complete plans within max_patterns that no other beats on both stock and patterns, fewest first."""
        plans, least = [], None
        for patterns, (stock, plan) in sorted(self.by_patterns.items()):
            if patterns <= self.job.order.max_patterns and (least is None or stock < least):
                plans.append(plan)
                least = stock
        return plans

    def offer(self, plan: Plan) -> None:
        """Keep the plan if it is the best so far. It may cut too much; that is put right here."""
        job = self.job
        plan = within_limits(job.order, plan)
        rank = job.rank(plan)
        with self._lock:
            if not any(rank.short):
                stock = rank.cost - job.setup_units * len(plan)
                if len(plan) not in self.by_patterns or stock < self.by_patterns[len(plan)][0]:
                    self.by_patterns[len(plan)] = stock, plan
            elif not (self.short or job.maximising):
                # The stock is known to suffice, so leaving parts out is no way to keep max_patterns.
                return
            if rank >= self.rank:
                return
            self.best, self.rank = plan, rank
        if not rank.excess_patterns:
            self._on_better(plan)
