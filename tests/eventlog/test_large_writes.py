"""Writes at the edge of what PostgreSQL holds, with the limits lowered."""

import pytest
from django.db import OperationalError, connection, transaction

from eventlog import log, replay, rows
from eventlog.outages import is_outage
from planning.models import OrderPart
from tests.support.rest import Api


def many_parts(shop):
    shop.bars()
    parts = [{"name": f"{'ä' * 150}{n}", "material": "steel", "length": 100 + n, "quantity": 1} for n in range(20)]
    lines = [{"id": str(n), "product": "rack", "quantity": 1} for n in range(3)]
    orders = {f"SO-{n}": {"due": "2030-01-31", "lines": lines} for n in range(4)}
    return {"products": {"rack": {"parts": parts}}, "orders": orders}


def fail_with(state):
    with connection.cursor() as cursor:
        cursor.execute(f"DO $$ BEGIN RAISE EXCEPTION 'on purpose' USING ERRCODE = '{state}'; END $$")


def test_a_write_that_is_too_large_for_one_value_is_stored_in_several(shop, monkeypatch):
    body, sent = many_parts(shop), []

    def watch(execute, text, parameters, many, context):
        sent.append(sum(len(value) for value in parameters or () if isinstance(value, str)))
        return execute(text, parameters, many, context)

    monkeypatch.setattr(rows, "BATCH_CHARACTERS", 30_000)
    with connection.execute_wrapper(watch):
        Api().ok("POST", "bulk/", body)
    assert max(sent) <= 30_000 < sum(sent) / 4
    assert OrderPart.objects.count() == 240
    assert replay.verify() == []


def test_a_write_past_the_limit_is_refused_whole(shop, monkeypatch):
    body, before = many_parts(shop), shop.events()
    monkeypatch.setattr(log, "MAX_EVENT_BYTES_AT_ONCE", 50_000)
    refusal = Api()("POST", "bulk/", body)
    assert (refusal.status, refusal.body["code"], shop.events()) == (413, "too_large", before)


def test_a_value_that_postgresql_finds_too_large_is_refused_and_not_to_be_retried(shop, monkeypatch):
    monkeypatch.setattr(log.Tables, "apply", lambda *arguments: fail_with("54000"))
    refusal = Api()("PUT", "materials/steel/", {"kind": "bars", "unit": "mm"})
    assert (refusal.status, "Retry-After" in refusal) == (413, False)


@pytest.mark.parametrize(
    ("state", "outage"), [("08006", True), ("57P03", True), ("53300", True), ("40P01", False), ("53100", False)]
)
def test_only_a_lost_connection_is_an_outage(db, state, outage):
    with pytest.raises(OperationalError) as raised, transaction.atomic():
        fail_with(state)
    assert is_outage(raised.value) == outage
