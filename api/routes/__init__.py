"""Every operation of the API, by subject."""

from api.routes import bands, feed, floor, imports, moves, plans, records, reports, stock

SUBJECTS = {
    "Master data and orders": records.OPERATIONS,
    "Edge bands": bands.OPERATIONS,
    "Stock and deliveries": stock.OPERATIONS,
    "Bulk and imports": imports.OPERATIONS,
    "Plans and jobs": plans.OPERATIONS,
    "Shop floor": floor.OPERATIONS,
    "Proposed moves": moves.OPERATIONS,
    "Reports": reports.OPERATIONS,
    "Events and webhooks": feed.OPERATIONS,
}
OPERATIONS = [operation for operations in SUBJECTS.values() for operation in operations]
