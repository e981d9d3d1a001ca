"""The operator's queue, the Gantt chart and the figures. The clock starts on Monday 7 January 2030 at 08:00."""

from datetime import date

import pytest

from backoffice.display.gantt import Gantt
from backoffice.links import url
from planning.models import Setup


@pytest.fixture
def setup(shop, clock):
    """One hour to set up, and then four bars of an hour each, in shifts from 08:00 to 12:00."""
    shifts = [{"days": ["mon", "tue"], "start": "08:00", "end": "12:00"}]
    shop.bars(setup_minutes=60, cycle_minutes=60, setup_cost=5, shifts=shifts, min_remnant_length=500)
    shop.order("A", (2500, 8), due="2030-01-07")
    return shop.approved().setups.get()


def test_an_operator_starts_reports_spoiled_parts_and_undoes(operator, shop, setup):
    queue = url("queue", "saw")
    assert operator.post(url("setup-start", setup.id, next=queue)).url == queue
    assert Setup.objects.get().status == "started"
    report = {"seen": 0, "count": 1, "spoiled-A": 3, "extra_stock": 1}
    assert "more than the 2 that this run cuts" in operator.post(url("setup-report", setup.id), report).text
    page = operator.post(url("setup-report", setup.id), report | {"spoiled-A": 1}, follow=True)
    assert "Cut 1 piece, 1 spoiled part, 1 extra piece, 1 remnant." in page.text
    assert (shop.progress("A"), shop.level()) == (("open", 1, 6, 1), (5, 3))
    assert "R-000001" in operator.get(queue).text
    operator.post(url("setup-undo", setup.id), {"seen": 1})
    assert (shop.progress("A"), shop.level()) == (("planned", 0, 8, 0), (6, 4))


def test_a_form_that_is_sent_twice_counts_once(operator, setup):
    for seen in (0, 0, 1):
        operator.post(url("setup-report", setup.id), {"seen": seen, "count": 1})
    assert Setup.objects.get().count_done == 2
    for _ in range(2):
        operator.post(url("setup-undo", setup.id), {"seen": 2})
    assert Setup.objects.get().count_done == 1


def test_a_refusal_is_shown_and_the_way_back_stays_on_the_site(operator, setup):
    assert operator.post(url("setup-finish", setup.id, next="//example.com/")).url == url("setup", setup.id)
    assert "is done, so it cannot be started" in operator.post(url("setup-start", setup.id), follow=True).text


def test_a_planner_cancels_one_setup(planner, shop, setup):
    planner.post(url("setup-cancel", setup.id))
    assert shop.level() == (10, 0)


def test_the_chart_splits_a_late_setup_over_its_shifts(operator, setup):
    (lane,) = operator.get(url("schedule", days=3)).context["lanes"]
    assert [(bar["place"], bar["setting_up"]) for bar in lane["bars"]] == [
        ("left:11.111%;width:5.556%", "25.0%"),  # 8 and 4 of 72 hours
        ("left:44.444%;width:1.389%", "0.0%"),
    ]
    assert (len(lane["shifts"]), lane["late"]) == (2, 1)
    day = operator.get(url("schedule")).context["gantt"]
    assert [tick["label"] for tick in day.ticks()] == ["08:00", "09:00", "10:00", "11:00", "12:00", "13:00"]


def test_a_day_with_a_clock_change_has_its_true_length():
    assert [tick["label"] for tick in Gantt(date(2030, 3, 31), 1).ticks()][:3] == ["00:00", "03:00", "05:00"]


def test_a_part_is_traced_from_its_order_to_its_stock(operator, setup):
    page = operator.get(url("order", "A")).text
    assert all(url(*record) in page for record in [("plan", 1), ("setup", 1), ("stock", "steel-6000")])


def test_what_was_cut_shows_in_the_figures_and_on_the_home_page(operator, setup, clock):
    operator.post(url("setup-finish", setup.id))
    for by in ("material", "machine", "day", "week", "month", "year"):
        page = operator.get(url("figures", since="2030-01-07", until="2030-01-07", by=by))
        assert [(row.pieces, row.cost) for _, row, _ in page.context["rows"]] == [(4, 245)]
    assert all(size in page.text for size in ("24.00 m", "20.00 m", "4.00 m"))
    assert operator.get(url("figures")).context["total"].pieces == 4
    assert "Nothing was cut" in operator.get(url("figures", since="2030-01-08")).text
    assert "must lie between" in operator.get(url("figures", until="9999-12-31")).text
    assert "83.3%" in operator.get(url("home")).text
    clock.advance(days=40)
    assert "Nothing was cut" in operator.get(url("figures")).text
    assert "Week of 7 Jan 2030" in operator.get(url("figures", since="", by="week")).text
