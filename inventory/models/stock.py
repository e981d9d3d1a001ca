"""Materials, stock items, and each item's ledger."""

from decimal import Decimal

from django.db import models
from django.db.models import Q
from django.db.models.functions import Left

from eventlog.columns import ExactDecimalField, ExactJSONField, KeyField, reference
from eventlog.models import Projection

KINDS = ("bars", "sheets")
ROLL = "roll"
UNITS = ("mm", "cm", "m", "in", "ft")

# Stock items without the used-up remnants, which in time are nearly all of them. Such queries have an index.
LIVE_STOCK = Q(remnant=False) | Q(on_hand__gt=0) | Q(committed__gt=0)
# An index cannot hold the longest note.
NOTE_INDEXED = 100


def size_of(length: Decimal, width: Decimal | None) -> Decimal:
    """The length of a bar, or the area of a sheet."""
    return length if width is None else length * width


class Material(Projection):
    code = KeyField(primary_key=True)
    kind = models.TextField(choices=[(kind, kind) for kind in KINDS])
    unit = models.TextField(choices=[(unit, unit) for unit in UNITS])
    grain = models.BooleanField()
    min_remnant_length = ExactDecimalField(null=True)
    min_remnant_width = ExactDecimalField(null=True)
    keep_surplus = models.BooleanField(default=False, help_text="Good parts that no order needs become spare parts")
    thickness = ExactDecimalField(null=True)
    form = models.TextField(null=True, help_text="`roll` for bars that are rolls, whose length is the width to slit")
    roll_length = ExactDecimalField(null=True, help_text="In metres")
    grammage = ExactDecimalField(null=True, help_text="In g/m²")
    metadata = ExactJSONField(default=dict)
    retired = models.BooleanField(default=False)

    @property
    def is_roll(self) -> bool:
        return self.form == ROLL

    @property
    def comes_in(self) -> str:
        """Its kind, as the shop says it."""
        return "rolls" if self.is_roll else self.kind

    def keeps(self, length: Decimal, width: Decimal | None) -> bool:
        """Whether a leftover is large enough to become a remnant. One minimum given alone holds for both sides."""
        least_length = self.min_remnant_length if self.min_remnant_length is not None else self.min_remnant_width
        least_width = self.min_remnant_width if self.min_remnant_width is not None else least_length
        if least_length is None or not size_of(length, width):
            return False
        if width is None:
            return length >= least_length
        turned = not self.grain and width >= least_length and length >= least_width
        return turned or (length >= least_length and width >= least_width)


class StockItem(Projection):
    """Pieces of one material and size. The shelf holds `on_hand + committed - missing` of them."""

    sku = KeyField("SKU", primary_key=True)
    material = reference(Material, "stock", db_index=False)
    length = ExactDecimalField()
    width = ExactDecimalField(null=True)
    cost = ExactDecimalField()
    on_hand = models.PositiveBigIntegerField(default=0)
    committed = models.PositiveBigIntegerField(default=0)
    missing = models.PositiveBigIntegerField(default=0, help_text="Committed pieces that are not on the shelf")
    awaited = models.PositiveBigIntegerField(default=0, help_text="Pieces that approved plans wait for")
    buy_as_needed = models.BooleanField(default=False, help_text="Plans take it as unlimited")
    shelf_value = ExactDecimalField(default=0, help_text="What the pieces on the shelf are worth")
    layers = models.BigIntegerField(default=0, help_text="The number of its newest layer")
    oldest_layer = models.BigIntegerField(default=1, help_text="No layer before this one has pieces")
    metadata = ExactJSONField(default=dict)
    retired = models.BooleanField(default=False)

    remnant = models.BooleanField(default=False)
    number = models.BigIntegerField(null=True, db_index=True)
    grain = models.BooleanField(default=False, help_text="The grain of this remnant runs along its length")
    defects = ExactJSONField(default=list, help_text="What no part may cover, on each piece of this remnant")
    sawn_edges = ExactJSONField(default=list, help_text="The sides of this remnant that need no new trim")
    full_price = ExactDecimalField(null=True)
    made_value = ExactDecimalField(null=True, help_text="What the run that left these remnants booked for them")
    cut_from = reference("self", "remnants", null=True)
    plan = models.BigIntegerField(null=True, db_index=True)
    setup = models.BigIntegerField(null=True, db_index=True)

    class Meta:
        indexes = [
            models.Index(fields=["material", "sku"], name="stock_by_material"),
            models.Index(fields=["updated_at"], name="stock_changed"),
            models.Index(fields=["sku"], condition=LIVE_STOCK, name="stock_live"),
            models.Index(fields=["sku"], condition=Q(missing__gt=0), name="stock_missing"),
            models.Index(fields=["sku"], condition=Q(retired=True), name="stock_retired"),
        ]

    @property
    def shelf(self) -> int:
        return self.on_hand + self.committed - self.missing

    @property
    def receivable(self) -> bool:
        """Retired stock is still taken in while approved setups lack or await it."""
        return not self.retired or self.missing > 0 or self.awaited > 0

    @property
    def size(self) -> Decimal:
        return size_of(self.length, self.width)

    @property
    def value(self) -> Decimal:
        """What a piece is worth where no layer says so: a remnant's discount only steers the plans."""
        return self.cost if self.full_price is None else self.full_price


class StockMovement(Projection):
    """A line of a stock item's ledger: the change, and the figures after it. `created_at` is its time."""

    position = models.BigIntegerField(primary_key=True)
    item = reference(StockItem, "movements", db_index=False)
    kind = models.TextField(help_text="The type of the event")
    shelf_change = models.BigIntegerField()
    committed_change = models.BigIntegerField()
    value_change = ExactDecimalField(default=0)
    lots = ExactJSONField(default=dict, help_text="By lot, the pieces that came or went")
    on_hand = models.PositiveBigIntegerField()
    committed = models.PositiveBigIntegerField()
    missing = models.PositiveBigIntegerField()
    piece_size = ExactDecimalField()
    piece_value = ExactDecimalField()
    scrap_value = ExactDecimalField(null=True, help_text="What scrapped pieces count for in the material balance")
    note = models.TextField(default="")
    plan = models.BigIntegerField(null=True)
    setup = models.BigIntegerField(null=True)
    actor = models.TextField()

    class Meta:
        indexes = [
            models.Index(fields=["item", "created_at", "position"], name="movement_by_item"),
            models.Index(
                fields=["item", "kind", "created_at", "position"],
                condition=Q(kind__in=["stock.received", "stock.counted", "stock.scrapped"]),
                name="movement_booked",
            ),
            models.Index(Left("note", NOTE_INDEXED), condition=Q(kind="stock.received"), name="movement_delivery"),
            models.Index(fields=["created_at"], condition=Q(kind="stock.scrapped"), name="movement_scrapped"),
        ]


class ScrapTotal(Projection):
    """The stock of one material that was scrapped uncut in one month of UTC, so that no balance reads every line."""

    id = KeyField(primary_key=True)
    material = reference(Material, db_index=False)
    month = models.DateField(help_text="Its first day")
    size = ExactDecimalField(default=0)
    value = ExactDecimalField(default=0)
