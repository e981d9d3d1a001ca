from dataclasses import fields
from datetime import date, datetime, timedelta
from decimal import Decimal

import msgspec
from django.db import models
from django.utils import timezone

from eventlog import rows
from eventlog.columns import ExactDecimalField, ExactJSONField, KeyField
from eventlog.models import Projection
from inventory.models import Material
from optimizer.core.units import to_mm
from planning.events.rules import CuttingRules
from planning.schedule.pace import Pace

MAX_BOOK = 10_000


class Machine(Projection):
    code = KeyField(primary_key=True)
    materials = ExactJSONField(help_text="Codes of the materials that it cuts")
    unit = models.TextField()
    kerf = ExactDecimalField()
    trim = ExactDecimalField()
    cuts = models.TextField()
    max_stages = models.IntegerField(null=True)
    max_parts_per_pattern = models.IntegerField(null=True)
    trims = ExactJSONField(null=True, help_text="By side, where one differs from `trim`")
    first_cut = models.TextField(null=True)
    min_strip = ExactDecimalField(null=True)
    max_open_stacks = models.IntegerField(null=True)
    max_waste = ExactDecimalField(null=True)
    setup_cost = ExactDecimalField()
    cut_cost = ExactDecimalField(default=Decimal(0))
    credit_remnants = models.BooleanField(default=False)
    setup_minutes = ExactDecimalField()
    cycle_minutes = ExactDecimalField()
    cut_seconds = ExactDecimalField(default=Decimal(0))
    book_height = ExactDecimalField(null=True)
    shifts = ExactJSONField()
    closed = ExactJSONField()
    downtime = ExactJSONField(default=list)
    metadata = ExactJSONField(default=dict)
    retired = models.BooleanField(default=False)

    @property
    def rules(self) -> CuttingRules:
        return msgspec.convert({rule.name: getattr(self, rule.name) for rule in fields(CuttingRules)}, CuttingRules)

    def book_of(self, material: Material) -> int:
        """How many pieces of the material it cuts at once."""
        if not self.book_height or not material.thickness:
            return 1
        pieces = int(to_mm(self.book_height, self.unit) // to_mm(material.thickness, material.unit))
        return max(1, min(pieces, MAX_BOOK))

    def pace(self, book: int) -> Pace:
        return Pace(self.setup_minutes, self.cycle_minutes, self.cut_seconds, book)


class Product(Projection):
    code = KeyField(primary_key=True)
    parts = ExactJSONField()
    products = ExactJSONField(default=list, help_text="Its sub-assemblies")
    metadata = ExactJSONField(default=dict)
    retired = models.BooleanField(default=False)


class Policy(Projection):
    """The settings that steer planning. There is at most one row; until it exists, the defaults hold."""

    id = models.SmallIntegerField(primary_key=True, default=1)
    remnant_price_share = ExactDecimalField(
        default=Decimal("0.5"), help_text="Share of its material's price at which a remnant is offered to plans"
    )
    time_limit = ExactDecimalField(default=Decimal(10), help_text="Seconds that the solver gets for a plan")
    replan_at = models.TextField(default="02:00", help_text="Local time of the nightly replan, or 'off'")
    horizon_days = models.IntegerField(null=True, help_text="The replan leaves out orders due later than this")
    frozen_hours = ExactDecimalField(default=Decimal(24), help_text="Setups that start this soon keep their turn")
    decision_hours = ExactDecimalField(
        default=Decimal(0), help_text="A replacement leaves out setups that freeze this soon, so that it keeps longer"
    )
    near_days = models.IntegerField(default=7, help_text="An order is near if it is due within so many days")
    min_saving = ExactDecimalField(default=Decimal(0), help_text="A replacement must save more than this")
    auto_approve = models.BooleanField(default=False, help_text="The replan approves plans with no near shortage")
    auto_approve_max_cost = ExactDecimalField(null=True, help_text="Dearer plans still wait for a planner")

    class Meta:
        verbose_name_plural = "policy"

    @classmethod
    def current(cls) -> "Policy":
        return rows.load(cls, [1]).get(1) or cls()

    def horizon(self, now: datetime) -> date | None:
        """The last due date that the replan plans."""
        return None if self.horizon_days is None else timezone.localdate(now) + timedelta(days=self.horizon_days)

    def near_until(self, now: datetime) -> date:
        return timezone.localdate(now) + timedelta(days=self.near_days)

    def frozen_until(self, now: datetime) -> datetime:
        return now + timedelta(hours=float(self.frozen_hours))
