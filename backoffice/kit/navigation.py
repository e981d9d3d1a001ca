"""The menu."""

from typing import Any, NamedTuple

from django.http import HttpRequest
from django.urls import reverse

from backoffice.access.roles import SEES_LOTS, SEES_PURCHASES, Needs, may


class MenuEntry(NamedTuple):
    title: str
    icon: str
    route: str
    needs: Needs

    @property
    def url(self) -> str:
        return reverse(self.route)


def _records(title: str, icon: str, model: str) -> MenuEntry:
    return MenuEntry(title, icon, f"admin:{model.replace('.', '_')}_changelist", model.replace(".", ".view_"))


MENU = {
    "": [
        MenuEntry("Today", "home", "backoffice:home", ()),
        _records("Quick jobs", "bolt", "planning.quickjob"),
        _records("Orders", "receipt_long", "planning.order"),
        _records("Plans", "dashboard", "planning.plan"),
        _records("Replans", "bedtime", "planning.replan"),
    ],
    "Shop floor": [
        MenuEntry("Schedule", "view_timeline", "backoffice:schedule", "planning.view_setup"),
        MenuEntry("Machine queues", "play_circle", "backoffice:queues", "planning.view_setup"),
        _records("Setups", "checklist", "planning.setup"),
    ],
    "Stock and buying": [
        _records("Stock", "inventory_2", "inventory.stockitem"),
        MenuEntry("To buy", "shopping_cart", "backoffice:to-buy", SEES_PURCHASES),
        _records("Deliveries", "local_shipping", "inventory.delivery"),
        _records("Spare parts", "extension", "planning.sparepart"),
        MenuEntry("Stock value", "payments", "backoffice:stock-value", "inventory.view_stockitem"),
        MenuEntry("Trace", "account_tree", "backoffice:trace", SEES_LOTS),
    ],
    "Records": [
        _records("Materials", "layers", "inventory.material"),
        _records("Machines", "precision_manufacturing", "planning.machine"),
        _records("Edge bands", "border_outer", "planning.band"),
        _records("Products", "chair", "planning.product"),
        MenuEntry("Figures", "monitoring", "backoffice:figures", "planning.view_setup"),
        _records("History", "history", "eventlog.event"),
    ],
    "Settings": [
        MenuEntry("Planning policy", "tune", "backoffice:policy", "planning.view_policy"),
        _records("Webhooks", "webhook", "webhooks.webhook"),
        _records("API tokens", "key", "api.token"),
        _records("Users", "person", "auth.user"),
        _records("Groups", "group", "auth.group"),
    ],
}
ENTRIES = [entry for entries in MENU.values() for entry in entries]


def section_of(request: HttpRequest) -> MenuEntry:
    """The menu entry under which the page lies."""
    above = [entry for entry in ENTRIES if request.path.startswith(entry.url)]
    return max(above, key=lambda entry: len(entry.url), default=ENTRIES[0])


def sidebar(request: HttpRequest) -> list[dict[str, Any]]:
    current = section_of(request)
    return [
        {
            "title": title,
            "items": [
                {"title": entry.title, "icon": entry.icon, "link": entry.url, "active": entry == current}
                for entry in entries
                if may(request, entry.needs)
            ],
        }
        for title, entries in MENU.items()
    ]
