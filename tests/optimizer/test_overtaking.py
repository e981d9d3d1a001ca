from datetime import timedelta

import psutil
import pytest
from django.db.models import F

from optimizer import jobs
from optimizer.models import Job
from optimizer.overtaking import may_overtake
from tests.optimizer.test_jobs import PROBLEM, long_search, reaches, submit
from tests.support.processes import wait_for

Urgency = Job.Urgency


def queued(shop, time_limit, **options):
    return jobs.submit(shop.origin, problem=PROBLEM, time_limit=time_limit, **options)


def overtaking():
    Job.objects.update(queued_at=F("queued_at") - timedelta(minutes=1))
    return list(Job.objects.filter(may_overtake(), status="queued").order_by("queued_at"))


@pytest.mark.parametrize(
    ("time_limit", "options", "urgency"),
    [
        (2, {}, Urgency.BRIEF),
        (2, {"watched": True}, Urgency.BRIEF),
        (600, {"watched": True}, Urgency.WATCHED),
        (30, {}, Urgency.ORDINARY),
        (31, {}, Urgency.PATIENT),
        (1, {"nightly": True}, Urgency.PATIENT),
    ],
)
def test_urgency_follows_from_the_time_limit_and_from_who_waits(shop, time_limit, options, urgency):
    assert queued(shop, time_limit, **options).urgency == urgency


def test_only_a_job_behind_a_less_urgent_one_overtakes(shop):
    first, _, night, _, behind = (queued(shop, seconds) for seconds in (10, 10, 600, 600, 10))
    assert overtaking() == [behind]
    Job.objects.filter(pk=night.id).update(status="running")
    assert first in overtaking()
    Job.objects.filter(time_limit=600).update(status="done")
    assert overtaking() == []


def test_a_single_worker_does_urgent_jobs_beside_a_long_one_which_outlives_their_crash(live_shop, worker):
    long_search(live_shop)
    night = reaches(Job.objects.get(), "running")
    next_in_line = queued(live_shop, 600)
    watched = queued(live_shop, 3000, watched=True)
    Job.objects.filter(pk=watched.id).update(problem=night.problem)
    reaches(watched, "running")
    (side_worker,) = psutil.Process(worker.pid).children()

    assert reaches(submit(live_shop), "done").solution["cost"] == 20

    side_worker.kill()
    row = Job.objects.filter(pk=watched.id)
    row.filter(attempts=1).update(heartbeat_at=F("heartbeat_at") - jobs.DEAD_AFTER)
    wait_for(row.filter(status="running", attempts=2).exists)
    assert Job.objects.filter(pk=night.id, status="running", attempts=1, started_at=night.started_at).exists()
    assert Job.objects.get(pk=next_in_line.id).status == "queued"

    side_workers = psutil.Process(worker.pid).children()
    worker.terminate()
    assert worker.wait(30) == 0
    assert not any(process.is_running() for process in side_workers)
    assert row.values_list("status", "attempts").get() == ("queued", 1)
