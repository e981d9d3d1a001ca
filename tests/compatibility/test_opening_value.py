"""The stock of release 1.0.0, which knew no layers, opens with a sound value."""

from decimal import Decimal

import pytest
from django.core.management import call_command

from cutledger import upgrading
from eventlog import refill, replay
from eventlog.exactjson import plain
from eventlog.log import Origin, writing
from inventory import commands as inventory
from inventory.events import StockCommitted, StockConsumed, StockReceived, StockRestored, StockScrapped
from inventory.models import StockItem
from inventory.queries import lots_of, stock_value
from planning.queries.figures import material_balance
from planning.queries.trace import trace_lots
from tests.compatibility import stored
from tests.compatibility.releases import releases

FIRST = releases()[0]


def check_the_sample_shop():
    """By hand: 15 bars at 58.40 and two remnants; six boards at 120 and one remnant; two brass bars at 31.25."""
    report = {row.material: row for row in stock_value()}
    assert {code: row.closing for code, row in report.items()} == {
        "steel": Decimal("887.9759"),
        "Eiche 19/geölt": Decimal("735.7549"),
        "brass": Decimal("62.5"),
    }
    for balance in material_balance():
        assert report[balance.material].consumed + report[balance.material].scrapped == balance.value.stock
    assert [(one.lot, one.quantity) for one in lots_of("R-000004")] == [("DN-7731", 1)]
    assert [(row.order, row.line, row.quantity) for row in trace_lots(lot="DN-7731")] == [("SO-1", "10", 5)]


def test_in_place_even_if_the_first_attempt_is_interrupted(db, monkeypatch, caplog):
    stored.load(FIRST)
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(refill, "apply_batches", interrupted)
        upgrading.migrate()
    monkeypatch.setattr(replay, "PROGRESS_SECONDS", 0)
    with caplog.at_level("INFO", "eventlog.replay"):
        upgrading.migrate()
    check_the_sample_shop()
    assert "Upgrading the inventory: 37 of 37 events" in caplog.text


def interrupted(*arguments):
    raise KeyboardInterrupt


def test_from_its_backup(db):
    call_command("restore", FIRST.folder / "backup.zip")
    check_the_sample_shop()


def test_what_that_release_booked_at_another_price_shows_as_adjusted(shop):
    """It valued a run at the price of the day of approval, and scrap at that of its own day."""

    def as_released(*events):
        with writing(Origin("user:test")) as log:
            log.append(*events)

    shop.bars(on_hand=0)
    as_released(StockReceived("steel-6000", 10, "H1"))
    inventory.save_stock_item(shop.origin, "steel-6000", {"material": "steel", "length": 6000, "cost": 90})
    as_released(StockReceived("steel-6000", 10, "H2"), StockCommitted("steel-6000", 18, 1))
    as_released(StockConsumed("steel-6000", 12, 0, 1, 1), StockRestored("steel-6000", 12, 0, 1, 1))
    as_released(StockScrapped("steel-6000", 1, ""), StockConsumed("steel-6000", 18, 0, 1, 1))
    sums = {"received": 1500, "consumed": 1620, "scrapped": 90, "adjusted": 300, "closing": 90}
    assert plain(stock_value()) == [{"material": "steel", "opening": 0, "remnants_made": 0, **sums}]
    assert StockItem.objects.get().shelf_value == 90
