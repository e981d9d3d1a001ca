import signal
from datetime import timedelta
from pathlib import Path

import pytest
from django.test import Client
from django.utils import timezone
from prometheus_client.parser import text_string_to_metric_families

from api.models import Token
from cutledger.embedded import EmbeddedPostgres
from optimizer import jobs, running
from optimizer.models import Job
from planning.proposals import nightly
from tests.support.processes import cutledger, wait_for
from webhooks.models import Webhook

DOC = Path(__file__).parents[3] / "docs" / "operations.md"


@pytest.fixture
def viewer(db):
    return Client(headers={"Authorization": f"Bearer {Token.issue('prometheus', 'viewer')}"})


def scrape(client):
    families = text_string_to_metric_families(client.get("/metrics").text)
    samples = [sample for family in families for sample in family.samples]
    return {":".join([one.name.removeprefix("cutledger_"), *one.labels.values()]): one.value for one in samples}


def job(status, age=timedelta(0), **columns):
    then = timezone.now() - age
    ended = {} if status in Job.UNFINISHED else {"finished_at": then, "reported": True}
    Job.objects.create(actor="test", problem={}, time_limit=1, status=status, created_at=then, **ended, **columns)


@pytest.mark.parametrize("route", ["/metrics", "/healthz/details"])
def test_figures_need_a_token(viewer, route):
    for headers in ({}, {"Authorization": "Bearer wrong"}):
        refusal = Client().get(route, headers=headers)
        assert (refusal.status_code, refusal["WWW-Authenticate"]) == (401, "Bearer")
    assert viewer.get(route).status_code == 200
    assert Client().get("/healthz").json() == {"status": "ok"}


def test_queue_depth_and_solve_time(viewer):
    assert "recent_solve_seconds:max" not in scrape(viewer)
    for seconds in range(1, 21):
        job("done", solver_seconds=seconds)
    job("done", timedelta(days=31), solver_seconds=900)
    job("failed", solver_seconds=500)
    job("running")
    job("queued")
    job("queued", timedelta(hours=30))

    seen = scrape(viewer)
    assert (seen["queue_depth"], seen["jobs_running"], seen.pop("queue_longest_wait_seconds") // 3600) == (2, 1, 30)
    assert [seen[f"recent_jobs:{status}"] for status in ("done", "failed", "cancelled")] == [20, 1, 0]
    assert [seen[f"recent_solve_seconds:{name}"] for name in ("median", "p95", "max")] == [10, 19, 20]
    assert viewer.get("/healthz/details").json()["queue"]["depth"] == 2

    jobs.forget_old()
    assert Job.objects.count() == 24
    assert seen.items() <= scrape(viewer).items()


def test_the_last_nightly_run_and_the_next(viewer, shop, clock):
    shop.bars()
    shop.order("too-long", (7000, 1))
    nightly.tick()
    before = scrape(viewer)
    assert not [name for name in before if name.startswith("last_replan")]

    clock.advance(days=1)
    nightly.tick()
    clock.advance(seconds=40)
    running.run_waiting()
    seen = scrape(viewer)
    assert seen["last_replan_timestamp_seconds:nightly"] == clock.now.timestamp()
    assert (seen["last_replan_duration_seconds:nightly"], seen["last_replan_failures:nightly"]) == (40, 1)
    assert seen["nightly_due_timestamp_seconds"] - before["nightly_due_timestamp_seconds"] == 86_400
    assert seen["events_total"] == shop.events()
    assert "last_replan_failures:manual" not in seen


def test_a_webhook_that_nobody_serves_and_a_log_that_is_ahead_of_the_clock_show(viewer, shop, clock):
    def seconds():
        seen = scrape(viewer)
        return seen["webhooks_lag_seconds"], seen["log_ahead_seconds"]

    shop.bars()
    Webhook.objects.create(name="erp", position=shop.events())
    clock.advance(seconds=10)
    assert seconds() == (0, 0)
    shop.order("A", (1000, 1))
    clock.advance(seconds=70)
    assert seconds() == (70, 0)
    clock.advance(seconds=-100)
    assert seconds() == (0, 30)


def test_every_metric_is_documented(viewer):
    names = [family.name for family in text_string_to_metric_families(viewer.get("/metrics").text)]
    assert names and not [name for name in names if f"`{name}" not in DOC.read_text()]


def test_while_the_database_is_down_everything_answers_503_and_the_log_says_so_once(start_web, fresh_env):
    bearer = "Bearer " + cutledger("token", "erp", "--role", "erp", env=fresh_env).stdout.strip()
    web, database = start_web(fresh_env), EmbeddedPostgres(Path(fresh_env["CUTLEDGER_HOME"]).resolve())
    web.cookies["sessionid"] = "a-planner-who-was-signed-in"
    database.process().send_signal(signal.SIGINT)
    wait_for(lambda: database.process() is None)

    for route in ("/healthz", "/healthz/details", "/metrics", "/api/v1/orders/", "/admin/", "/admin/login/"):
        response = web("GET", route, authorization=bearer)
        assert (response.status, response.headers["Retry-After"]) == (503, "5"), route
    assert "<h1>The database cannot be reached</h1>" in response.text
    (warning,) = [line for line in web.lines() if line["level"] != "info"]
    assert warning["message"].startswith("The database cannot be reached: ") and "exception" not in warning

    database.revive()
    assert web("GET", "/healthz").status == 200
