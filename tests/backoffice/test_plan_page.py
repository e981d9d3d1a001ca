import io
import re

import ezdxf
import pypdfium2
import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from backoffice.links import url
from inventory.commands import count_stock
from optimizer import running
from planning.commands import cancel_order
from planning.models import Plan

NAMES = ["<script>alert(1)</script>", "=1+1", "<b>&"]


def test_a_proposal_shows_its_cost_bound_stock_and_orders(planner, proposal):
    page = planner.get(url("plan", proposal.id))
    assert "300.00 material + 10.00 setups" in page.text
    assert "No plan costs less" in page.text
    assert [(line["before"], line["used"], line["after"]) for line in page.context["stock"]] == [(10, 5, 5)]
    assert [(key, parts) for key, _, parts in page.context["orders"]] == [("A", 12)]
    assert page.text.count('role="img"') == 2
    assert [point["alternative"].patterns for point in page.context["chart"]["points"]] == [1, 2]


def test_the_bound_is_not_passed_off_as_a_saving(planner, shop):
    shop.bars(setup_cost=5)
    shop.order("A", (2990, 6), (1990, 6))
    plan = shop.plan()
    dearer = planner.get(url("plan", plan.id, alternative=1)).text
    assert "Alternative 2 costs less, at 310.00" in dearer and "found nothing cheaper" not in dearer
    for bound, is_loose in ((305, True), (310, False)):
        plan.alternatives.filter(number=1).update(solution=plan.chosen.solution | {"bound": bound})
        assert ("there may be nothing" in planner.get(url("plan", plan.id)).text) == is_loose


def test_a_pattern_leads_back_to_its_page_of_the_plan(planner, proposal, monkeypatch):
    monkeypatch.setattr("backoffice.views.plans.PATTERNS_PER_PAGE", 1)
    back = planner.get(url("pattern", proposal.id, 2)).context["back"]
    assert 'id="pattern-2"' in planner.get(back).text


def test_approval_asks_first_and_records_who_why_and_which(planner, shop, proposal):
    address = url("plan-approve", proposal.id, alternative=1)
    assert "commits 6 of steel-6000" in planner.get(address).text
    assert shop.level() == (10, 0)
    page = planner.post(address, {"reason": "one setup"}, follow=True)
    proposal.refresh_from_db()
    assert (proposal.decided_by, proposal.reason, proposal.alternative) == ("user:planner", "one setup", 0)
    assert shop.level() == (4, 6)
    assert "Approved alternative 1: “one setup”" in page.text
    shop.stock("steel-6000", 7, material="steel", length=6000, cost=60)
    assert [(line["before"], line["after"]) for line in planner.get(url("plan", 1)).context["stock"]] == [(10, 4)]


def test_the_stock_at_approval_is_found_without_reading_whole_ledgers(planner, shop, clock):
    shop.bars()
    for order, bars in (("A", 2), ("B", 3)):
        shop.order(order, (6000, bars))
        shop.approved()
    clock.advance(hours=1)
    count_stock(shop.origin, "steel-6000", {"counted": 30})
    with CaptureQueriesContext(connection) as queries:
        lines = [line for number in (1, 2) for line in planner.get(url("plan", number)).context["stock"]]
    assert [(line["before"], line["after"]) for line in lines] == [(10, 8), (8, 5)]
    ledgers = [query["sql"] for query in queries if "inventory_stockmovement" in query["sql"]]
    assert ledgers and all('"created_at" = ' in sql for sql in ledgers)


def test_rejecting_moves_nothing_and_cancelling_gives_everything_back(planner, shop, proposal):
    planner.post(url("plan-reject", proposal.id), {"reason": "wait"})
    assert (Plan.objects.get().status, shop.level()) == ("rejected", (10, 0))
    planner.post(url("plan-cancel", shop.approved().id))
    assert (shop.level(), shop.progress("A")) == ((10, 0), ("open", 12, 0, 0))


def test_a_stale_plan_explains_itself_and_is_planned_again(planner, shop, proposal):
    count_stock(shop.origin, "steel-6000", {"counted": 3})
    page = planner.get(url("plan", proposal.id)).text
    assert "needs 5 of stock steel-6000, and 3 are on hand" in page
    assert url("plan-approve", proposal.id) not in page
    assert "no longer fits" in planner.post(url("plan-approve", proposal.id)).text
    assert planner.post(url("plan-redo", proposal.id)).url == url("plan", 2)
    running.run_waiting()
    assert list(Plan.objects.order_by("pk").values_list("status", flat=True)) == ["rejected", "proposed"]
    assert "To buy:" in planner.get(url("plan", 2)).text
    assert planner.get(url("home")).context["short_count"] == 1


def test_replanning_a_plan_that_nobody_needs_changes_nothing(planner, shop, proposal):
    cancel_order(shop.origin, "A")
    assert "None of its parts is open" in planner.post(url("plan-redo", proposal.id)).text
    assert Plan.objects.get().status == "proposed"


def test_a_replacement_says_what_it_changes_and_saves(planner, shop, clock):
    shop.bars(shifts=[{"days": ["fri"], "start": "08:00", "end": "16:00"}], cycle_minutes=5)
    shop.order("A", (3000, 1))
    shop.approved()
    shop.order("B", (3000, 1))
    report = planner.post(url("replan-now")).url
    assert "still running" in planner.get(report).text
    running.run_waiting()
    assert "would save <strong>60.00" in planner.get(report).text
    page = planner.get(url("plan", Plan.objects.exclude(replaces=[]).get().id)).text
    assert "takes the place of 1 setup" in page
    assert "saves 60.00" in page
    assert re.findall(r"<tr><th>(?:Setups that|Those|This).*>([\d.]+)</td></tr>", page) == ["60.00", "120.00", "60.00"]


def test_plan_now_takes_orders_and_a_method(planner, shop):
    shop.bars()
    shop.order("A", (1000, 2))
    shop.order("B", (2000, 2))
    page = planner.post(url("plan-now"), {"orders": ["B"], "algorithm": "shp", "time_limit": 1}, follow=True)
    assert "Waiting for a free worker" in page.text
    plan = Plan.objects.get()
    assert (plan.algorithm, [want["order"] for want in plan.basis.wants]) == ("shp", ["B"])
    assert "Must be more than 0" in planner.post(url("plan-now"), {"algorithm": "auto", "time_limit": 0}).text


def test_a_failed_plan_gives_its_cause_and_has_nothing_to_approve_or_print(planner, shop):
    shop.bars(0)
    shop.order("A", (1000, 2))
    plan = shop.plan()
    assert "No plan was found" in planner.get(url("plan", plan.id)).text
    shop.sheets()
    shop.order("B", (500, 500, 1))
    shop.plan(orders=["B"])  # Today shows the first steps until a plan has succeeded
    assert list(planner.get(url("home")).context["failed"]) == [plan]
    assert planner.get(url("plan-approve", plan.id)).status_code == 404
    assert planner.get(url("printout", plan.id, "cut-sheet.pdf")).status_code == 404


def test_the_number_of_queries_does_not_grow_with_the_patterns(planner, shop):
    def queries(order, patterns):
        shop.order(order, *((4000 + number, 1) for number in range(patterns)))
        plan = shop.approved()
        with CaptureQueriesContext(connection) as captured:
            assert planner.get(url("plan", plan.id)).text.count('role="img"') == patterns
        return len(captured)

    shop.bars(100)
    assert queries("A", 2) == queries("B", 20)


@pytest.fixture
def hostile_plan(shop):
    shop.sheets()
    lines = [
        {"name": name, "material": "board", "length": 1900, "width": 300 + number, "quantity": 1}
        for number, name in enumerate(NAMES)
    ]
    shop.order("A", *lines)
    return shop.approved()


def test_the_printouts_keep_names_as_text(planner, hostile_plan):
    def fetched(name, **query):
        reply = planner.get(url("printout", hostile_plan.id, name, **query))
        assert f'filename="plan-1-{name}"' in reply["Content-Disposition"]
        return reply.content

    for name in ("cut-sheet.pdf", "labels.pdf"):
        pages = list(pypdfium2.PdfDocument(fetched(name, paper="letter")))
        assert (612, 792) in (pages[0].get_size(), pages[0].get_size()[::-1])
        text = "".join(page.get_textpage().get_text_range() for page in pages)
        assert all(part in text for part in NAMES)
    drawing = ezdxf.read(io.StringIO(fetched("patterns.dxf").decode(), newline=None))
    text = " ".join(entity.dxf.text for entity in drawing.modelspace().query("TEXT"))
    assert all(part in text for part in NAMES)
    assert b"'=1+1" in fetched("patterns.csv")
    assert b"&lt;script&gt;" in fetched("patterns.svg")


@pytest.mark.parametrize(
    ("name", "query", "status"),
    [
        ("labels.pdf", {"paper": "a0"}, 400),
        ("labels.pdf", {"pattern": 9}, 400),
        ("labels.pdf", {"pattern": 0}, 400),
        ("labels.pdf", {"pattern": "x"}, 400),
        ("labels.pdf", {"alternative": "x"}, 404),
        ("other.pdf", {}, 404),
    ],
)
def test_a_printout_that_cannot_be_made_is_refused(planner, hostile_plan, name, query, status):
    assert planner.get(url("printout", hostile_plan.id, name, **query)).status_code == status
