"""Machines, products and the planning policy."""

from dataclasses import dataclass, field
from datetime import date, datetime
from decimal import Decimal
from typing import Any

from eventlog.events import DomainEvent, event
from planning.events.rules import CuttingRules
from printouts.details import PartDetails


@dataclass(frozen=True)
class Shift:
    """Working hours from each of `days`. If `end` is not after `start`, it falls on the next day."""

    days: list[str]
    start: str
    end: str


@dataclass(frozen=True)
class Downtime:
    """A time in which the machine cuts nothing, whatever its shifts say."""

    start: datetime
    end: datetime
    reason: str


@event("machine.saved", "machine/{code}")
class MachineSaved(CuttingRules, DomainEvent):
    """A machine was created, changed or brought back from retirement."""

    code: str
    materials: list[str]
    unit: str
    setup_cost: Decimal
    setup_minutes: Decimal
    cycle_minutes: Decimal
    shifts: list[Shift]
    closed: list[date]
    metadata: dict[str, Any]
    cut_cost: Decimal = Decimal(0)
    credit_remnants: bool = False
    cut_seconds: Decimal = Decimal(0)
    book_height: Decimal | None = None
    downtime: list[Downtime] = field(default_factory=list)


@event("machine.retired", "machine/{code}")
class MachineRetired(DomainEvent):
    """The machine gets no new plans. Setups already on it stay, and are stranded."""

    code: str


class ProductPart(PartDetails, frozen=True):
    """`rotate` is null where the material's grain decides."""

    name: str
    material: str
    length: Decimal
    width: Decimal | None
    quantity: int
    rotate: bool | None
    cut_size: bool | None = None


@dataclass(frozen=True)
class SubAssembly:
    """So many of another product, in each unit of the one that holds them."""

    product: str
    quantity: int


@event("product.saved", "product/{code}")
class ProductSaved(DomainEvent):
    """A product was created, changed or brought back from retirement."""

    code: str
    parts: list[ProductPart]
    metadata: dict[str, Any]
    products: list[SubAssembly] = field(default_factory=list)


@event("product.retired", "product/{code}")
class ProductRetired(DomainEvent):
    """New order lines may no longer use the product."""

    code: str


@event("policy.saved", "policy")
class PolicySaved(DomainEvent):
    """The settings that steer planning were changed."""

    remnant_price_share: Decimal
    time_limit: Decimal
    replan_at: str
    horizon_days: int | None
    frozen_hours: Decimal
    decision_hours: Decimal
    min_saving: Decimal
    auto_approve: bool
    auto_approve_max_cost: Decimal | None
    near_days: int = 7
