from django.db import models

from eventlog.columns import ExactDecimalField, ExactJSONField, KeyField, reference
from eventlog.models import Projection
from inventory.models import Material
from printouts.details import PartDetails, details_in


class Order(Projection):
    class Status(models.TextChoices):
        OPEN = "open"
        PLANNED = "planned"
        DONE = "done"
        CANCELLED = "cancelled"

    UNFINISHED = (Status.OPEN, Status.PLANNED)

    key = KeyField(primary_key=True)
    due = models.DateField()
    lines = ExactJSONField(help_text="As they were sent")
    metadata = ExactJSONField(default=dict)
    status = models.TextField(choices=Status, default=Status.OPEN)
    parts_open = models.PositiveBigIntegerField(default=0)
    parts_uncut = models.PositiveBigIntegerField(default=0, help_text="Open, or planned and not yet cut")
    finished_at = models.DateTimeField(null=True)

    class Meta:
        indexes = [
            models.Index(fields=["status", "key"], name="order_status"),
            models.Index(fields=["key"], condition=models.Q(status__in=["open", "planned"]), name="order_unfinished"),
            models.Index(fields=["due"], name="order_due"),
            models.Index(fields=["updated_at"], name="order_changed"),
            models.Index(fields=["-created_at", "key"], name="order_newest"),
        ]


class OrderPart(Projection):
    """One kind of part on one order line, with its progress. This is the demand that plans are made from."""

    id = KeyField(primary_key=True)
    order = reference(Order, "parts")
    line = models.TextField()
    product = models.TextField(null=True)
    name = models.TextField()
    material = reference(Material, "order_parts", db_index=False)
    length = ExactDecimalField()
    width = ExactDecimalField(null=True)
    rotate = models.BooleanField(null=True, help_text="Null where the material's grain decides")
    details = ExactJSONField(default=dict, help_text="Its `PartDetails`")
    per_unit = models.PositiveIntegerField()
    quantity = models.PositiveBigIntegerField()
    max_quantity = models.PositiveBigIntegerField()
    wanted = models.BooleanField(default=True, help_text="False once its line is gone or its order is cancelled")
    open = models.PositiveBigIntegerField(default=0)
    planned = models.PositiveBigIntegerField(default=0, help_text="Allocated to setups and not yet cut")
    cut = models.PositiveBigIntegerField(default=0)

    class Meta:
        indexes = [
            models.Index(fields=["material", "order"], name="order_part_material"),
            models.Index(fields=["material", "created_at"], condition=models.Q(open__gt=0), name="order_part_open"),
            models.Index(
                fields=["product"], condition=models.Q(open__gt=0, product__isnull=False), name="order_part_product"
            ),
        ]

    @property
    def part_details(self) -> PartDetails:
        return details_in(self.details)

    @property
    def uncut(self) -> int:
        return max(0, self.quantity - self.cut) if self.wanted else 0

    @property
    def room(self) -> int:
        """How many more may be planned within the customer's tolerance; negative if too many are."""
        return (max(0, self.max_quantity - self.cut) if self.wanted else 0) - self.planned
