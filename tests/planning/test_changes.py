import pytest

from eventlog.errors import Conflict, Invalid
from inventory import commands as inventory
from planning import commands
from planning.models import Order, OrderPart, Plan
from planning.queries.orders import lines_with_progress


def table(shop, leg=700):
    parts = [{"name": "leg", "material": "steel", "length": leg, "quantity": 4}, {"material": "steel", "length": 1200}]
    return commands.save_product(shop.origin, "table", {"parts": parts})


def wanted(key):
    return sorted(OrderPart.objects.filter(order=key, wanted=True).values_list("name", "length", "quantity"))


def test_an_order_of_products_is_exploded_once(shop):
    shop.bars()
    table(shop)
    assert shop.order("A", {"product": "table", "quantity": 3}) == "created"
    assert wanted("A") == [("1200", 1200, 3), ("leg", 700, 12)]
    assert shop.order("A", {"product": "table", "quantity": 3}) == "unchanged"


def test_a_bad_order_names_every_fault(shop):
    shop.bars()
    table(shop)
    with pytest.raises(Invalid) as refusal:
        shop.order(
            "A",
            {"product": "table", "length": 5, "quantity": 1},
            {"id": "1", "material": "steel", "length": 5, "quantity": 2, "max_quantity": 1},
            {"quantity": 1.5},
            due="2030-02-30",
        )
    assert [fault.field for fault in refusal.value.faults] == [
        "lines[0].length",
        "lines[1].id",
        "lines[1].max_quantity",
        "lines[2].quantity",
        "lines[2].material",
        "lines[2].length",
        "due",
    ]


def test_a_changed_product_reaches_only_the_lines_that_are_not_yet_planned(shop):
    shop.bars()
    table(shop)
    shop.order("planned", {"product": "table", "quantity": 1})
    shop.approved()
    shop.order("open", {"product": "table", "quantity": 1})
    table(shop, leg=750)
    shop.order("planned", {"product": "table", "quantity": 2})
    assert (wanted("open")[1], wanted("planned")[1]) == (("leg", 750, 4), ("leg", 700, 8))


def test_a_retired_product_stays_on_its_orders_and_joins_no_new_one(shop):
    shop.bars()
    table(shop)
    shop.order("A", {"product": "table", "quantity": 1})
    commands.retire_product(shop.origin, "table")
    assert shop.order("A", {"product": "table", "quantity": 2}) == "changed"
    with pytest.raises(Invalid, match="is retired"):
        shop.order("B", {"product": "table", "quantity": 1})


@pytest.mark.parametrize(
    ("line", "progress"),
    [
        ((3000, 6), ("open", 2, 2, 2)),
        ((3000, 3), ("planned", 0, 1, 2)),
        ((3000, 1), ("done", 0, 0, 2)),
        ((2999, 4), ("open", 4, 0, 2)),
        ({"name": "post", "material": "steel", "length": 3000, "quantity": 4}, ("planned", 0, 2, 2)),
        ({"id": "10", "material": "steel", "length": 3000, "quantity": 4}, ("planned", 0, 2, 2)),
    ],
)
def test_an_order_can_change_while_it_is_being_cut(shop, line, progress):
    shop.bars()
    shop.order("A", (3000, 4))
    (setup,) = shop.setups(shop.approved())
    commands.complete_setup(shop.origin, setup.id, {"count": 1})
    shop.order("A", line)
    assert shop.progress("A") == progress


def test_a_done_order_opens_again_when_it_grows(shop):
    shop.bars()
    shop.order("A", (3000, 2))
    shop.cut(shop.approved())
    shop.order("A", (3000, 3))
    assert shop.progress("A") == ("open", 1, 0, 2)


def test_a_retry_does_not_revive_a_cancelled_order(shop):
    shop.bars()
    shop.order("A", (3000, 2))
    commands.cancel_order(shop.origin, "A")
    assert shop.order("A", (3000, 2)) == "unchanged"
    with pytest.raises(Conflict, match="is cancelled"):
        shop.order("A", (3000, 3))
    assert shop.plans() == []


def test_cancelling_a_plan_returns_what_is_not_yet_cut(shop):
    shop.bars()
    shop.order("A", (3000, 6), (6000, 2))
    plan = shop.approved()
    halves = next(setup for setup in shop.setups() if setup.count == 3)
    commands.complete_setup(shop.origin, halves.id, {"count": 1})
    assert commands.cancel_plan(shop.origin, plan.id, {"reason": "saw broke"}).status == "cancelled"
    assert (shop.level(), shop.progress("A")) == ((9, 0), ("open", 6, 0, 2))
    before = shop.events()
    commands.cancel_plan(shop.origin, plan.id)
    assert shop.events() == before
    with pytest.raises(Conflict, match="runs are final"):
        commands.undo_run(shop.origin, halves.id)


def test_one_setup_can_be_cancelled_and_the_plan_ends_with_the_rest(shop):
    shop.bars()
    shop.order("A", (3000, 2), (6000, 1))
    first, second = shop.setups(shop.approved())
    commands.cancel_setup(shop.origin, second.id)
    assert (Plan.objects.get().status, shop.level()) == ("approved", (9, 1))
    commands.complete_setup(shop.origin, first.id)
    assert Plan.objects.get().status == "done"


def test_a_stock_take_that_contradicts_a_plan_flags_its_last_setups_until_it_is_settled(shop):
    shop.bars(cycle_minutes=1)
    plans = []
    for key in "ABC":
        shop.order(key, (6000, 2))
        plans.append(shop.approved())

    def flags():
        return [setup.lacks_stock for setup in shop.setups()]

    inventory.count_stock(shop.origin, "steel-6000", {"counted": 3})
    assert (shop.level(), flags()) == ((0, 6), [False, True, True])
    inventory.receive_stock(shop.origin, "steel-6000", {"quantity": 1})
    assert (shop.level(), flags()) == ((0, 6), [False, False, True])
    commands.cancel_plan(shop.origin, plans[0].id)
    assert (shop.level(), flags()) == ((0, 4), [False, False, False])


@pytest.mark.parametrize(
    "mistake", [[(3000, 1), (6000, 1)], [{"id": "2", "material": "steel", "length": 6000, "quantity": 1}]]
)
def test_parts_that_an_order_gave_up_and_wants_again_are_not_cut_twice(shop, mistake):
    shop.bars()
    shop.order("A", (3000, 4), (6000, 1))
    plan = shop.approved()
    shop.order("A", *mistake)
    shop.order("A", (3000, 5), (6000, 1))
    assert shop.progress("A") == ("open", 1, 5, 0)
    assert all(setup.due for setup in shop.setups())
    shop.cut(plan)
    assert shop.progress("A") == ("open", 1, 0, 5)


@pytest.mark.parametrize("cancel", [commands.cancel_plan, commands.cancel_setup])
def test_a_line_whose_work_is_cancelled_takes_its_products_present_parts(shop, cancel):
    shop.bars()
    table(shop)
    shop.order("A", {"product": "table", "quantity": 1})
    shop.approved()
    table(shop, leg=750)
    cancel(shop.origin, 1)
    assert (wanted("A")[1], shop.progress("A")) == (("leg", 750, 4), ("open", 5, 0, 0))


def test_a_cancelled_order_shows_its_lines_as_they_last_were(shop):
    shop.bars()
    shop.order("A", (3000, 4))
    shop.order("A", (2900, 3))
    commands.cancel_order(shop.origin, "A")
    assert [line["required"] for line in lines_with_progress(Order.objects.all())["A"]] == [3]


def test_what_to_buy_includes_what_is_missing_for_approved_setups(shop):
    shop.bars()
    shop.order("A", (6000, 5))
    shop.approved()
    inventory.count_stock(shop.origin, "steel-6000", {"counted": 2})
    assert shop.replan().report["to_buy"] == [{"sku": "steel-6000", "quantity": 3, "needed": "2030-01-31"}]
    shop.order("B", (5000, 2))
    assert shop.replan().report["to_buy"] == [{"sku": "steel-6000", "quantity": 5, "needed": "2030-01-31"}]
    inventory.receive_stock(shop.origin, "steel-6000", {"quantity": 1})
    assert shop.replan().report["to_buy"] == [{"sku": "steel-6000", "quantity": 4, "needed": "2030-01-31"}]
    inventory.receive_stock(shop.origin, "steel-6000", {"quantity": 4})
    assert shop.plan().shortages == []


def test_a_bulk_receipt_settles_retired_stock_that_setups_lack(shop):
    shop.bars()
    shop.order("A", (6000, 1))
    shop.approved()
    inventory.count_stock(shop.origin, "steel-6000", {"counted": 0})
    inventory.retire_stock_item(shop.origin, "steel-6000")
    inventory.receive_many(shop.origin, [{"sku": "steel-6000", "quantity": 1}])
    assert not shop.setups()[0].lacks_stock


def test_products_cannot_multiply_an_order_without_end(shop, monkeypatch):
    def tables(lines):
        return {"due": "2030-01-31", "lines": [{"id": str(n), "product": "table", "quantity": 1} for n in range(lines)]}

    monkeypatch.setattr("planning.commands.orders.MAX_KINDS_IN_AN_ORDER", 4)
    monkeypatch.setattr("planning.commands.orders.MAX_KINDS_IN_A_REQUEST", 7)
    shop.bars()
    table(shop)
    commands.save_order(shop.origin, "A", tables(2))
    events = shop.events()
    with pytest.raises(Invalid, match="over 4 kinds of part: split"):
        commands.save_order(shop.origin, "B", tables(3))
    with pytest.raises(Conflict, match="over 7 kinds"):
        commands.save_orders(shop.origin, {"B": tables(2), "C": tables(2)})
    with pytest.raises(Conflict, match="'A' would have over 4 kinds"):
        commands.save_product(shop.origin, "table", {"parts": [{"material": "steel", "length": 500}] * 3})
    assert shop.events() == events
