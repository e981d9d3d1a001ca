from django.db import models

from eventlog.columns import ExactDecimalField, ExactJSONField, KeyField
from eventlog.models import Projection


class Band(Projection):
    """An edge band, with what the edge bander does to a part before it glues the band on."""

    code = KeyField(primary_key=True)
    unit = models.TextField()
    thickness = ExactDecimalField()
    premill = ExactDecimalField(help_text="Milled off the sawn edge first")
    overhang = ExactDecimalField(help_text="Used for each edge beyond its length")
    cost = ExactDecimalField(help_text="Of one metre")
    metadata = ExactJSONField(default=dict)
    retired = models.BooleanField(default=False)
