"""A saw that is open from 08:00 to 16:00 every day and takes 5 minutes a bar, for the tests of the schedule."""

from django.utils import timezone

from planning.models import Setup
from planning.schedule.shifts import DAYS

SAW = {"cycle_minutes": 5, "shifts": [{"days": list(DAYS), "start": "08:00", "end": "16:00"}]}


def approve_bars(shop, key, bars, due="2030-01-31"):
    """Approves one setup of so many bars."""
    shop.order(key, (6000, bars), due=due)
    return shop.approved(orders=[key])


def local(moment):
    """The day of the month and the time."""
    return f"{timezone.localtime(moment):%d %H:%M}"


def slots():
    setups = Setup.objects.exclude(status="cancelled").order_by("starts_at", "pk")
    return [(setup.id, local(setup.starts_at), local(setup.ends_at)) for setup in setups]
