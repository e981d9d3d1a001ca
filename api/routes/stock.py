"""Stock: its items, what is booked on their shelves, and what is on order."""

from dataclasses import replace

from api.openapi.shapes import page
from api.operations import Call, Operation, acting, listing, reading, saving
from api.replies import Reply
from api.resources import AS_OF, DELIVERIES, MOVEMENTS, STOCK
from eventlog.records import REASON
from inventory import commands
from inventory.commands.deliveries import DELIVERY
from inventory.commands.movements import RECEIPT, SCRAP, STOCK_TAKE, WITHDRAWAL
from inventory.commands.stock import STOCK_ITEM
from inventory.events import StockCounted, StockReceived, StockScrapped, StockWithdrawn
from inventory.queries import lots_of
from planning.commands.defects import DEFECTIVE_PIECE, mark_defects

ITEM, ON_ORDER = "stock/{sku}/", "deliveries/{key}/"


def _bookings(route: str, name: str, summary: str, kind: str) -> Operation:
    movements = replace(MOVEMENTS, rows=lambda query: MOVEMENTS.rows(query).filter(kind=kind))
    return listing(ITEM + route, name, summary, movements, within=(STOCK, "item"))


def list_lots(call: Call) -> Reply:
    return Reply.json({"results": lots_of(STOCK.get(call.key).sku), "next": None})


OPERATIONS = [
    listing("stock/", "listStock", "List stock and remnants, now or at a past time", STOCK),
    reading(ITEM, "getStockItem", "Read a stock item, now or at a past time", STOCK, AS_OF),
    saving(ITEM, "saveStockItem", "Create or update a stock item", STOCK, commands.save_stock_item, STOCK_ITEM),
    acting(ITEM, "retireStockItem", "Retire a stock item", STOCK, commands.retire_stock_item, method="DELETE"),
    acting(f"{ITEM}receipts/", "receiveStock", "Book a receipt", STOCK, commands.receive_stock, RECEIPT),
    acting(f"{ITEM}counts/", "countStock", "Book a stock take", STOCK, commands.count_stock, STOCK_TAKE),
    acting(f"{ITEM}scrap/", "scrapStock", "Scrap pieces that are on hand", STOCK, commands.scrap_stock, SCRAP),
    acting(
        f"{ITEM}withdrawals/",
        "withdrawStock",
        "Book pieces that leave uncut",
        STOCK,
        commands.withdraw_stock,
        WITHDRAWAL,
    ),
    acting(
        f"{ITEM}defects/",
        "markDefects",
        "Mark the defects of one piece, and get that piece back under its own number",
        STOCK,
        mark_defects,
        DEFECTIVE_PIECE,
    ),
    _bookings("receipts/", "listReceipts", "List its receipts", StockReceived.type),
    _bookings("counts/", "listCounts", "List its stock takes", StockCounted.type),
    _bookings("scrap/", "listScrap", "List what was scrapped", StockScrapped.type),
    _bookings("withdrawals/", "listWithdrawals", "List what left uncut", StockWithdrawn.type),
    listing(f"{ITEM}movements/", "listMovements", "Read a stock item's ledger", MOVEMENTS, within=(STOCK, "item")),
    Operation("GET", f"{ITEM}lots/", "listLots", "List the lots on its shelf", list_lots, page("ShelvedLot")),
    listing("deliveries/", "listDeliveries", "List stock on order", DELIVERIES),
    reading(ON_ORDER, "getDelivery", "Read a delivery", DELIVERIES),
    saving(ON_ORDER, "saveDelivery", "Order stock, or change the order", DELIVERIES, commands.save_delivery, DELIVERY),
    acting(
        f"{ON_ORDER}cancel/",
        "cancelDelivery",
        "Cancel what is not received",
        DELIVERIES,
        commands.cancel_delivery,
        REASON,
    ),
    acting(
        ON_ORDER, "retireDelivery", "Cancel without a reason", DELIVERIES, commands.cancel_delivery, method="DELETE"
    ),
]
