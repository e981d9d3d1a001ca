"""Approving several plans at once gives the very slots that approving them one after another gives."""

from datetime import UTC, date, datetime, timedelta
from unittest.mock import patch

import pytest
from django.db import transaction

from eventlog.models import Event
from planning import commands
from planning.schedule.forecast import slot_of

MORNING, TODAY = datetime(2030, 1, 7, 6, tzinfo=UTC), date(2030, 1, 7)
SHIFTS = [{"days": ["mon", "tue", "wed", "thu", "fri"], "start": "08:00", "end": "16:00"}]
MATERIALS = ["zinc", "brass", "steel", "tin"]


def schedule(shop):
    return [(slot_of(setup), setup.plan_id, setup.machine_id) for setup in shop.setups()]


@pytest.mark.parametrize(("siblings", "days_later"), [(True, 0), (False, 0), (True, 2)])
def test_together_is_as_one_after_another(shop, siblings, days_later):
    with patch("django.utils.timezone.now", return_value=MORNING) as clock:
        for material in MATERIALS:
            shop.bars(500, material)
        shop.machine(materials=MATERIALS, shifts=SHIFTS, cycle_minutes=5, setup_minutes=10)
        plans = []
        for index, material in enumerate(MATERIALS):
            shop.order(f"rush-{material}", (5000, 60), due=TODAY + timedelta(days=3 - index), material=material)
            shop.order(f"far-{material}", (4000, 200), due=TODAY + timedelta(days=30 - index), material=material)
            if index == 0:
                commands.approve_plan(shop.origin, shop.plans(time_limit=0.2)[0].id)
            elif not siblings or material == MATERIALS[-1]:
                plans += shop.plans(time_limit=0.2, materials=MATERIALS[1:] if siblings else [material])
        clock.return_value += timedelta(days=days_later)
        with transaction.atomic():
            for plan in plans:
                commands.approve_plan(shop.origin, plan.id)
            one_after_another = schedule(shop)
            transaction.set_rollback(True)
        events = shop.events()
        commands.approve_plans(shop.origin, {"plans": [plan.id for plan in plans]})
    assert (len(plans), schedule(shop)) == (3, one_after_another)
    changes = Event.objects.filter(position__gt=events, type="schedule.changed").order_by("position")
    assert [change.data["by_clock"] for change in changes] == ([True, False] if days_later else [False])
