from collections.abc import Mapping
from decimal import Decimal

from django.db.models import Q

from eventlog import records
from eventlog.fields import Metadata, Money
from eventlog.inputs import Shape
from eventlog.log import Origin, writing
from eventlog.records import Body, Outcome
from inventory.fields import Length, Unit
from planning.commands.orders import follow_products
from planning.events.bands import BandRetired, BandSaved
from planning.models import Band, OrderPart
from printouts.details import Edges

ZERO = Decimal(0)

BAND = Shape(
    {
        "unit": Unit(help="Of its sizes. It need not be that of the boards."),
        "thickness": Length(help="A part is cut smaller by this for each edge that gets the band."),
        "premill": Length(
            default=ZERO,
            label="Pre-milling",
            help="What the edge bander mills off first. A part is cut larger by this.",
        ),
        "overhang": Length(default=ZERO, help="The band that each edge uses beyond its length."),
        "cost": Money(default=ZERO, label="Cost of one metre"),
        "metadata": Metadata(),
    },
    name="BandInput",
    example={"unit": "mm", "thickness": 2, "premill": 0.5, "overhang": 30, "cost": "0.85"},
)


def save_bands(origin: Origin, bodies: Mapping[str, Body]) -> dict[str, Outcome]:
    """Parts that are not yet planned take on the cut size that a changed band gives them; the others keep theirs."""
    events = {code: BandSaved(code, **fields.rest()) for code, fields in records.each_body(bodies, BAND)}
    with writing(origin) as log:
        outcomes = records.save_changed(log, records.existing(Band, bodies), events)
        with_changed_band = Q()
        for code, outcome in outcomes.items():
            if outcome == "changed":
                for edge in Edges.__struct_fields__:
                    with_changed_band |= Q(details__contains={"edges": {edge: code}})
        if with_changed_band:
            follow_products(log, OrderPart.objects.filter(with_changed_band))
        return outcomes


def save_band(origin: Origin, code: str, body: Body) -> Outcome:
    return records.save_one(save_bands, origin, code, body)


def retire_band(origin: Origin, code: str) -> None:
    records.retire(origin, Band, code, BandRetired(code))
