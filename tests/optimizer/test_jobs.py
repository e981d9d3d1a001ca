import random
from datetime import timedelta
from functools import partial

import pytest
from django.db import connection
from django.db.models import Q
from django.db.models.functions import Now

from eventlog.errors import Conflict, Invalid
from optimizer import core, jobs, queue, running
from optimizer.models import Job
from planning import commands
from planning.models import Plan
from planning.queries.plans import progress_of
from tests.support.processes import at_once, background, wait_for

PROBLEM = {"kind": "bars", "stock": [{"id": "s", "length": 10}], "parts": [{"id": "p", "length": 5, "quantity": 4}]}


def submit(shop):
    return jobs.submit_solve(shop.origin, {"problem": PROBLEM, "time_limit": 1})


def reaches(job, status):
    return wait_for(Job.objects.filter(pk=job.id, status=status).first)


def fall_silent(row, attempts):
    row.update(status="running", attempts=attempts, heartbeat_at=Now() - jobs.DEAD_AFTER - timedelta(seconds=1))


def long_search(shop):
    """A plan that the solver cannot prove optimal, so that it searches until it is stopped."""
    chance = random.Random(1)
    shop.bars(on_hand=10_000, setup_cost=200, kerf=3)
    shop.order("A", *((length, chance.randint(5, 90)) for length in chance.sample(range(300, 2500), 60)))
    (plan,) = commands.request_plans(shop.origin, {"time_limit": 3000})
    return plan


def test_a_bad_problem_is_refused_before_it_is_queued(shop):
    with pytest.raises(Invalid, match=r"problem.parts\[0\].length: must be more than 0"):
        jobs.submit_solve(shop.origin, {"problem": {**PROBLEM, "parts": [{"id": "p", "length": 0, "quantity": 1}]}})
    assert not Job.objects.exists()


def test_a_message_that_comes_twice_is_worked_on_once(live_shop):
    job = submit(live_shop)
    assert sorted(at_once(*[partial(running.run_next, Q())] * 3)) == [False, False, True]
    job.refresh_from_db()
    assert (job.status, job.attempts, job.solution["cost"], job.progress["share"]) == ("done", 1, 20, 1)


def test_only_the_current_attempt_stores_its_result(shop, monkeypatch):
    job, solve = submit(shop), core.solve

    def overtaken(*arguments, **options):
        Job.objects.update(attempts=2)
        return solve(*arguments, **options)

    monkeypatch.setattr(core, "solve", overtaken)
    running.run_waiting()
    job.refresh_from_db()
    assert (job.status, job.result) == ("running", None)


def test_a_job_can_be_cancelled_until_it_ends(shop):
    waiting, done = submit(shop), submit(shop)
    assert jobs.cancel_solve(waiting.id).status == "cancelled"
    assert running.run_waiting() == 1
    with pytest.raises(Conflict, match="already ended as done"):
        jobs.cancel_solve(done.id)


@pytest.mark.parametrize(("attempts", "job_status", "plan_status"), [(4, "queued", "solving"), (5, "failed", "failed")])
def test_a_silent_job_is_tried_five_times_and_then_fails_its_plan(shop, attempts, job_status, plan_status):
    shop.bars()
    shop.order("A", (1000, 1))
    commands.request_plans(shop.origin)
    Job.objects.update(status="running", attempts=attempts, heartbeat_at=Now())
    jobs.sweep()
    assert Job.objects.get().status == "running"
    fall_silent(Job.objects, attempts)
    wait_for(lambda: jobs.sweep() or Job.objects.get().status != "running")
    assert (Job.objects.get().status, Plan.objects.get().status) == (job_status, plan_status)


def test_a_plan_is_proposed_even_if_its_worker_died_just_after_solving(shop, monkeypatch):
    shop.bars()
    shop.order("A", (1000, 1))
    with monkeypatch.context() as patch:
        patch.setattr(jobs, "report", lambda job_id: None)
        assert shop.plan().status == "solving"
    jobs.sweep()
    assert Plan.objects.get().status == "proposed"


def test_a_job_whose_message_was_lost_is_found_in_the_table(live_shop, database_env, monkeypatch):
    monkeypatch.setattr(queue, "wake_a_worker", lambda: None)
    job = submit(live_shop)
    with background("worker", env=database_env):
        assert reaches(job, "done").solution["cost"] == 20


@pytest.mark.parametrize(("attempts", "goes_first"), [(1, True), (2, False)])
def test_an_interrupted_job_keeps_its_place_only_once(shop, attempts, goes_first):
    interrupted, _ = submit(shop), submit(shop)
    fall_silent(Job.objects.filter(pk=interrupted.id), attempts)
    wait_for(lambda: jobs.sweep() or not Job.objects.filter(status="running").exists())
    running.run_next(Q())
    assert (Job.objects.get(status="done") == interrupted) == goes_first


def test_a_new_worker_stays_free_for_the_job_of_a_dead_one(live_shop, database_env):
    interrupted, waiting = submit(live_shop), submit(live_shop)
    row = Job.objects.filter(pk=interrupted.id)
    row.update(status="running", attempts=1, heartbeat_at=Now() - jobs.DEAD_AFTER * 0.6)
    with background("worker", env=database_env):
        assert reaches(interrupted, "done").started_at < reaches(waiting, "done").started_at


def test_a_result_is_stored_although_the_connection_broke_during_the_solve(live_shop, monkeypatch):
    job, solve = submit(live_shop), core.solve

    def cut_off(*arguments, **options):
        own = connection.connection.info.backend_pid
        at_once(lambda: connection.cursor().execute("SELECT pg_terminate_backend(%s, 5000)", [own]))
        return solve(*arguments, **options)

    monkeypatch.setattr(core, "solve", cut_off)
    running.run_waiting()
    job.refresh_from_db()
    assert (job.status, job.attempts) == ("done", 1)


def test_a_solving_plan_shows_its_best_cost_and_keeps_it_when_stopped(live_shop, worker):
    plan = long_search(live_shop)
    best_so_far = wait_for(lambda: progress_of([plan])[plan.id]["best_cost"])
    commands.stop_plan(live_shop.origin, plan.id)
    plan = wait_for(Plan.objects.exclude(status="solving").first)
    assert (plan.status, plan.shortages) == ("proposed", [])
    assert plan.cost <= best_so_far


def test_a_worker_that_is_told_to_stop_hands_its_job_back(live_shop, worker):
    long_search(live_shop)
    job = reaches(Job.objects.get(), "running")
    wait_for(Job.objects.filter(best_cost__isnull=False).exists)
    worker.terminate()
    assert worker.wait(30) == 0
    job.refresh_from_db()
    assert (job.status, job.attempts) == ("queued", 0)


def test_the_job_of_a_killed_worker_is_finished_by_another(live_shop, worker, database_env):
    plan = long_search(live_shop)
    reaches(Job.objects.get(), "running")
    worker.kill()
    worker.wait()
    commands.stop_plan(live_shop.origin, plan.id)
    Job.objects.update(heartbeat_at=Now() - jobs.DEAD_AFTER)
    with background("worker", env=database_env):
        assert wait_for(Plan.objects.exclude(status="solving").first).status == "proposed"
    assert Job.objects.get().attempts == 2


def test_a_job_that_passes_the_memory_limit_ends_its_worker_and_in_the_end_fails(live_shop, database_env):
    long_search(live_shop)
    Job.objects.update(attempts=jobs.MAX_ATTEMPTS - 1)
    with background("worker", env=database_env | {"CUTLEDGER_WORKER_MEMORY_MB": "1"}) as worker:
        assert worker.wait(180) == 1
    jobs.sweep()
    assert Plan.objects.get().error == "Gave up after 5 tries: it passed the memory limit of 1 MB"


def test_a_job_that_kills_every_worker_fails_after_five_tries_and_blocks_no_other(live_shop, database_env):
    long_search(live_shop)
    killer, other = Job.objects.filter(purpose="plan"), submit(live_shop)
    for attempt in range(1, 6):
        with background("worker", env=database_env) as worker:
            wait_for(killer.filter(status="running", attempts=attempt).exists)
            worker.kill()
        fall_silent(killer, attempt)
        jobs.sweep()
    assert Plan.objects.get().error == "Gave up after 5 tries: its worker died or lost the database"
    other.refresh_from_db()
    assert (other.status, other.attempts) == ("done", 1)
