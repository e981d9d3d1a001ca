"""Moves and splits that a replan proposes, because they cure lateness."""

from dataclasses import dataclass
from decimal import Decimal
from typing import Literal

from eventlog.events import DomainEvent, event


@dataclass(frozen=True)
class MoveStep:
    """A `split` makes the last `count` pieces the setup `into`. A `move` puts a setup on `machine`, ahead of `before`
    or else last. A number below zero stands for a setup that does not exist yet.
    """

    action: Literal["move", "split"]
    setup: int
    count: int | None = None
    into: int | None = None
    machine: str | None = None
    before: int | None = None


@dataclass(frozen=True)
class PlanToApprove:
    """A proposal that the steps count on, and the numbers by which they call its setups."""

    plan: int
    alternative: int
    setups: list[int]


@event("moves.proposed", "moves/{moves}")
class MovesProposed(DomainEvent):
    """These steps would make the orders in `cures` less late or on time, and no order later. Nothing has moved yet."""

    moves: int
    replan: int
    plans: list[PlanToApprove]
    steps: list[MoveStep]
    cures: list[str]
    cost: Decimal


@event("moves.decided", "moves/{moves}")
class MovesDecided(DomainEvent):
    """A planner approved or rejected the moves, or a later replan superseded them."""

    moves: int
    status: Literal["approved", "rejected", "superseded"]
    reason: str
