from collections import Counter
from dataclasses import replace

import pytest

from optimizer.core.timing.planning import plan_in_time
from optimizer.core.timing.verifier import verify_timetable
from optimizer.core.timing.workshop import ApprovedWork, Incoming
from optimizer.core.verifier import open_stacks
from tests.support.workshops import DAY, saw, workshop


def planned(shop, steps=400, **options):
    return plan_in_time(shop, iteration_limit=steps, time_limit=60, **options)


def pieces_by_machine(timetable):
    pieces = Counter()
    for plan in timetable.plans.values():
        for setup in plan.setups:
            pieces[setup.machine] += setup.count
    return dict(pieces)


def blind_cost(shop):
    return sum(min(plan.cost for plan in material.blind.values()) for material in shop.materials.values())


def test_where_nothing_is_tight_the_blind_plan_stands_with_the_urgent_first():
    shop = workshop({"far": (30, (5000, 20)), "near": (20, (4000, 20)), "nearest": (9, (3500, 20))}, {"saw": saw()})

    def never(*_, **__):
        raise AssertionError("nothing needs to be cut anew")

    timetable = planned(shop, solve=never)
    plan = timetable.plans["steel"]
    assert (timetable.late_orders, timetable.cost) == (0, blind_cost(shop))
    assert [pattern.placements[0].part for pattern in plan.solution.patterns] == ["3500", "4000", "5000"]


def test_a_pattern_runs_across_dates_when_there_is_time():
    shop = workshop({"soon": (0, (5000, 6)), "far": (30, (5000, 600)), "next": (10, (4000, 50))}, {"saw": saw()})
    timetable = planned(shop)
    assert [setup.count for setup in timetable.plans["steel"].setups] == [606, 50]
    assert (timetable.ends["soon"], timetable.late_orders) == (0, 0)


def test_a_second_setup_is_paid_to_save_a_date_and_the_cheapest_plan_is_offered_too():
    shop = workshop({"soon": (0, (5000, 6), (4000, 6)), "far": (30, (5000, 600), (4000, 600))}, {"saw": saw()})
    timetable = planned(shop)
    assert (timetable.late_orders, timetable.cost) == (0, blind_cost(shop) + 6)
    assert [len(other.setups) for other in timetable.others["steel"]] == [2]


def test_later_parts_fill_the_waste_of_urgent_patterns():
    # The blind plan's 2000s lie three to a bar or beside a 4000. Either way the urgent bars need not carry waste.
    shop = workshop({"soon": (0, (3900, 40), (3100, 40)), "far": (30, (2100, 340), (2900, 340))}, {"saw": saw()})
    timetable = planned(shop)
    assert timetable.late_orders == 0
    assert timetable.plans["steel"].solution.stock_used == {"bar": 380}


def test_a_long_run_is_shared_among_as_many_saws_as_its_date_needs():
    saws = {name: saw() for name in "abc"}
    assert len(pieces_by_machine(planned(workshop({"A": (30, (5000, 720))}, saws)))) == 1
    for due, needed in ((3, 2), (2, 3)):
        timetable = planned(workshop({"A": (due, (5000, 720))}, saws))
        assert (timetable.late_orders, len(timetable.plans["steel"].setups)) == (0, needed)


def test_where_setups_are_free_a_long_run_is_shared_evenly():
    saws = {name: saw(setup_cost=0) for name in "abc"}
    pieces = pieces_by_machine(planned(workshop({"A": (30, (5000, 720))}, saws)))
    assert pieces == pytest.approx(dict.fromkeys("abc", 240), abs=3)


def test_the_fast_saw_is_chosen_unless_the_slow_one_is_cheaper_and_in_time():
    assert pieces_by_machine(planned(workshop({"A": (30, (5000, 50))}, {"a": saw(30), "b": saw(2)}))) == {"b": 50}
    saws = {"a": saw(30, setup_cost=1), "b": saw(2)}
    assert pieces_by_machine(planned(workshop({"A": (30, (5000, 50))}, saws))) == {"a": 50}
    assert pieces_by_machine(planned(workshop({"A": (0, (5000, 50))}, saws))) == {"b": 50}


def test_the_rules_that_do_best_are_chosen():
    saws = {"fast": saw(2, kerf=5), "fine": saw(30)}
    assert planned(workshop({"A": (30, (2000, 90))}, saws)).plans["steel"].machine == "fine"
    rushed = planned(workshop({"A": (0, (2000, 90))}, saws))
    assert (rushed.plans["steel"].machine, rushed.late_orders) == ("fast", 0)


def test_a_machine_with_other_rules_helps_out_only_with_patterns_that_it_can_cut():
    orders = {"A": (0, (3000, 300))}
    assert planned(workshop(orders, {"a": saw(), "b": saw(max_parts_per_pattern=5)})).late_orders == 0
    assert len(pieces_by_machine(planned(workshop(orders, {"a": saw(), "b": saw(trim=10)})))) == 1


def test_materials_share_a_saw_around_approved_work():
    queue = [ApprovedWork(1, DAY // 4, {}), ApprovedWork(2, DAY // 2, {"old": DAY // 2}), ApprovedWork(3, 5 * DAY, {})]
    orders = {"A": (1, (5000, 40), (5000, 40, "tin")), "B": (0, (4000, 10, "tin")), "C": (20, (4000, 200))}
    shop = workshop(orders, {"saw": saw()}, queues={"saw": queue}, frozen=1, approved_due={"old": 0})
    timetable = planned(shop)
    assert (timetable.late_orders, timetable.cost) == (0, blind_cost(shop))
    assert 1 not in {setup.before for plan in timetable.plans.values() for setup in plan.setups}


def test_a_hopeless_order_does_not_drag_the_others_down():
    orders = {"big": (0, (5900, 300))} | {f"small-{n}": (n // 4, (5000 + n, 20)) for n in range(40)}
    timetable = planned(workshop(orders, {"saw": saw()}))
    assert [order for order, (due, _) in orders.items() if timetable.ends[order] > due] == ["big"]


def test_a_setup_waits_for_its_stock_and_is_split_for_what_is_on_hand():
    orders = {"soon": (0, (5000, 10)), "far": (9, (5000, 50))}
    timetable = planned(workshop(orders, {"saw": saw()}, on_hand=60, incoming=[Incoming("bar", 5, 50)]))
    assert [(setup.count, setup.day) for setup in timetable.plans["steel"].setups] == [(10, 0), (50, 5)]


def test_stock_that_comes_after_the_last_known_day_is_cut_on_the_day_after_it():
    shop = workshop({"A": (9, (5000, 50))}, {"saw": saw()}, on_hand=50, incoming=[Incoming("bar", 25_000, 50)], days=40)
    assert planned(shop).ends == {"A": 40}


def test_a_book_is_cut_at_once():
    timetable = planned(workshop({"A": (0, (5000, 376)), "B": (0, (5000, 1))}, {"saw": saw(book=4)}))
    assert timetable.ends == {"A": 0, "B": 1}


def test_a_limit_on_open_stacks_is_kept_while_a_date_is_saved():
    orders = {"far": (30, (4000, 200), (2000, 300), (3000, 300)), "soon": (0, (1900, 30), (4100, 30))}
    timetable = planned(workshop(orders, {"saw": saw(max_open_stacks=2)}))
    assert open_stacks(timetable.plans["steel"].solution.patterns) <= 2
    assert timetable.late_orders == 0


def test_a_search_that_is_stopped_at_once_still_gives_a_timetable():
    shop = workshop({"soon": (0, (5000, 6), (4000, 6)), "far": (30, (5000, 600), (4000, 600))}, {"saw": saw()})
    assert planned(shop, should_stop=lambda: True).late_orders == 0


def with_first_setup(timetable, **changes):
    plan = timetable.plans["steel"]
    setups = [plan.setups[0]._replace(**changes), *plan.setups[1:]]
    return replace(timetable, plans={"steel": replace(plan, setups=setups)})


@pytest.mark.parametrize(
    ("spoil", "fault"),
    [
        (lambda good: replace(good, ends={**good.ends, "B": 1}), "order B ends on day 3"),
        (lambda good: replace(good, late_orders=0), "1 orders are late by 1 days"),
        (lambda good: replace(good, cost=good.cost - 6), "the cost is"),
        (lambda good: with_first_setup(good, count=1), "do not add up"),
        (lambda good: with_first_setup(good, machine="lathe"), "cannot cut"),
        (lambda good: with_first_setup(good, before=1), "cannot go before setup 1"),
        (lambda good: with_first_setup(good, day=0), "before its pieces of bar have come"),
        (lambda good: with_first_setup(good, turn=99), "cannot start on day 1"),
    ],
)
def test_the_verifier_finds_a_false_claim(spoil, fault):
    orders = {"A": (1, (5000, 50)), "B": (2, (4000, 150))}
    queues, incoming = {"saw": [ApprovedWork(1, 600, {})]}, [Incoming("bar", 1, 200)]
    shop = workshop(orders, {"saw": saw()}, queues=queues, frozen=1, on_hand=200, incoming=incoming)
    good = planned(shop, steps=50)
    assert verify_timetable(shop, good) == []
    assert fault in "; ".join(verify_timetable(shop, spoil(good)))
