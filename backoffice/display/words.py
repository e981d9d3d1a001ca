"""Values as the pages write them. The template filters of the same names call these."""

from datetime import date, datetime, timedelta
from decimal import Decimal
from typing import Any

from django.utils import dateformat, timezone
from django.utils.html import format_html

from eventlog import exactjson
from optimizer.core.exact import plain
from optimizer.core.units import from_mm, to_mm
from printouts import wording

NOTHING = "–"
# Every state has words and an icon, so that its colour is never the only signal.
STATES = {
    "solving": ("info", "hourglass_top"),
    "running": ("info", "hourglass_top"),
    "proposed": ("warn", "pending"),
    "open": ("warn", "radio_button_unchecked"),
    "approved": ("info", "thumb_up"),
    "planned": ("info", "event"),
    "scheduled": ("quiet", "event"),
    "started": ("info", "play_arrow"),
    "done": ("good", "check"),
    "active": ("good", "check"),
    "ok": ("good", "check"),
    "recommended": ("good", "star"),
    "remnant": ("good", "crop"),
    "replacement": ("info", "swap_horiz"),
    "failed": ("bad", "error"),
    "failing": ("bad", "error"),
    "stopped": ("bad", "block"),
    "late": ("bad", "schedule"),
    "stale": ("bad", "sync_problem"),
    "short": ("bad", "remove_shopping_cart"),
    "lacks stock": ("bad", "remove_shopping_cart"),
    "pinned": ("info", "push_pin"),
    "received": ("good", "check"),
    "bought as needed": ("info", "shopping_cart"),
    "no order": ("warn", "help"),
}


def badge(state: str) -> str:
    tone, icon = STATES.get(state, ("quiet", "block"))
    return format_html('<span class="badge {}"><i data-icon="{}" aria-hidden="true"></i>{}</span>', tone, icon, state)


def number(value: Any) -> str:
    if value is None or value == "":
        return NOTHING
    return f"{value:,}" if isinstance(value, int) else plain(Decimal(value))


def money(value: Any) -> str:
    return NOTHING if value is None else f"{Decimal(value):,.2f}"


def percent(share: Any) -> str:
    return NOTHING if share is None else f"{share:.1%}"


def size(length: Any, width: Any, unit: str) -> str:
    return wording.dimensions_with_unit(Decimal(length), None if width is None else Decimal(width), unit)


def part_name(name: str, length: Any, width: Any, unit: str) -> str:
    return wording.part_name(name, Decimal(length), None if width is None else Decimal(width), unit)


def travel(length: Decimal, unit: str, shop_unit: str) -> str:
    """How far a blade goes: in feet for a shop that measures in inches or feet."""
    shown = "ft" if shop_unit in wording.IMPERIAL else "m"
    return extent(from_mm(to_mm(length, unit), shown), "bars", shown)


def extent(total: Decimal, kind: str, unit: str) -> str:
    """A total length or area. Metric ones are in metres, so that a column has one unit."""
    power, sign = (2, "²") if kind == "sheets" else (1, "")
    if per_metre := {"mm": 1000, "cm": 100}.get(unit):
        total, unit = Decimal(total) / per_metre**power, "m"
    return f"{total:,.2f} {unit}{sign}"


def day(value: date | str | None) -> str:
    if not value:
        return NOTHING
    value = date.fromisoformat(value) if isinstance(value, str) else value
    return dateformat.format(value, "D j M" if value.year == timezone.localdate().year else "D j M Y")


def moment(value: datetime | str | None) -> str:
    """In the factory's time zone."""
    if not value:
        return NOTHING
    local = timezone.localtime(datetime.fromisoformat(value) if isinstance(value, str) else value)
    return f"{day(local.date())}, {local:%H:%M}"


def hours(time: timedelta) -> str:
    return f"{time / timedelta(hours=1):,.1f} h"


def who(actor: str) -> str:
    kind, _, name = actor.partition(":")
    return {"user": name, "token": f"{name} (API)", "system": f"Cutledger ({name})"}.get(kind, actor)


def as_sent(value: Any) -> str:
    """A value of an ERP's metadata: text as it is, and anything else as JSON."""
    return value if isinstance(value, str) else exactjson.dumps(value)
