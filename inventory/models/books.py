"""What the stock is worth, and which lots it is made of."""

from decimal import Decimal

from django.contrib.postgres.indexes import GinIndex
from django.db import models
from django.db.models import F, Q
from django.db.models.functions import Left

from eventlog.columns import ExactDecimalField, ExactJSONField, KeyField, reference
from eventlog.models import Projection
from inventory.models.stock import NOTE_INDEXED, Material, StockItem


class Layer(Projection):
    """Pieces of one stock item that came together, with one lot and one cost. An item's layers are numbered from 1."""

    id = KeyField(primary_key=True)
    item = reference(StockItem, db_index=False)
    number = models.BigIntegerField()
    lot = models.TextField()
    unit_cost = ExactDecimalField()
    quantity = models.PositiveBigIntegerField(help_text="Still on the shelf")
    value = ExactDecimalField(help_text="Of the pieces that are still on the shelf")

    class Meta:
        # Used-up layers are in neither index, so that they cost no time however many there are.
        indexes = [
            models.Index(fields=["item", "number"], condition=Q(quantity__gt=0), name="layer_open"),
            models.Index(
                F("item"), Left("lot", NOTE_INDEXED), F("number"), condition=Q(quantity__gt=0), name="layer_open_lot"
            ),
        ]

    @staticmethod
    def key(sku: str, number: int) -> str:
        return f"{sku}/{number}"

    def value_of(self, pieces: int) -> Decimal:
        """The last piece takes whatever rounding has left over."""
        if pieces == self.quantity:
            return self.value
        return min(self.value, self.unit_cost * pieces)


class Consumption(Projection):
    """The layers that one run took of one stock item. The first `pieces` were cut, and the rest was extra stock."""

    position = models.BigIntegerField(primary_key=True)
    item = reference(StockItem, db_index=False)
    setup = models.BigIntegerField(db_index=True)
    pieces = models.PositiveBigIntegerField()
    draws = ExactJSONField()
    lots = ExactJSONField(help_text="The lots among its draws, for the index")
    booked = ExactDecimalField(help_text="Its value in the material balance")
    previous = models.BigIntegerField(null=True, help_text="The one that an undo comes to after this")
    undone = models.BooleanField(default=False)

    class Meta:
        indexes = [GinIndex(fields=["lots"], opclasses=["jsonb_path_ops"], name="consumption_lots")]


class ValueSums(Projection):
    """All value that has come and gone, from the start of the ledger."""

    SUMS = ("received", "remnants_made", "consumed", "scrapped", "adjusted")

    id = KeyField(primary_key=True)
    received = ExactDecimalField(default=0)
    remnants_made = ExactDecimalField(default=0)
    consumed = ExactDecimalField(default=0)
    scrapped = ExactDecimalField(default=0)
    adjusted = ExactDecimalField(default=0)

    class Meta:
        abstract = True


class MaterialValue(ValueSums):
    """A material's sums today. Its `id` is the material's code."""


class ValueMark(ValueSums):
    """A material's sums at `created_at`. Any period is the difference of two marks, however long the ledger is."""

    material = reference(Material, db_index=False)

    class Meta:
        indexes = [models.Index(fields=["material", "created_at"], name="value_mark_time")]
