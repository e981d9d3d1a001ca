from datetime import UTC, datetime
from unittest.mock import patch

import pytest

from backoffice.links import url
from planning import commands
from planning.models import Plan
from tests.planning.test_on_time import SAW, day


@pytest.fixture
def siblings(shop):
    with patch("django.utils.timezone.now", return_value=datetime(2030, 1, 7, 6, tzinfo=UTC)):
        shop.bars(1300)
        shop.bars(100, "tin")
        shop.machine(materials=["steel", "tin"], **SAW)
        shop.order("rush", (5000, 6), (4000, 6), due=day(0))
        shop.order("far", (5000, 600), (4000, 600), due=day(60))
        shop.order("tins", (5000, 20), due=day(1), material="tin")
        yield shop.plans()


def test_the_plan_page_and_its_chart_say_who_would_be_late(siblings, planner):
    recommended = planner.get(url("plan", 1)).text
    assert "No order would be late" in recommended
    assert "1 late</text>" in recommended
    assert 'class="job late" style' not in recommended
    cheapest = planner.get(url("plan", 1, alternative=1)).text
    assert "1 order would be late" in cheapest
    assert "6 days late" in cheapest
    assert 'class="job late" style' in cheapest
    assert "1 order late" in planner.get(url("plan-approve", 1, alternative=1)).text


def test_several_plans_are_approved_at_once_or_not_at_all(shop, siblings, planner, operator):
    address = url("approvals", batch=1)
    assert operator.get(address).status_code == 403
    assert planner.get(address).text.count(" checked>") == 2
    assert "Tick the plans to approve" in planner.post(address, {"reason": "none"}).text
    commands.cancel_order(shop.origin, "tins")
    assert "Plan 2 no longer fits" in planner.post(address, {"plans": ["1", "2"]}).text
    assert Plan.objects.filter(status="approved").count() == 0
    assert planner.post(address, {"plans": ["1"]}).status_code == 302
    assert "0 of 3 setups done" in planner.get(url("plan", 1)).text
