"""`POST plans/{id}/revise/`: what it takes, what it refuses, and that nothing is lost."""

import json
from functools import partial

import pytest

from eventlog import exactjson
from inventory import commands as inventory
from optimizer import jobs, running
from optimizer.core import Problem, Solution, verify
from planning import commands
from planning.models import Plan
from tests.support.processes import at_once


def revised(api, body, number=1):
    asked = api("POST", f"plans/{number}/revise/", exactjson.dumps({"time_limit": 0.2, **body}))
    assert (asked.status, asked.body.get("status"), asked.body.get("revises")) == (202, "solving", number), asked.body
    running.run_waiting()
    plan = api.get(f"plans/{asked.body['id']}/")
    assert (plan["status"], plan["stale"], plan["error"]) == ("proposed", None, None)
    for way in plan["alternatives"]:
        assert verify(Problem.from_dict(plan["problem"]), Solution.from_dict(way)) == []
    return plan


def statuses():
    return list(Plan.objects.order_by("pk").values_list("status", flat=True))


def bar(count, *positions, part="1000"):
    return {"stock": "steel-6000", "count": count, "placements": [{"part": part, "x": x} for x in positions]}


def test_patterns_can_be_fetched_edited_and_sent_back(api, shop, plan):
    (pattern,) = api.get("plans/1/")["solution"]["patterns"]
    edited = {**pattern, "count": 1, "placements": pattern["placements"][:3]}  # its cuts are now wrong
    new = revised(api, {"patterns": [edited]})
    (own,) = [one for one in new["solution"]["patterns"] if one["placements"] == edited["placements"]]
    assert (own["count"], len(own["cuts"]), own["leftovers"]) == (1, 3, [{"x": 3012, "length": 2988}])
    assert (new["shortages"], new["cost"], new["solution"]["status"]) == ([], 210, "feasible")
    old = api.get("plans/1/")
    assert (old["status"], old["reason"]) == ("superseded", "revised as plan 2")
    api.ok("POST", "plans/2/approve/")
    shop.cut(2)
    assert (shop.progress("A"), shop.level()) == (("done", 0, 0, 10), (7, 0))


def test_kept_patterns_stay_and_keeping_none_plans_everything_again(api, shop):
    shop.bars(kerf=4, setup_cost=1)
    shop.order("A", (2990, 4), (1990, 6), (700, 3))
    kept = shop.plan().offer.solution["patterns"][1]
    new = revised(api, {"keep": [1]})
    assert all(kept in way["patterns"] for way in new["alternatives"])
    again = revised(api, {"keep": []}, 2)
    assert again["solution"]["bound"] <= again["cost"] <= new["cost"]
    assert statuses() == ["superseded", "superseded", "proposed"]


SIDE, DOOR = "600x400", "500x300-grain"
PINWHEEL = [(SIDE, 10, 10, False), (SIDE, 614, 10, True), (SIDE, 414, 614, False), (SIDE, 10, 414, True)]
STAIRS = [(SIDE, 10, 10, True), (SIDE, 414, 10, False), (DOOR, 414, 414, False), (SIDE, 10, 718, False)]
REFUSED = [
    ([(SIDE, 10, 10, False), (SIDE, 600, 10, False)], {}, "placements[1]", "600x400 overlaps part 600x400"),
    ([(SIDE, 10, 10, False), (SIDE, 613, 10, False)], {}, "placements[1]", "is 3 mm from part 600x400, and the kerf"),
    ([(SIDE, 10, 8, False)], {}, "placements[0].y", "reaches 2 mm into the trim of 10 mm"),
    ([(SIDE, 1500, 10, False)], {}, "placements[0].x", "reaches 100 mm outside stock big"),
    ([(SIDE, -1, 10, False)], {}, "placements[0].x", "must not be negative"),
    ([(SIDE, 10, None, False)], {}, "placements[0].y", "is required for sheets"),
    ([(DOOR, 10, 10, True)], {}, "placements[0].rotated", "(Door) must follow the grain"),
    ([("1x1", 10, 10, False)], {}, "placements[0].part", "no part '1x1'"),
    ([(SIDE, 10, 10, False)], {"stock": "oak"}, "stock", "no stock 'oak'"),
    ([(SIDE, 10, 10, False)], {"stock": "R-000001"}, "placements[0]", "covers a defect"),
    ([(SIDE, 10, 10, False)], {"count": 4}, "count", "take 4 of stock big, and the plan can have 3"),
    ([(DOOR, 10, 10, False)], {"count": 3}, "placements[0]", "cut 3 of part 500x300-grain (Door), and the orders"),
    ([(SIDE, 10, 10, False)], {"count": 0}, "count", "at least 1"),
    ([], {}, "placements", "must not be empty"),
    (PINWHEEL, {}, "", "edge-to-edge cuts cannot separate its parts"),
    (STAIRS, {}, "", "takes 3 stages, and max_stages is 2"),
]


def test_an_impossible_layout_is_refused_with_its_place_and_reason(api, shop):
    shop.sheets(0, kerf=4, trim=10, max_stages=2)
    shop.stock("big", 3, material="board", length=2000, width=1500, cost=100)
    flawed = {"length": 900, "width": 900, "defects": [{"x": 50, "y": 50, "length": 20, "width": 20}]}
    api.ok("POST", "remnants/", {"material": "board", **flawed})
    door = {"material": "board", "name": "Door", "length": 500, "width": 300, "quantity": 2, "rotate": False}
    shop.order("A", (600, 400, 6), door)
    shop.plan(time_limit=0.3)
    events = shop.events()
    for parts, changes, path, reason in REFUSED:
        placements = [dict(zip(("part", "x", "y", "rotated"), one, strict=True)) for one in parts]
        reply = api("POST", "plans/1/revise/", {"patterns": [{"stock": "big", "placements": placements, **changes}]})
        (fault,) = reply.body["errors"]
        assert (reply.status, fault["path"]) == (400, f"patterns[0].{path}".rstrip(".")), reason
        assert reason in fault["message"]
    assert (shop.events(), statuses()) == (events, ["proposed"])


BAD_REQUESTS = [
    ({}, "keep"),
    ({"keep": [0, 1]}, "keep[1]"),
    ({"keep": [-1]}, "keep[0]"),
    ({"keep": [0], "patterns": []}, "patterns"),
    ({"keep": [0], "alternative": 9}, "alternative"),
    ({"keep": [0], "time_limit": 0}, "time_limit"),
    ({"patterns": [7]}, "patterns[0]"),
    ({"patterns": [{**bar(1, 0), "placements": [None]}]}, "patterns[0].placements[0]"),
]


def test_a_bad_request_names_its_field(api, plan):
    for body, path in BAD_REQUESTS:
        reply = api("POST", "plans/1/revise/", json.dumps(body))
        assert (reply.status, [fault["path"] for fault in reply.body["errors"]]) == (400, [path]), body


def test_one_revision_at_a_time_and_a_retry_counts_once(api, plan):
    first, retry = (api("POST", "plans/1/revise/", {"keep": [0]}, idempotency_key="k") for _ in range(2))
    assert (retry.status, retry.body) == (202, first.body)
    for route, body in (("revise", {"keep": []}), ("approve", {})):
        assert api("POST", f"plans/1/{route}/", body).body["code"] == "being_revised"
    assert api("POST", "plans/2/revise/", {"keep": []}).body["code"] == "wrong_status"
    running.run_waiting()
    late = api("POST", "plans/1/revise/", {"keep": []})
    assert (late.status, "revised as plan 2" in late.body["detail"]) == (409, True)


def test_of_two_planners_who_revise_at_once_one_is_told(live_shop):
    live_shop.bars()
    live_shop.order("A", (1000, 10))
    revise = partial(commands.revise_plan, live_shop.origin, live_shop.plan().id, {"keep": [0]})
    answers = at_once(revise, revise)
    assert sorted(getattr(answer, "code", "accepted") for answer in answers) == ["accepted", "being_revised"]
    running.run_waiting()
    assert statuses() == ["superseded", "proposed"]


@pytest.mark.parametrize("end", ["failed", "cancelled"])
def test_the_old_proposal_outlives_a_revision_that_comes_to_nothing(api, shop, plan, monkeypatch, end):
    api.ok("POST", "plans/1/revise/", {"patterns": [bar(1, 0)]})
    if end == "cancelled":
        api.ok("POST", "plans/2/cancel/")
    else:
        monkeypatch.setattr("optimizer.core.solve", lambda *given, **options: 1 / 0)
    running.run_waiting()
    jobs.sweep()
    assert statuses() == ["proposed", end]
    assert Plan.objects.get(pk=2).basis.kept[0]["placements"] == [{"part": "1000", "x": 0}]
    assert api.ok("POST", "plans/1/approve/")["status"] == "approved"


def test_a_stale_plan_is_revised_with_the_patterns_that_still_fit(api, shop, plan):
    inventory.count_stock(shop.origin, "steel-6000", {"counted": 1})
    refused = api("POST", "plans/1/revise/", {"keep": [0]})
    assert (refused.status, refused.body["code"]) == (409, "plan_stale")
    assert "take 2 of stock steel-6000, and the plan can have 1" in refused.body["detail"]
    new = revised(api, {"patterns": [bar(1, 0, 1004)]})
    assert ([short["quantity"] for short in new["shortages"]], new["to_buy"][0]["quantity"]) == ([8], 2)
    commands.cancel_order(shop.origin, "A")
    assert api("POST", "plans/2/revise/", {"keep": []}).body["code"] == "plan_stale"


def test_stock_that_a_request_leaves_out_stays_out_of_its_revisions(api, shop):
    shop.bars()
    shop.stock("cheap", 10, material="steel", length=6000, cost=1)
    shop.order("A", (1000, 10))
    assert api("POST", "plans/", {"without_stock": ["cheep"]}).body["errors"][0]["path"] == "without_stock[0]"
    assert shop.plan(without_stock=["cheap"]).offer.stock_used == {"steel-6000": 2}
    assert revised(api, {"keep": []})["cost"] == 120


def test_positions_that_were_added_up_in_floats_are_taken_as_they_were_meant(api, plan):
    noisy = bar(1, 0.3 - 0.1 - 0.2, 0.1 + 1003.8 + 0.1 - 1e-13)
    api.ok("POST", "plans/1/revise/", {"patterns": [noisy]})
    assert exactjson.dumps([one["x"] for one in Plan.objects.get(pk=2).basis.kept[0]["placements"]]) == "[0,1004]"


def test_a_revision_has_the_old_bound_while_the_problem_is_the_same(api, shop, plan):
    def proof(plan):
        return plan["solution"]["status"], plan["solution"].get("bound")

    least = api.get("plans/1/")["cost"]
    assert proof(revised(api, {"keep": [0]})) == ("optimal", least)
    assert proof(revised(api, {"patterns": [bar(1, 0)]}, 2)) == ("feasible", least)
    shop.stock("cheap", 10, material="steel", length=6000, cost=1)
    assert proof(revised(api, {"patterns": [bar(1, 0)]}, 3)) == ("feasible", None)


def test_a_pattern_on_equal_remnants_is_kept_after_the_one_that_it_names_has_gone(api, shop):
    shop.bars()
    for _ in range(4):
        api.ok("POST", "remnants/", {"material": "steel", "length": 1100})
    shop.order("A", (1000, 2))
    assert shop.plan().offer.stock_used == {"R-000001": 2}
    api.ok("POST", "stock/R-000001/scrap/", {"quantity": 1})
    assert api.get("plans/1/")["stale"] is None
    assert [one["stock"] for one in revised(api, {"keep": [0]})["solution"]["patterns"]] == ["R-000002"]
    (own,) = revised(api, {"patterns": [{**bar(2, 50), "stock": "R-000004"}]}, 2)["solution"]["patterns"]
    assert (own["stock"], own["placements"][0]["x"]) == ("R-000002", 50)
