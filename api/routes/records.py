"""The records that the ERP owns, under its own keys."""

from dataclasses import replace

from api.operations import Operation, acting, listing, reading, saving
from api.resources import AS_OF, MACHINES, MATERIALS, MOVEMENTS, ORDERS, PRODUCTS, STOCK
from eventlog.records import REASON
from inventory import commands as inventory
from inventory.commands import materials, stock
from inventory.events import StockCounted, StockReceived, StockScrapped
from planning import commands as planning
from planning.commands import machines, orders, products

MATERIAL, ITEM, MACHINE = "materials/{code}/", "stock/{sku}/", "machines/{code}/"
PRODUCT, ORDER = "products/{code}/", "orders/{key}/"


def _bookings(route: str, name: str, summary: str, kind: str) -> Operation:
    movements = replace(MOVEMENTS, rows=lambda query: MOVEMENTS.rows(query).filter(kind=kind))
    return listing(ITEM + route, name, summary, movements, within=(STOCK, "item"))


OPERATIONS = [
    listing("materials/", "listMaterials", "List materials", MATERIALS),
    reading(MATERIAL, "getMaterial", "Read a material", MATERIALS),
    saving(
        MATERIAL, "saveMaterial", "Create or update a material", MATERIALS, inventory.save_material, materials.MATERIAL
    ),
    acting(MATERIAL, "retireMaterial", "Retire a material", MATERIALS, inventory.retire_material, method="DELETE"),
    listing("stock/", "listStock", "List stock and remnants, now or at a past time", STOCK),
    reading(ITEM, "getStockItem", "Read a stock item, now or at a past time", STOCK, AS_OF),
    saving(ITEM, "saveStockItem", "Create or update a stock item", STOCK, inventory.save_stock_item, stock.STOCK_ITEM),
    acting(ITEM, "retireStockItem", "Retire a stock item", STOCK, inventory.retire_stock_item, method="DELETE"),
    acting(f"{ITEM}receipts/", "receiveStock", "Book a delivery", STOCK, inventory.receive_stock, stock.RECEIPT),
    acting(f"{ITEM}counts/", "countStock", "Book a stock take", STOCK, inventory.count_stock, stock.STOCK_TAKE),
    acting(f"{ITEM}scrap/", "scrapStock", "Scrap pieces that are on hand", STOCK, inventory.scrap_stock, stock.SCRAP),
    _bookings("receipts/", "listReceipts", "List its deliveries", StockReceived.type),
    _bookings("counts/", "listCounts", "List its stock takes", StockCounted.type),
    _bookings("scrap/", "listScrap", "List what was scrapped", StockScrapped.type),
    listing(f"{ITEM}movements/", "listMovements", "Read a stock item's ledger", MOVEMENTS, within=(STOCK, "item")),
    listing("machines/", "listMachines", "List machines", MACHINES),
    reading(MACHINE, "getMachine", "Read a machine", MACHINES),
    saving(MACHINE, "saveMachine", "Create or update a machine", MACHINES, planning.save_machine, machines.MACHINE),
    acting(MACHINE, "retireMachine", "Retire a machine", MACHINES, planning.retire_machine, method="DELETE"),
    listing("products/", "listProducts", "List products", PRODUCTS),
    reading(PRODUCT, "getProduct", "Read a product", PRODUCTS),
    saving(PRODUCT, "saveProduct", "Create or update a product", PRODUCTS, planning.save_product, products.PRODUCT),
    acting(PRODUCT, "retireProduct", "Retire a product", PRODUCTS, planning.retire_product, method="DELETE"),
    listing("orders/", "listOrders", "List orders", ORDERS),
    reading(ORDER, "getOrder", "Read an order with each line's progress", ORDERS),
    saving(ORDER, "saveOrder", "Place or change an order", ORDERS, planning.save_order, orders.ORDER),
    acting(f"{ORDER}cancel/", "cancelOrder", "Cancel an order", ORDERS, planning.cancel_order, REASON),
]
