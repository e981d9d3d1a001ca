import csv
import io

import pypdfium2
import pytest

from optimizer import running
from tests.api.test_lists import PROBLEM


def test_a_plan_goes_from_request_to_cut_parts_and_back(api, shop):
    shop.bars(min_remnant_length=500, kerf=4, setup_cost=10)
    shop.order("A", (1000, 10))
    asked = api("POST", "plans/", {"time_limit": 1}, "erp")
    assert (asked.status, asked.body["results"][0]["progress"]["status"]) == (202, "queued")
    assert api("GET", "plans/1/cut-sheet.pdf").status == api("GET", "plans/1/balance/").status == 409
    running.run_waiting()
    plan = api.get("plans/1/")
    assert (plan["status"], plan["cost"], plan["stale"], plan["problem"]["stock"][0]["id"]) == (
        "proposed",
        130,
        None,
        "steel-6000",
    )
    assert plan["alternatives"][plan["alternative"]]["patterns"] == plan["solution"]["patterns"]
    assert api.ok("POST", "plans/1/approve/", {"alternative": 0})["status"] == "approved"
    assert shop.level() == (8, 2)

    assert api.ok("POST", "setups/1/start/")["status"] == "started"
    report = {"count": 1, "spoiled": [{"part": plan["allocations"][0]["part"], "quantity": 2}], "extra_stock": 1}
    assert api.ok("POST", "setups/1/complete/", report)["count_done"] == 1
    (line,) = api.get("orders/A/")["lines"]
    assert (line["open"], line["planned"], line["cut"], shop.level()) == (2, 5, 3, (7, 1))
    assert api.ok("POST", "setups/1/undo/")["count_done"] == 0
    assert api.ok("POST", "setups/1/complete/")["status"] == "done"
    assert api.list("setups/1/runs/", "undone") == [True, False]
    assert [(item["length"], item["on_hand"]) for item in api.list("stock/?remnant=true&available=true")] == [(980, 2)]

    size = {"stock": 12000, "parts": 10000, "remnants": 1960, "kerf": 40, "trim": 0, "scrap": 0}
    assert api.list("reports/balance/?plan=1", "size") == [api.get("plans/1/balance/")["size"]] == [size]
    (figures,) = api.list("reports/figures/?by=machine&by=month")
    assert (figures["group"]["machine"], figures["cost"], figures["waste"]) == ("saw", 130, 40)


def test_cancelling_gives_back_stock_demand_and_time(api, shop, plan):
    api.ok("POST", "plans/1/approve/")
    assert api.list("reports/load/") == [
        {"machine": "saw", "setups": 1, "open_minutes": 7 * 24 * 60, "busy_minutes": 10}
    ]
    assert api.ok("POST", "plans/1/cancel/", {"reason": "saw broke"})["status"] == "cancelled"
    assert (shop.level(), api.get("orders/A/")["status"], api.list("setups/", "status")) == (
        (10, 0),
        "open",
        ["cancelled"],
    )
    shop.approved()
    assert api.ok("POST", "setups/2/cancel/")["status"] == "cancelled"
    assert api.ok("POST", f"plans/{shop.plan().id}/reject/")["status"] == "rejected"


def test_a_stale_plan_is_refused_with_its_cause(api, plan):
    assert api.ok("POST", "orders/A/cancel/")["status"] == "cancelled"
    refusal = api("POST", "plans/1/approve/")
    assert (refusal.status, refusal.body["code"]) == (409, "plan_stale")
    assert api.get("plans/1/")["stale"] in refusal.body["detail"]


def test_a_replan_says_what_is_short_and_late(api, shop):
    shop.bars(on_hand=1)
    shop.order("A", (4000, 3), due="2020-01-01")
    assert api.ok("PUT", "policy/", {"time_limit": 1})["time_limit"] == api.get("policy/")["time_limit"] == 1
    assert api("POST", "replans/", role="erp").status == 202
    running.run_waiting()
    assert (
        api.get("replans/1/")["report"]["to_buy"]
        == api.get("plans/1/")["to_buy"]
        == [{"sku": "steel-6000", "quantity": 2, "needed": "2020-01-01"}]
    )
    assert (api.list("reports/short/", "quantity"), api.list("reports/late/", "order")) == ([2], ["A"])


def test_a_remnant_is_entered_by_hand_and_scrapped(api, shop):
    shop.bars()
    remnant = api.ok("POST", "remnants/", {"material": "steel", "length": 3000})
    assert (remnant["remnant"], remnant["cost"], remnant["on_hand"]) == (True, 15, 1)
    assert api.ok("POST", f"stock/{remnant['sku']}/scrap/", {"quantity": 1, "reason": "rust"})["on_hand"] == 0


def text_of(pdf):
    return " ".join(page.get_textpage().get_text_range() for page in pypdfium2.PdfDocument(pdf))


@pytest.mark.parametrize("line", [(1000, 10), (700, 400, 5)], ids=["bars", "sheets"])
def test_printouts_are_drafts_until_the_plan_is_approved(api, shop, line):
    shop.bars(min_remnant_length=500, unit="in")
    shop.sheets(material={"min_remnant_length": 150})
    shop.order("SO-77", line)
    plan = shop.plan()
    for name in ("cut-sheet.pdf", "labels.pdf"):
        assert "DRAFT" in text_of(api.ok("GET", f"plans/1/{name}", accept="application/pdf"))
    api.ok("POST", "plans/1/approve/")
    shop.cut(plan)
    sheet, labels = text_of(api.get("plans/1/cut-sheet.pdf?paper=letter")), text_of(api.get("plans/1/labels.pdf"))
    assert "DRAFT" not in sheet + labels
    assert "SO-77" in sheet and "SO-77" in labels and "R-000001" in labels
    rows = list(csv.reader(io.StringIO(api.get("plans/1/patterns.csv").decode("utf-8-sig"))))
    assert len(rows) - 1 == sum(len(pattern["placements"]) for pattern in plan.chosen.solution["patterns"])
    assert b"ENTITIES" in api.get("plans/1/patterns.dxf") and b"<svg" in api.get("plans/1/patterns.svg")
    assert (
        api("GET", "plans/1/labels.pdf?pattern=9").status
        == api("GET", "plans/1/labels.pdf?alternative=9").status
        == 400
    )


def test_a_bare_job_is_solved_or_cancelled_and_appends_nothing(api, shop):
    first, second = (api.ok("POST", "jobs/", {"problem": PROBLEM, "front": True})["id"] for _ in range(2))
    assert api.ok("POST", f"jobs/{second}/cancel/")["status"] == "cancelled"
    running.run_waiting()
    solution = api.get(f"jobs/{first}/")["solution"]
    assert (solution["cost"], len(solution["front"]), shop.events()) == (20, 1, 0)
    assert api("POST", f"jobs/{first}/cancel/").status == 409


def test_a_bad_problem_is_refused_with_its_path(api):
    (error,) = api("POST", "jobs/", {"problem": {**PROBLEM, "stock": [{"id": "s", "length": -1}]}}).body["errors"]
    assert (error["path"], error["pointer"]) == ("problem.stock[0].length", "/problem/stock/0/length")


def test_a_full_queue_refuses_new_work_but_answers_a_retry(api, monkeypatch):
    monkeypatch.setattr("api.routes.plans.MAX_QUEUED_JOBS", 1)
    job = api.ok("POST", "jobs/", {"problem": PROBLEM}, idempotency_key="k")
    for route, body in (("jobs/", {"problem": PROBLEM}), ("plans/", None), ("replans/", None)):
        response = api("POST", route, body)
        assert (response.status, response.body["code"], response["Retry-After"]) == (429, "queue_full", "5")
    assert api.ok("POST", "jobs/", {"problem": PROBLEM}, idempotency_key="k") == job
