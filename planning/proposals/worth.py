"""Whether a replacement or a loan is worth proposing. It never makes an order later; it cures lateness, or saves."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from datetime import datetime
from decimal import Decimal
from functools import cached_property
from typing import Any, NamedTuple

import msgspec

from eventlog.errors import Conflict
from planning.events.plans import Purchase
from planning.models import Allocation, Plan, Policy, Setup
from planning.proposals.placing import place
from planning.proposals.trials import FEW_SETUPS, TrialAnswer
from planning.queries.cutting import cuts_less_credit
from planning.schedule.cures import makes_later
from planning.schedule.forecast import Forecast, LateOrder, lateness
from planning.supply.trouble import let_down_setups

# More than a few setups are given up only to save over this share of their cost: the floor has prepared for them.
LEAST_SHARE_SAVED = Decimal("0.01")


class Merit(NamedTuple):
    """`cures` are the orders that become less late, or no longer short. Of two, the lower `rank` is better."""

    cures: list[str]
    rank: tuple[bool, tuple[int, int], Decimal]


class Scales:
    """Weighs a replacement against the plan of its material's open demand, which is among the `proposals`.

    It does so alone and together with the other materials' proposals, since a planner may approve either way.
    """

    def __init__(self, forecast: Forecast, policy: Policy, proposals: Sequence[Plan]) -> None:
        self._forecast, self._policy = forecast, policy
        self._rivals = {plan.material_id: plan for plan in proposals}
        self._placed: dict[str, list[int]] = {}

    @cached_property
    def _together(self) -> Forecast:
        together = self._forecast.copy()
        for code, plan in self._rivals.items():
            if plan.status == Plan.Status.PROPOSED:
                self._placed[code] = [entry.setup for entry in place(together, plan)]
        return together

    def work_ahead(self) -> None:
        """Works out now what every weighing needs, which would otherwise fall to the first."""
        with suppress(Conflict):  # no calendar holds so much work, as each weighing will report
            self._forecast.late()
            self._together.late()

    def weigh(self, plan: Plan) -> Merit | None:
        """None if it is not worth it."""
        rival = self._rivals.get(plan.material_id)
        with_rival, instead = self._forecast.copy(), self._forecast.copy()
        if rival is not None and rival.status == Plan.Status.PROPOSED:
            place(with_rival, rival)
        place(instead, plan)
        # An order that was short had no end, so cutting it late does not make it later.
        was_short = {short["order"] for short in rival.shortages} if rival else set()
        rescued = _rescued_orders(plan, self._forecast.now)
        was_short |= rescued

        def late(forecast: Forecast) -> dict[str, LateOrder]:
            return {key: order for key, order in forecast.late().items() if key not in was_short}

        before, after = late(with_rival), late(instead)
        if makes_later(after, before) or makes_later(late(self._together_with(plan)), late(self._together)):
            return None
        if plan.borrows:
            served = {one["order"] for one in plan.offer.allocations}
            return Merit(sorted(served & was_short), (False, lateness(after), plan.cost))
        cures, upheaval = sorted({*makes_later(before, after), *rescued}), _upheaval(plan)
        if not cures and plan.saving <= max(self._policy.min_saving, upheaval):
            return None
        return Merit(cures, (not rescued, lateness(after), upheaval - plan.saving))

    def prefer(self, plan: Plan) -> None:
        """From here on it stands for its material, so that two replacements do not count on the same free time."""
        self._together = self._together_with(plan)

    def _together_with(self, plan: Plan) -> Forecast:
        forecast = self._together.copy()
        forecast.remove(self._placed.get(plan.material_id, ()))
        place(forecast, plan)
        return forecast


def _rescued_orders(plan: Plan, now: datetime) -> set[str]:
    """Those whose delivery failed, if the replacement cuts them from stock that is here or on order."""
    let_down = let_down_setups(now).intersection(plan.replaces)
    if not let_down:
        return set()
    unlimited = {stock["id"] for stock in plan.problem["stock"] if "quantity" not in stock}
    if any(purchase["sku"] in unlimited for purchase in plan.to_buy):
        return set()
    return set(Allocation.objects.filter(setup__in=let_down, planned__gt=0).values_list("order", flat=True))


def _upheaval(plan: Plan) -> Decimal:
    if len(plan.replaces) <= FEW_SETUPS:
        return Decimal(0)
    setups = Setup._base_manager.filter(pk__in=plan.replaces)
    return LEAST_SHARE_SAVED * sum(setup.piece_cost * setup.count_left + setup.setup_cost for setup in setups)


def saving_of(answer: TrialAnswer, rival: Plan | None) -> Decimal:
    """Both sides are priced alike, at today's prices and with the stock that they would leave to buy."""
    draft, outcome = answer.draft, answer.outcome
    prices = {stock["id"]: stock["cost"] for stock in draft.problem["stock"]}
    standing = list(Setup._base_manager.filter(pk__in=draft.replaces).select_related("machine"))
    as_it_stands = cuts_less_credit(standing)
    if rival is not None:
        as_it_stands += (rival.cost or 0) + purchase_cost(draft.problem, msgspec.convert(rival.to_buy, list[Purchase]))
    for setup in standing:
        as_it_stands += prices.get(setup.stock_id, setup.piece_cost) * setup.count_left + setup.machine.setup_cost
    offer = outcome.alternatives[outcome.recommended]
    return as_it_stands - offer.cost - purchase_cost(draft.problem, outcome.to_buy)


def purchase_cost(problem: Mapping[str, Any], purchases: Iterable[Purchase]) -> Decimal:
    """Only for short parts. What approved setups lack, or a plan buys as needed, counts as their own stock."""
    prices = {stock["id"]: stock["cost"] for stock in problem["stock"] if "quantity" in stock}
    for_short = (one for one in purchases if one.sku in prices)
    return sum((prices[one.sku] * (one.quantity - one.for_approved) for one in for_short), Decimal(0))
