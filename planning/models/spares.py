from django.db import models
from django.db.models import Q

from eventlog.columns import ExactDecimalField, ExactJSONField, reference
from eventlog.models import Projection
from inventory.models import Material


class SparePart(Projection):
    """Equal parts of one run and lot that no order needs. `SpareKept` describes the fields."""

    id = models.BigIntegerField(primary_key=True)
    material = reference(Material, db_index=False)
    name = models.TextField()
    length = ExactDecimalField()
    width = ExactDecimalField(null=True)
    rotate = models.BooleanField(help_text="Their grain may lie either way")
    details = ExactJSONField(help_text="What else shapes them, such as angles or edges")
    quantity = models.PositiveBigIntegerField(help_text="On the shelf")
    kept = models.PositiveBigIntegerField(help_text="At first")
    uses = ExactJSONField(default=dict, help_text="By order part, those that it was given")
    run = models.BigIntegerField()
    setup = models.BigIntegerField(db_index=True)
    part = models.TextField()
    sku = models.TextField(help_text="The stock that they were cut from")
    lot = models.TextField()
    from_order_part = models.TextField(null=True)
    withdrawn = models.BooleanField(default=False)

    class Meta:
        indexes = [models.Index(fields=["material", "length"], condition=Q(quantity__gt=0), name="spare_on_shelf")]

    def __str__(self) -> str:
        return f"Spare {self.id}"
