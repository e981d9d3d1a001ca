from django.db import models
from django.db.models import Q

from eventlog.columns import ExactJSONField
from eventlog.models import Projection


class Spoilage(Projection):
    """Equal parts of one run and lot that were spoiled after that run. `PartsSpoiled` describes the fields."""

    id = models.BigIntegerField(primary_key=True)
    setup = models.BigIntegerField(db_index=True)
    run = models.BigIntegerField(db_index=True)
    plan = models.BigIntegerField(db_index=True)
    material = models.TextField()
    machine = models.TextField()
    order_part = models.TextField()
    part = models.TextField(help_text="Its id in the plan's problem")
    quantity = models.PositiveBigIntegerField()
    sku = models.TextField(help_text="The stock that they were cut from")
    lot = models.TextField()
    actor = models.TextField()
    reason = models.TextField()
    day = models.DateField(db_index=True)
    size = ExactJSONField()
    value = ExactJSONField()
    reversed_at = models.DateTimeField(null=True)
    reversed_day = models.DateField(null=True)

    class Meta:
        indexes = [
            models.Index(fields=["reversed_day"], condition=Q(reversed_day__isnull=False), name="spoilage_reversed_day")
        ]
