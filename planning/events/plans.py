"""A plan's life, and the nightly replan."""

from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple
from uuid import UUID

from eventlog.events import DomainEvent, Sparse, event
from printouts.details import NO_DETAILS, PartDetails


class Destination(Sparse, frozen=True, kw_only=True):
    """The order part that some parts of a plan are for, as their labels say it. `part` is its id in the problem."""

    order_part: str
    order: str
    line: str
    name: str
    part: str
    details: PartDetails = NO_DETAILS

    def destination(self) -> dict[str, Any]:
        """These fields alone, from which to make another such record."""
        return {name: getattr(self, name) for name in Destination.__struct_fields__}


class Want(Destination, frozen=True, kw_only=True):
    """What one order part still needed when a plan was asked for."""

    due: date
    quantity: int
    max_quantity: int


@dataclass(frozen=True)
class Loan:
    """The last `count` pieces of an approved setup, whose stock a more urgent plan takes."""

    setup: int
    count: int


@event("plan.requested", "plan/{plan}")
class PlanRequested(DomainEvent):
    """The open demand and the stock of one material became a problem. `replaces` lists setups, if any.

    Plans that are made together, and know of each other, share a `batch`: the id of the first of them.
    `machines` are those that the search may choose from, and `without_stock` the SKUs that the request left out.
    A plan that `revises` another holds the `kept` patterns exactly as they are.
    """

    plan: int
    material: str
    machine: str | None
    problem: dict[str, Any]
    wants: list[Want]
    replaces: list[int]
    fingerprint: str
    time_limit: Decimal
    algorithm: str
    job: UUID | None
    replan: int | None
    batch: int | None = None
    borrows: list[Loan] = field(default_factory=list)
    machines: list[str] = field(default_factory=list)
    without_stock: list[str] = field(default_factory=list)
    revises: int | None = None
    kept: list[dict[str, Any]] = field(default_factory=list)


class Assignment(Destination, frozen=True, kw_only=True):
    """So many of a pattern's parts go to one order part."""

    pattern: int
    quantity: int


class PlannedShare(NamedTuple):
    """What a setup cuts for an order part, as a list: the order part's id, the part's id in the problem, how many it
    needs, and how many more it gets within its tolerance."""

    order_part: str
    part: str
    needed: int
    spare: int


class PlannedSetup(Sparse, frozen=True, kw_only=True):
    """`count` pieces of a pattern, as approval will queue them. `per_piece` counts the pattern's parts.

    `turn` orders the setups of a batch on one machine. `after` and `before` are the approved setups that it was planned
    between.
    """

    pattern: int
    count: int
    machine: str
    sku: str
    cuts: int
    setup_cost: Decimal
    per_piece: dict[str, int]
    shares: list[PlannedShare]
    turn: int | None = None
    after: int | None = None
    before: int | None = None


class Offer(Sparse, frozen=True, kw_only=True):
    """One way to cut a plan. `stock_size` and `parts_size` are lengths or areas in the problem's unit."""

    solution: dict[str, Any]
    allocations: list[Assignment]
    stock_used: dict[str, int]
    stock_cost: Decimal
    setup_cost: Decimal
    stock_size: Decimal
    parts_size: Decimal
    setups: list[PlannedSetup] = []
    cut_cost: Decimal = Decimal(0)
    credit: Decimal = Decimal(0)

    @property
    def cost(self) -> Decimal:
        return self.stock_cost + self.setup_cost + self.cut_cost - self.credit


class LineShortage(Destination, frozen=True, kw_only=True):
    """So many of an order part that the plan cannot cut, and why."""

    quantity: int
    reason: str


class Purchase(Sparse, frozen=True):
    """Pieces of new stock that are neither on the shelf nor on order, and the last day on which they may arrive.

    `for_approved` of them make good what approved setups lack, since a receipt goes to those first.
    """

    sku: str
    quantity: int
    needed: date | None = None
    for_approved: int = 0


@event("plan.proposed", "plan/{plan}")
class PlanProposed(DomainEvent):
    """The solver found a plan; nothing is reserved. `recommended` is the least late alternative, then the cheapest.

    `machine` and `problem` are given where the plan does better under another machine than it was requested with.
    `if_bought` is how the stock in `to_buy` would cut the shortages. It is no alternative, and cannot be approved.
    `borrows` is given where the revision of a loan needs fewer pieces.
    """

    plan: int
    alternatives: list[Offer]
    recommended: int
    shortages: list[LineShortage]
    to_buy: list[Purchase]
    saving: Decimal | None
    machine: str | None = None
    problem: dict[str, Any] | None = None
    borrows: list[Loan] | None = None
    if_bought: Offer | None = None


@event("plan.failed", "plan/{plan}")
class PlanFailed(DomainEvent):
    """Nothing can be cut, or the solver failed. `if_bought` is how the stock in `to_buy` would be cut."""

    plan: int
    error: str
    shortages: list[LineShortage]
    to_buy: list[Purchase]
    if_bought: Offer | None = None


@event("plan.approved", "plan/{plan}")
class PlanApproved(DomainEvent):
    """One alternative was approved. The same transaction commits its stock and schedules its setups."""

    plan: int
    alternative: int
    reason: str


@event("plan.rejected", "plan/{plan}")
class PlanRejected(DomainEvent):
    """A planner turned the proposal down."""

    plan: int
    reason: str


@event("plan.superseded", "plan/{plan}")
class PlanSuperseded(DomainEvent):
    """A proposal was overtaken, or a replacement took over all of an approved plan's setups."""

    plan: int
    reason: str


@event("plan.cancelled", "plan/{plan}")
class PlanCancelled(DomainEvent):
    """Whatever of the plan was not yet cut will not be cut."""

    plan: int
    reason: str


@event("plan.completed", "plan/{plan}")
class PlanCompleted(DomainEvent):
    """The plan has no setup left to cut."""

    plan: int


@event("plan.reopened", "plan/{plan}")
class PlanReopened(DomainEvent):
    """A run of a completed plan was undone."""

    plan: int


@dataclass(frozen=True)
class ReplanStep:
    """What a replan waits for in one material: a plan of the open demand, and the trial of a replacement."""

    material: str
    plan: int | None = None
    trial: UUID | None = None
    replacement: int | None = None
    error: str = ""


@event("replan.requested", "replan/{replan}")
class ReplanRequested(DomainEvent):
    """A large replan was handed to a worker, which works in short commits and then appends `replan.started`."""

    replan: int
    trigger: str


@event("replan.started", "replan/{replan}")
class ReplanStarted(DomainEvent):
    """The nightly job began, by the clock (`trigger` is `nightly`) or by hand (`manual`).

    It has asked for its plans and trials, which `steps` lists.
    """

    replan: int
    trigger: str
    steps: list[ReplanStep]
    superseded: list[int]


@event("replan.continued", "replan/{replan}")
class ReplanContinued(DomainEvent):
    """A large replan has superseded these proposals, in one of its short commits."""

    replan: int
    superseded: list[int]


@event("replan.finished", "replan/{replan}")
class ReplanFinished(DomainEvent):
    """Every plan of the replan has ended. The report says what changed, what it saves, and what is late or short."""

    replan: int
    report: dict[str, Any]
