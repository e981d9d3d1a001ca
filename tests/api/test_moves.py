"""A planner answers a rush order, over REST and in the admin."""

import pytest

from backoffice.links import url
from planning import commands
from planning.queries.orders import late_orders
from tests.support.saw import SAW, approve_bars


@pytest.fixture
def rush(shop, clock):
    """Setup 2 is due tomorrow, and waits behind 600 bars."""
    shop.bars(on_hand=1000, **SAW)
    approve_bars(shop, "far", 600, due="2030-04-07")
    commands.start_setup(shop.origin, 1)
    approve_bars(shop, "rush", 5, due="2030-01-08")


def test_a_long_run_is_split_by_hand(api, rush):
    rest = api.ok("POST", "setups/1/split/", {"count": 590})
    moved = api.ok("POST", "setups/2/move/", {"before": rest["id"], "pinned": True})
    assert (moved["pinned"], moved["late"]) == (True, False)
    first = api.list("reports/dates/")[0]
    assert first["order"] == "rush"
    assert (first["starts_at"], first["ends_at"]) == ("2030-01-07T07:50:00Z", "2030-01-07T08:15:00Z")


def test_the_replans_moves_are_read_and_approved(api, shop, rush):
    (proposed,) = shop.replan().report["moves"]
    (moves,) = api.list("moves/?status=proposed")
    assert (moves["steps"], moves["cures"], moves["stale"]) == (proposed["steps"], ["rush"], None)
    assert api.ok("POST", "moves/1/approve/")["status"] == "approved"
    assert api.list("reports/late/") == []
    assert api("POST", "moves/1/reject/").status_code == 409


def test_the_replans_moves_are_approved_from_the_chart(shop, rush, admin_client):
    shop.replan()
    for address in (url("schedule"), url("replan", 1)):
        assert "ahead of the rest of setup 1" in admin_client.get(address).text
    admin_client.post(url("moves-approve"), {"seen": 1})
    assert late_orders() == []
