"""Equal remnants keep their numbers, and are planned and cut as one stock."""

import pytest

from eventlog import replay
from eventlog.errors import Conflict
from inventory import commands as inventory
from inventory.models import StockItem
from planning import commands
from planning.floor.printing import printed_plan
from planning.proposals.staleness import stale_cause

OFFCUTS = ["R-000001", "R-000002", "R-000003", "R-000004"]


@pytest.fixture
def rack(shop):
    """Four offcuts of 1500, reported bar by bar, and an order that fits them. A setup costs more than an offcut."""
    shop.bars(min_remnant_length=500, setup_cost=30)
    shop.order("first", (4500, 4))
    (setup,) = shop.setups(shop.approved())
    for _ in OFFCUTS:
        commands.complete_setup(shop.origin, setup.id, {"count": 1})
    shop.order("A", (1400, 4))
    return shop


def levels(shop):
    return [shop.level(sku) for sku in OFFCUTS]


def test_one_setup_cuts_them_all_and_an_undo_puts_each_back(rack):
    plan = rack.approved()
    (setup,) = rack.setups(plan)
    assert (setup.count, plan.cost, levels(rack)) == (4, 30 + 4 * 7.5, [(0, 1)] * 4)
    assert printed_plan(plan).captions.pools == {"R-000001": OFFCUTS}
    commands.complete_setup(rack.origin, setup.id, {"count": 1})
    commands.complete_setup(rack.origin, setup.id, {"count": 2})
    assert levels(rack) == [(0, 0), (0, 0), (0, 0), (0, 1)]
    commands.undo_run(rack.origin, setup.id)
    assert levels(rack) == [(0, 0), (0, 1), (0, 1), (0, 1)]
    commands.cancel_setup(rack.origin, setup.id)
    assert levels(rack) == [(0, 0), (1, 0), (1, 0), (1, 0)]
    assert list(replay.verify()) == []


def test_a_proposal_needs_enough_of_them_whichever_they_are(rack):
    plan = rack.plan()
    inventory.scrap_stock(rack.origin, "R-000001", {"quantity": 1})
    assert stale_cause(plan) == "The plan needs 4 of stock R-000001, and 3 are on hand"
    commands.add_remnant(rack.origin, {"material": "steel", "length": 1500, "sawn_edges": ["left"]})
    rack.cut(commands.approve_plan(rack.origin, plan.id))
    assert rack.progress("A") == ("done", 0, 0, 4)
    assert not StockItem.objects.filter(remnant=True).exclude(on_hand=0, committed=0).exists()


def test_a_lost_one_shows_on_its_setup(rack):
    plan = rack.approved()
    inventory.count_stock(rack.origin, "R-000003", {"counted": 0})
    (setup,) = rack.setups(plan)
    assert setup.lacks_stock
    with pytest.raises(Conflict, match="the ledger has 3 on the shelf"):
        commands.complete_setup(rack.origin, setup.id)
    commands.complete_setup(rack.origin, setup.id, {"count": 3})
    commands.cancel_setup(rack.origin, setup.id)
    assert not StockItem.objects.filter(missing__gt=0).exists()


def test_a_sheet_s_remnant_knows_which_edges_the_saw_made(shop):
    shop.sheets(material={"min_remnant_length": 300}, kerf=4, trim=10)
    shop.order("A", (1200, 980, 1))
    shop.cut(shop.approved())
    remnant = StockItem.objects.get(remnant=True)
    assert (remnant.length, remnant.width) == (776, 980)
    assert "left" in remnant.sawn_edges
    assert "right" not in remnant.sawn_edges  # that end is still the sheet's own
