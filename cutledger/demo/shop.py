"""Loads a sample shop through the same commands as the API."""

from datetime import timedelta
from importlib.resources import files
from typing import Any

from django.utils import timezone

from eventlog import exactjson
from eventlog.log import Origin, writing
from inventory.commands import receive_many, save_materials, save_stock_items
from planning.commands import save_machines, save_orders, save_products


def read_shop(name: str) -> dict[str, Any]:
    """REST bodies by route and key, and `receipts` as pieces by SKU. Due dates count from today."""
    shop = exactjson.loads(files(__package__).joinpath(f"{name}.json").read_bytes())
    for order in shop["orders"].values():
        order["due"] = (timezone.localdate() + timedelta(days=order.pop("due_in_days"))).isoformat()
    return shop


def load_shop(origin: Origin, name: str) -> None:
    """`name` is "furniture", "kitchen" or "windows"."""
    shop = read_shop(name)
    with writing(origin):
        save_materials(origin, shop["materials"])
        save_stock_items(origin, shop["stock"])
        receive_many(origin, [{"sku": sku, "quantity": pieces} for sku, pieces in shop["receipts"].items()])
        save_machines(origin, shop["machines"])
        save_products(origin, shop["products"])
        save_orders(origin, shop["orders"])
