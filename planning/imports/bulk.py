"""Many records of several kinds in one transaction."""

from collections.abc import Mapping
from contextlib import suppress

from eventlog.errors import Conflict, Fault, Invalid
from eventlog.inputs import Bodies, Fields, Shape
from eventlog.log import Origin, writing
from eventlog.records import Body, Outcome, SaveMany
from inventory import commands as inventory
from inventory.commands.deliveries import DELIVERY
from inventory.commands.materials import MATERIAL
from inventory.commands.movements import RECEIPT_WITH_SKU
from inventory.commands.stock import STOCK_ITEM
from planning import commands as planning
from planning.commands.bands import BAND
from planning.commands.machines import MACHINE
from planning.commands.orders import ORDER
from planning.commands.products import PRODUCT

# Each may refer to those before it.
SECTIONS: dict[str, tuple[Shape, SaveMany]] = {
    "materials": (MATERIAL, inventory.save_materials),
    "stock": (STOCK_ITEM, inventory.save_stock_items),
    "deliveries": (DELIVERY, inventory.save_deliveries),
    "machines": (MACHINE, planning.save_machines),
    "bands": (BAND, planning.save_bands),
    "products": (PRODUCT, planning.save_products),
    "orders": (ORDER, planning.save_orders),
}
BULK = Shape(
    {
        **{name: Bodies(shape, by_key=True, default=None) for name, (shape, _) in SECTIONS.items()},
        "receipts": Bodies(RECEIPT_WITH_SKU, default=None),
    },
    name="Bulk",
    example={
        "materials": {"steel": MATERIAL.example},
        "stock": {"steel-6000": STOCK_ITEM.example},
        "receipts": [{"sku": "steel-6000", "quantity": 40}],
    },
)


def save_bulk(origin: Origin, body: Body) -> dict[str, dict[str, Outcome]]:
    """Each of SECTIONS maps keys to bodies, and `receipts` is a list. A refusal names the faults of all of them."""
    fields = Fields(body, BULK)
    given = fields.rest()
    outcomes = {}
    with writing(origin):
        for name, (_, save) in SECTIONS.items():
            bodies = given[name]
            try:
                outcomes[name] = save(origin, bodies) if bodies else {}
            except Invalid as error:
                fields.faults += [Fault((name, *path), message) for path, message in error.faults]
                _save_sound_rows(origin, save, bodies, error)
        try:
            inventory.receive_many(origin, given["receipts"] or [])
        except Invalid as error:
            fields.faults += [Fault(("receipts", *path), message) for path, message in error.faults]
        fields.check()
    return outcomes


def _save_sound_rows(origin: Origin, save: SaveMany, bodies: Mapping[str, Body], error: Invalid) -> None:
    """All will be rolled back, but until then later rows that refer to these should not be blamed for it."""
    bad = {fault.path[0] for fault in error.faults}
    with suppress(Conflict):
        save(origin, {key: body for key, body in bodies.items() if key not in bad})
