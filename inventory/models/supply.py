"""Stock on order, and what each plan holds or awaits."""

from datetime import date

import msgspec
from django.db import models
from django.db.models import Q

from eventlog.columns import ExactDecimalField, ExactJSONField, KeyField, reference
from eventlog.models import Projection
from inventory.events import Wait
from inventory.models.stock import StockItem


class Delivery(Projection):
    """Pieces of one stock item that are on order."""

    class Status(models.TextChoices):
        OPEN = "open"
        RECEIVED = "received"
        CANCELLED = "cancelled"

    key = KeyField(primary_key=True)
    item = reference(StockItem, "deliveries")
    quantity = models.PositiveBigIntegerField()
    expected = models.DateField(help_text="Plans count on it from the start of this day")
    unit_cost = ExactDecimalField(null=True, help_text="Null for the item's cost on the day of the receipt")
    metadata = ExactJSONField(default=dict)
    status = models.TextField(choices=Status, default=Status.OPEN)
    received = models.PositiveBigIntegerField(default=0)
    awaited = models.PositiveBigIntegerField(default=0, help_text="Pieces that approved plans wait for")

    class Meta:
        verbose_name_plural = "deliveries"
        indexes = [
            models.Index(fields=["item", "expected"], condition=Q(status="open"), name="delivery_open"),
            models.Index(fields=["updated_at"], name="delivery_changed"),
        ]

    @property
    def sku(self) -> str:
        return self.item_id

    @property
    def retired(self) -> bool:
        """Saving a cancelled delivery brings it back, as it does any retired record."""
        return self.status == self.Status.CANCELLED

    @property
    def outstanding(self) -> int:
        return self.quantity - self.received if self.status == self.Status.OPEN else 0

    def is_overdue(self, today: date) -> bool:
        return self.status == self.Status.OPEN and self.expected < today


class Commitment(Projection):
    """What one approved plan has still to cut of one stock item: pieces that it holds, and pieces that it awaits."""

    id = KeyField(primary_key=True)
    plan = models.BigIntegerField()
    item = reference(StockItem, db_index=False)
    committed = models.BigIntegerField(default=0)
    awaited = models.PositiveBigIntegerField(default=0)
    waits = ExactJSONField(default=list)
    piece_value = ExactDecimalField(help_text="On the day of approval, which is what a run without draws was booked at")
    stand_ins = ExactJSONField(default=list, help_text="The SKUs of equal remnants that the plan takes as this one")
    last_consumptions = ExactJSONField(default=dict, help_text="By setup, the one that an undo reverses")

    class Meta:
        indexes = [models.Index(fields=["item", "plan"], condition=Q(awaited__gt=0), name="commitment_awaited")]

    @staticmethod
    def key(plan: int, sku: str) -> str:
        return f"{plan}/{sku}"

    @property
    def wait_records(self) -> list[Wait]:
        return msgspec.convert(self.waits, list[Wait])
