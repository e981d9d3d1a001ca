from django.db import models
from django.utils import timezone

from eventlog.columns import ExactDecimalField, ExactJSONField


class QuickJob(models.Model):
    """A list of parts with its own stock, prices and layouts. It is a draft that books nothing, so not in the log."""

    id = models.BigAutoField(primary_key=True)
    name = models.TextField()
    content = ExactJSONField(help_text="Its parts, stock, bands, saw and prices, in the shape of `QUICK_JOB`")
    problems = ExactJSONField(help_text="By material")
    solutions = ExactJSONField(default=dict, help_text="The best so far, by material")
    search = models.UUIDField(null=True, help_text="The solver's job, until it has ended")
    error = models.TextField(default="")
    price = ExactDecimalField(null=True, help_text="Null until the search has ended with every part cut")
    order = models.TextField(null=True, help_text="The key of the order that it last became")
    changed_since_order = models.BooleanField(default=False)
    actor = models.TextField()
    updated_at = models.DateTimeField(default=timezone.now)

    DOCUMENTS = ("content", "problems", "solutions")

    def __str__(self) -> str:
        return self.name
