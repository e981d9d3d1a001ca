from datetime import timedelta

import pytest
from django.db import OperationalError, connection

from api import idempotency
from api.models import StoredReply
from optimizer.models import Job
from planning.models import Plan
from planning.queries.orders import lines_with_progress
from tests.support.processes import at_once
from tests.support.rest import Api

RECEIPTS = "stock/steel-6000/receipts/"
BAR = {"material": "steel", "length": 6000}


def test_a_retry_gets_the_first_answer_even_after_later_changes(api, shop):
    shop.bars(on_hand=0)
    first = api("POST", RECEIPTS, '{"quantity": 5, "reference": "DN"}', idempotency_key="k")
    api.ok("POST", RECEIPTS, {"quantity": 1})
    again = api("POST", RECEIPTS, '{"reference":"DN","quantity":5}', idempotency_key="k")
    assert (again.content, again["ETag"], again["Idempotent-Replayed"]) == (first.content, first["ETag"], "true")
    assert shop.level() == (6, 0)


def test_a_key_is_refused_for_another_request_but_is_free_for_another_caller(api, shop):
    shop.bars(on_hand=0)
    api.ok("POST", RECEIPTS, {"quantity": 5}, idempotency_key="k")
    for route, pieces in ((RECEIPTS, 6), ("stock/steel-6000/scrap/", 5), ("stock/other/receipts/", 5)):
        response = api("POST", route, {"quantity": pieces}, idempotency_key="k")
        assert (response.status, response.body["code"]) == (409, "idempotency_key_reused")
    assert api.ok("POST", RECEIPTS, {"quantity": 6}, role="erp", idempotency_key="k")["on_hand"] == 11


def test_a_refusal_does_not_use_up_its_key(api, shop):
    shop.bars(on_hand=0)
    assert api("POST", RECEIPTS, {"quantity": -5}, idempotency_key="k").status == 400
    assert api.ok("POST", RECEIPTS, {"quantity": 5}, idempotency_key="k")["on_hand"] == 5
    assert api("POST", RECEIPTS, {"quantity": 5}, idempotency_key="k" * 256).status == 400


def test_events_are_not_kept_when_their_key_cannot_be(api, shop):
    def fail(execute, text, *others):
        if "INSERT INTO api_storedreply" in text:
            raise OperationalError
        return execute(text, *others)

    shop.bars(on_hand=0)
    with connection.execute_wrapper(fail):
        assert api("POST", RECEIPTS, {"quantity": 5}, idempotency_key="k").status == 503
    assert shop.level() == (0, 0)


def test_concurrent_retries_do_the_work_once(live_shop):
    live_shop.bars(on_hand=1)
    live_shop.order("A", (1000, 1))
    api = Api()
    for route, body in ((RECEIPTS, {"quantity": 5}), ("plans/", None)):
        replies = at_once(*[lambda route=route, body=body: api("POST", route, body, idempotency_key=route)] * 6)
        assert len({(reply.status, reply.content) for reply in replies}) == 1
    assert (live_shop.level(), Plan.objects.count(), Job.objects.count()) == ((6, 0), 1, 1)


def test_keys_are_kept_for_thirty_days(clock, api):
    api.ok("POST", "bulk/", idempotency_key="k")
    for days, kept in ((29, 1), (2, 0)):
        clock.now += timedelta(days=days)
        idempotency.forget_old()
        assert StoredReply.objects.count() == kept


@pytest.mark.parametrize(
    ("method", "route", "body"),
    [("PUT", "", {**BAR, "cost": 1}), ("DELETE", "", None), ("POST", "counts/", {"counted": 1})],
)
def test_if_match_refuses_a_write_to_a_record_that_has_changed(api, shop, method, route, body):
    shop.bars()
    old = api("GET", "stock/steel-6000/")["ETag"]
    new = api("POST", RECEIPTS, {"quantity": 1})["ETag"]
    events = shop.events()
    for stale in (old, "nonsense", f"W/{new}"):
        assert api(method, f"stock/steel-6000/{route}", body, if_match=stale).status == 412
    assert shop.events() == events
    assert api(method, f"stock/steel-6000/{route}", body, if_match=f"{old}, {new}").status == 200


def test_a_put_can_insist_that_the_record_exists_or_that_it_does_not(api):
    def put(**headers):
        return api("PUT", "materials/m/", {"kind": "bars", "unit": "mm"}, **headers).status

    assert [put(if_match="*"), put(if_none_match="*"), put(if_none_match="*"), put(if_match="*")] == [
        412,
        201,
        412,
        200,
    ]


def test_an_order_gets_a_new_etag_with_each_step(api, shop, plan):
    etags = [api("GET", "orders/A/")["ETag"]]
    for route, body in (
        (f"plans/{plan.id}/approve/", {}),
        ("setups/1/complete/", {"count": 1}),
        ("setups/1/undo/", {}),
    ):
        api.ok("POST", route, body)
        etags.append(api("GET", "orders/A/")["ETag"])
    assert len(set(etags)) == 4


def test_of_concurrent_writers_with_one_etag_one_wins(live_shop):
    live_shop.bars()
    api = Api()
    etag = api("GET", "stock/steel-6000/")["ETag"]
    puts = [
        lambda cost=cost: api("PUT", "stock/steel-6000/", {**BAR, "cost": cost}, if_match=etag) for cost in range(5)
    ]
    assert sorted(reply.status for reply in at_once(*puts)) == [200, 412, 412, 412, 412]


def test_a_reply_shows_one_moment_although_its_record_changes_while_it_is_read(live_shop, monkeypatch):
    def change_then_read(orders):
        at_once(lambda: live_shop.order("A", (1000, 5)))
        return lines_with_progress(orders)

    live_shop.bars()
    live_shop.order("A", (1000, 1), (2000, 2))
    monkeypatch.setattr("api.bodies.lines_with_progress", change_then_read)
    assert [(line["quantity"], line["open"]) for line in Api().get("orders/A/")["lines"]] == [(1, 1), (2, 2)]
    assert live_shop.progress("A") == ("open", 5, 0, 0)
