import random
from collections import Counter
from datetime import UTC, date, datetime, timedelta
from decimal import Decimal
from itertools import product

import pytest
from django.utils import timezone

from inventory import commands as inventory
from inventory.models import StockItem
from planning import commands
from planning.events.setups import Amounts
from planning.queries.figures import Selection, figures, material_balance
from planning.queries.plans import planned_balance


def closes(amounts):
    return amounts.stock == amounts.parts + amounts.remnants + amounts.kerf + amounts.trim + amounts.scrap


@pytest.fixture
def plan(shop, clock):
    shop.bars(min_remnant_length=500, kerf=5, trim=10, setup_cost=7)
    shop.order("A", (2500, 4), due="2030-01-07")
    return shop.approved()


def test_a_plans_balance_is_the_same_before_and_after_it_is_cut(shop, plan):
    planned = planned_balance(plan)
    assert planned.size == Amounts(stock=12000, parts=10000, remnants=1940, kerf=20, trim=40, scrap=0)
    assert planned.value == Amounts(*map(Decimal, ("120", "100", "19.4", "0.2", "0.4", "0")))
    assert material_balance() == []
    shop.cut(plan)
    assert material_balance(Selection(plan=plan.id)) == [planned]


def test_spoiled_parts_extra_stock_and_scrapped_stock_are_scrap(shop, plan):
    commands.complete_setup(shop.origin, 1, {"spoiled": [{"part": "2500", "quantity": 1}], "extra_stock": 1})
    inventory.scrap_stock(shop.origin, "R-000001", {"quantity": 1})
    ((of_plan,), (of_all,)) = material_balance(Selection(plan=plan.id)), material_balance()
    assert (of_plan.size.stock, of_plan.size.parts, of_plan.size.scrap) == (18000, 7500, 8500)
    assert (of_all.size.scrap, of_all.value.scrap) == (9470, Decimal("94.7"))
    assert closes(of_all.size) and closes(of_all.value)


def test_an_undone_run_leaves_the_balance(shop, plan):
    shop.cut(plan)
    commands.undo_run(shop.origin, 1)
    assert (material_balance(), figures()) == ([], [])


def test_the_balance_closes_exactly_where_units_and_money_do_not_divide(shop):
    inventory.save_material(shop.origin, "board", {"kind": "sheets", "unit": "in", "min_remnant_length": 10})
    shop.stock("ply", 5, material="board", length=96, width=48, cost="33.33")
    shop.machine(materials=["board"], kerf="3.2", trim=7)
    shop.order("A", ("23.4375", "17.3", 5))
    shop.cut(shop.approved())
    (balance,) = material_balance()
    assert (balance.unit, balance.value.stock) == ("mm", Decimal("33.33"))
    assert closes(balance.size) and closes(balance.value)
    on_shelf = sum(remnant.size * remnant.on_hand for remnant in StockItem.objects.filter(remnant=True))
    assert abs(balance.size.remnants - on_shelf * Decimal("645.16")) < Decimal("1e-15") < on_shelf


def test_figures_by_material_machine_and_period(shop, plan, clock):
    commands.complete_setup(shop.origin, 1, {"count": 1})
    clock.advance(days=1)
    tuesday = clock.now
    commands.complete_setup(shop.origin, 1)
    shop.sheets()
    shop.order("B", (1000, 1000, 1))
    shop.cut(shop.approved())

    board, steel = figures()
    assert (steel.setups, steel.late_setups, steel.pieces, steel.cost) == (1, 1, 2, 127)
    assert (steel.yield_share, steel.waste, steel.unit) == (Decimal("0.8333"), 60, "mm")
    assert (board.group, board.late_setups, board.waste_cost) == ({"material": "board"}, 0, 50)
    assert [(row.group["day"], row.cost) for row in figures(["day"])] == [
        (date(2030, 1, 7), 67),
        (date(2030, 1, 8), 160),
    ]
    assert [row.group["machine"] for row in figures(["machine"], Selection(until=tuesday))] == ["saw"]
    (everything,) = figures([])
    assert (everything.cost, everything.waste, everything.yield_share) == (227, None, Decimal("0.6818"))


def test_a_plans_balance_has_the_price_that_its_stock_was_received_at(shop):
    shop.bars()
    shop.order("A", (6000, 1))
    plan = shop.plan()
    shop.stock("steel-6000", material="steel", length=6000, cost=70)
    commands.approve_plan(shop.origin, plan.id)
    shop.stock("steel-6000", material="steel", length=6000, cost=80)
    shop.cut(plan)
    assert planned_balance(plan).value.stock == material_balance()[0].value.stock == 60


def test_any_period_sums_to_the_runs_and_the_scrap_within_it(shop, clock):
    chance, moments = random.Random(1), []
    shop.bars(500, setup_cost=7)
    shop.order("A", (6000, 100), due="2030-02-10")
    shop.approved()
    for _ in range(30):
        clock.advance(hours=chance.choice([1, 7, 16, 24, 240, 300]))
        commands.complete_setup(shop.origin, 1, {"count": 2})
        inventory.scrap_stock(shop.origin, "steel-6000", {"quantity": 1})
        moments.append(clock.now)
    zone = timezone.get_default_timezone()
    firsts = [datetime(2030, month, 1, tzinfo=where) for month in (2, 4) for where in (zone, UTC)]
    ends = [None, *firsts, *chance.sample(moments, 3), moments[9] + timedelta(seconds=1)]
    first_late = next(moment for moment in moments if moment.astimezone(zone).date() > date(2030, 2, 10))
    for since, until in product(ends, ends):
        within = [moment for moment in moments if (since or moment) <= moment and (not until or moment < until)]
        selection = Selection(since, until)
        months = Counter(moment.astimezone(zone).date().replace(day=1) for moment in within)
        assert {row.group["month"]: row.pieces / 2 for row in figures(["month"], selection)} == months
        weeks = figures(["week"], selection)
        assert sum(row.cost for row in weeks) == 120 * len(within) + 7 * (moments[0] in within)
        assert sum(row.late_setups for row in weeks) == (first_late in within)
        assert sum(one.value.scrap for one in material_balance(selection)) == 60 * len(within)


def test_a_setup_is_no_longer_counted_late_once_its_late_run_is_undone(shop, plan, clock):
    commands.complete_setup(shop.origin, 1, {"count": 1})
    clock.advance(days=1)
    assert commands.complete_setup(shop.origin, 1).late
    commands.undo_run(shop.origin, 1)
    assert [(row.setups, row.late_setups, row.pieces) for row in figures()] == [(1, 0, 1)]


@pytest.mark.parametrize(("booked", "read", "month"), [("Europe/Berlin", "UTC", 2), ("UTC", "Europe/Berlin", 1)])
def test_a_run_stays_in_one_period_when_the_time_zone_changes(shop, plan, clock, settings, booked, read, month):
    settings.TIME_ZONE, clock.now = booked, datetime(2030, 1, 31, 23, 30, tzinfo=UTC)
    shop.cut(plan)
    settings.TIME_ZONE = read
    for minutes in (-90, -45, 0, 15, 45, 90):
        border = datetime(2030, 2, 1, tzinfo=timezone.get_default_timezone()) + timedelta(minutes=minutes)
        rows = [*figures(["month"], Selection(until=border)), *figures(["month"], Selection(since=border))]
        assert [(row.group["month"].month, row.pieces) for row in rows] == [(month, 2)]
