import threading
from contextlib import closing
from datetime import timedelta

import psycopg
import pytest
from django.db import connection, transaction
from django.db.models.functions import Now

from benchmarks.rig.servers import RabbitMQ, Redis, start_postgres
from benchmarks.rig.site import throwaway_site
from benchmarks.scale_out import Cluster, fixed_work
from cutledger.backup import write_backup
from eventlog.models import Event
from optimizer import jobs, queue
from optimizer import worker as worker_module
from optimizer.models import Job
from tests.support.processes import background, needs_debian, wait_for


@needs_debian("postgresql")
def test_two_of_each_process_store_every_job_once_and_bear_the_loss_of_the_broker():
    with throwaway_site() as site:
        cluster = Cluster(site, "database", seed=1)
        cluster.add("worker")
        evidence, faults = cluster.lose_the_broker()
    assert faults == []
    assert evidence.of_type("plan.approved")


@pytest.mark.parametrize(
    "server",
    [
        None,
        pytest.param(Redis, marks=needs_debian("redis-server")),
        pytest.param(RabbitMQ, marks=needs_debian("rabbitmq-server")),
    ],
)
def test_a_message_wakes_a_worker_and_a_lost_broker_loses_no_job(live_shop, database_env, settings, server):
    def solve(*, only_by_message):
        with transaction.atomic():
            row = Job.objects.filter(pk=jobs.submit_solve(live_shop.origin, fixed_work(1, lengths=3)).id)
            if only_by_message:  # a worker looks in the table only for jobs that have waited
                row.update(queued_at=Now() + timedelta(days=1))
        return wait_for(row.filter(status="done").first).attempts

    with throwaway_site() as site, closing(queue):
        if broker := server and server(site):
            broker.start()
            settings.BROKER_URL = broker.url
        with background("worker", env=database_env | {"BROKER_URL": settings.BROKER_URL}):
            assert solve(only_by_message=True) == 1
            if broker:
                broker.lose()
                assert solve(only_by_message=False) == 1
                broker.start()
                assert solve(only_by_message=True) == 1


def test_a_worker_hears_the_next_message_after_an_acknowledgement_has_failed(live_shop):
    with closing(queue.new_broker()) as broker, closing(broker.consume(queue.QUEUE, 1, 50)) as consumer:
        for _ in range(2):
            queue.wake_a_worker()
            message = wait_for(lambda: next(consumer), seconds=30)
            with connection.cursor() as cursor:
                cursor.execute("ALTER TABLE dramatiq.queue RENAME TO lost")
                with pytest.raises(psycopg.errors.UndefinedTable):
                    consumer.ack(message)
                cursor.execute("ALTER TABLE dramatiq.lost RENAME TO queue")


@needs_debian("postgresql")
def test_a_backup_moves_a_shop_to_an_older_server_where_we_are_no_superuser(live_shop, tmp_path):
    live_shop.bars()
    live_shop.order("A", (1000, 4))
    live_shop.plan()
    write_backup(tmp_path / "shop.zip")
    with throwaway_site() as site:
        site.variables["DATABASE_URL"] = start_postgres(site)
        restored, verified = site.run("restore", str(tmp_path / "shop.zip")), site.run("verify")
    assert (restored.returncode, verified.returncode) == (0, 0), restored.stderr + verified.stderr
    assert f"{Event.objects.count()} events" in verified.stdout


def test_a_long_job_lets_go_of_its_message_and_carries_on(monkeypatch):
    may_end, ended = threading.Event(), threading.Event()
    monkeypatch.setattr(worker_module, "HOLD_MESSAGE_SECONDS", 0.01)
    monkeypatch.setattr(worker_module.Worker, "_take", lambda self, condition: may_end.wait(60) and ended.set())
    worker = worker_module.Worker(threading.Event(), start_side_worker=None)
    threading.Thread(target=worker._answer_a_wake_up, daemon=True).start()
    worker._take_next()  # Dramatiq acknowledges when this returns
    assert not ended.is_set()
    may_end.set()
    assert ended.wait(60)
