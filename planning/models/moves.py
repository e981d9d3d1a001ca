from django.db import models

from eventlog.columns import ExactDecimalField, ExactJSONField, reference
from eventlog.models import Projection
from planning.models.plans import Replan


class Moves(Projection):
    """A replan's proposal of moves and splits. `MovesProposed` describes the fields."""

    class Status(models.TextChoices):
        PROPOSED = "proposed"
        APPROVED = "approved"
        REJECTED = "rejected"
        SUPERSEDED = "superseded"

    id = models.BigIntegerField(primary_key=True)
    status = models.TextField(choices=Status, default=Status.PROPOSED)
    replan = reference(Replan, "moves")
    plans = ExactJSONField()
    steps = ExactJSONField()
    cures = ExactJSONField(help_text="The orders that become less late or on time")
    cost = ExactDecimalField(help_text="What the steps add in setup costs")
    decided_by = models.TextField(default="")
    reason = models.TextField(default="")

    class Meta:
        verbose_name = "proposal of moves"
        verbose_name_plural = "proposals of moves"
