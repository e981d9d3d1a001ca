"""What to buy, for a spreadsheet."""

from collections.abc import Iterable

from planning.supply.buying import ToBuy
from printouts.spreadsheet import csv_file

COLUMNS = ("sku", "material", "quantity", "needed", "cost", "for_approved")
FILE_NAME, MEDIA_TYPE = "to-buy.csv", "text/csv; charset=utf-8"


def to_buy_csv(rows: Iterable[ToBuy]) -> bytes:
    return csv_file(COLUMNS, ([getattr(row, column) for column in COLUMNS] for row in rows))
