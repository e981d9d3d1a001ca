from concurrent.futures import ThreadPoolExecutor
from functools import partial

import psycopg
import pytest
from django.db import IntegrityError, connection, transaction

from api.models import StoredReply
from benchmarks.load.clients import LoadRequest, WebClient
from benchmarks.rig.site import free_port, wait_for
from cutledger.serving import answers
from eventlog import replay, rows, shared_commits
from eventlog.errors import Conflict
from eventlog.log import writing
from eventlog.models import Event
from eventlog.outages import is_outage
from eventlog.prepared import preparing
from inventory import commands
from tests.support.processes import at_once, background
from tests.support.rest import Api

SKU = "steel-6000"
RECEIPTS = f"stock/{SKU}/receipts/"


@pytest.fixture
def shop(live_shop, monkeypatch):
    monkeypatch.setattr(shared_commits, "GROUP_SECONDS", 600)
    live_shop.bars(on_hand=0)
    return live_shop


def in_one_group(shop, *actions):
    """They line up in their order while the log is locked. Gives their results or exceptions."""
    with ThreadPoolExecutor(len(actions)) as pool:
        started = []
        with writing(shop.origin):
            for action in actions:
                started.append(pool.submit(at_once, action))
                wait_for("its place in the line", lambda: len(shared_commits._line) == len(started), pause=0.002)
        return [one.result()[0] for one in started]


def receipt(shop, pieces, then=lambda: None):
    """An action that books a receipt, and then does something more in the same write."""

    def work():
        commands.receive_stock(shop.origin, SKU, {"quantity": pieces})
        return then()

    def action():
        with preparing():
            return shared_commits.commit_together(work)

    return action


def transaction_id():
    return rows.fetch("SELECT txid_current()")[0][0]


def refuse():
    raise Conflict("no", "Not this one")


def test_waiting_writes_share_a_commit_and_none_returns_before_it(shop):
    def seen_afterwards(pieces):
        return receipt(shop, pieces, transaction_id)(), shop.level()

    results = in_one_group(shop, *(partial(seen_afterwards, pieces) for pieces in (1, 2, 4)))
    assert results == [(results[0][0], (7, 0))] * 3
    assert replay.verify() == []


def test_a_slow_write_ends_its_group(shop, monkeypatch):
    monkeypatch.setattr(shared_commits, "GROUP_SECONDS", 0)
    assert len(set(in_one_group(shop, *[receipt(shop, 1, transaction_id)] * 3))) == 3
    assert shop.level() == (3, 0)


@pytest.mark.parametrize(
    ("fault", "error"),
    [
        (refuse, Conflict),
        (lambda: 1 / 0, ZeroDivisionError),
        (lambda: rows.fetch("INSERT INTO eventlog_head SELECT * FROM eventlog_head"), IntegrityError),
        (lambda: rows.send([("INSERT INTO eventlog_head SELECT * FROM eventlog_head", [])]), IntegrityError),
    ],
)
@pytest.mark.parametrize("place", [0, 1, 2])
def test_a_write_that_fails_changes_nothing_and_spoils_no_other(shop, fault, error, place):
    sent = []

    def write(pieces, then):
        return receipt(shop, pieces, lambda: transaction.on_commit(lambda: sent.append(pieces)) or then())

    actions = [write(1, lambda: "done"), write(2, lambda: "done")]
    actions.insert(place, write(100, fault))
    results = in_one_group(shop, *actions)
    assert type(results.pop(place)) is error
    assert (results, sent, shop.level(), replay.verify()) == (["done", "done"], [1, 2], (3, 0), [])


@pytest.fixture
def at_commit(shop):
    """Gives the database a statement to run while it commits a receipt of 100 pieces."""

    def arrange(statement):
        with connection.cursor() as cursor:
            cursor.execute(f"""
                CREATE FUNCTION at_commit() RETURNS trigger LANGUAGE plpgsql
                AS $$ BEGIN {statement}; RETURN NULL; END $$;
                CREATE CONSTRAINT TRIGGER at_commit AFTER INSERT ON inventory_stockmovement INITIALLY DEFERRED
                FOR EACH ROW WHEN (NEW.shelf_change = 100) EXECUTE FUNCTION at_commit()
            """)

    yield arrange
    rows.fetch("DROP FUNCTION at_commit CASCADE")


def test_a_commit_that_one_write_makes_fail_is_made_again_without_it(shop, at_commit):
    at_commit("RAISE check_violation")
    first, failed, last = in_one_group(shop, *(receipt(shop, pieces) for pieces in (1, 100, 2)))
    assert (first, type(failed), last, shop.level()) == (None, IntegrityError, None, (3, 0))


def test_a_connection_that_is_lost_in_the_commit_fails_all_and_retries_count_once(shop, at_commit):
    at_commit("PERFORM pg_terminate_backend(pg_backend_pid()), pg_sleep(30)")
    api = Api()
    calls = [
        partial(api, "POST", RECEIPTS, {"quantity": 1}, idempotency_key="a"),
        partial(api, "POST", f"stock/{SKU}/scrap/", {"quantity": 5}, idempotency_key="b"),
        partial(api, "POST", RECEIPTS, {"quantity": 100}, idempotency_key="c"),
    ]
    assert [reply.status for reply in in_one_group(shop, *calls)] == [503, 503, 503]
    assert (shop.level(), StoredReply.objects.count()) == ((0, 0), 0)
    assert [reply.status for reply in in_one_group(shop, *calls[:2], calls[0])] == [200, 409, 200]
    assert shop.level() == (1, 0)


def test_a_commit_whose_answer_is_lost_is_not_made_again(shop, monkeypatch):
    commit, api = psycopg.Connection.commit, Api()

    def commit_unheard(link):
        commit(link)
        if link is not ours:
            raise psycopg.OperationalError("the connection is lost")

    calls = [partial(api, "POST", RECEIPTS, {"quantity": 1}, idempotency_key=key) for key in "ab"]
    ours = connection.connection
    with monkeypatch.context() as patch:
        patch.setattr(psycopg.Connection, "commit", commit_unheard)
        assert [reply.status for reply in in_one_group(shop, *calls)] == [503, 503]
    assert [reply["Idempotent-Replayed"] for reply in in_one_group(shop, *calls)] == ["true", "true"]
    assert shop.level() == (2, 0)


def test_each_request_of_a_group_keeps_its_key_its_condition_its_id_and_its_time(shop):
    api, before = Api(), shop.events()
    etag = api("GET", f"stock/{SKU}/")["ETag"]
    receive = partial(api, "POST", RECEIPTS)
    first, repeat, reused, outdated, last = in_one_group(
        shop,
        partial(receive, {"quantity": 5}, idempotency_key="k", x_request_id="first", if_match=etag),
        partial(receive, {"quantity": 5}, idempotency_key="k"),
        partial(receive, {"quantity": 6}, idempotency_key="k"),
        partial(receive, {"quantity": 7}, if_match=etag),
        partial(receive, {"quantity": 8}, role="erp", x_request_id="last"),
    )
    assert (repeat.content, repeat["Idempotent-Replayed"]) == (first.content, "true")
    assert (reused.body["code"], outdated.status) == ("idempotency_key_reused", 412)
    assert (first.body["on_hand"], last.body["on_hand"]) == (5, 13)
    events = list(Event.objects.filter(position__gt=before).order_by("pk"))
    assert [(one.actor, one.cause) for one in events] == [("token:planner", "first"), ("token:erp", "last")]
    assert events[0].recorded_at < events[1].recorded_at


def test_a_key_that_another_kind_of_request_takes_meanwhile_is_refused(shop, monkeypatch):
    api, job = Api(), {"problem": {"kind": "bars", "stock": [{"id": "s", "length": 9}], "parts": []}}
    job["problem"]["parts"].append({"id": "p", "length": 5, "quantity": 1})
    submit = partial(api, "POST", "jobs/", job, idempotency_key="k")
    monkeypatch.setattr("inventory.commands.movements.settle", lambda *arguments, **named: at_once(submit))
    assert api("POST", RECEIPTS, {"quantity": 5}, idempotency_key="k").body["code"] == "idempotency_key_reused"
    assert (shop.level(), StoredReply.objects.get().status) == ((0, 0), 202)


def test_a_kept_connection_that_has_died_is_replaced_unnoticed(shop):
    api = Api()
    api.ok("POST", RECEIPTS, {"quantity": 1})
    at_once(partial(rows.fetch, "SELECT pg_terminate_backend(%s, 5000)", connection.connection.info.backend_pid))
    assert api.ok("POST", RECEIPTS, {"quantity": 1})["on_hand"] == 2


def test_a_prepared_statement_that_loses_its_connection_is_an_outage(shop):
    def lose():
        with preparing():
            rows.fetch("SELECT pg_terminate_backend(pg_backend_pid())")

    assert is_outage(*at_once(lose))


def test_two_web_processes_count_every_write_once(shop, database_env):
    token, ports = Api().tokens["planner"], (free_port(), free_port())
    requests = [LoadRequest.json("POST", RECEIPTS, {"quantity": 1})] * 100
    quiet = database_env | {"CUTLEDGER_LOG_LEVEL": "warning"}
    with background("web", "--port", str(ports[0]), env=quiet), background("web", "--port", str(ports[1]), env=quiet):
        wait_for("both servers", lambda: all(map(answers, ports)))
        sent = at_once(*(partial(WebClient(port, token).send, requests, 8) for port in ports))
    assert [len(times) for times in sent] == [100, 100]
    assert (shop.level(), StoredReply.objects.count(), replay.verify()) == ((200, 0), 200, [])
