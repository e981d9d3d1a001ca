"""Keeps a quick job, and has a worker search its layouts. None of this touches the ledger."""

from functools import partial
from time import monotonic
from typing import Any

from django.db import transaction
from django.utils import timezone

from eventlog import exactjson, records
from eventlog.errors import NotFound
from eventlog.log import Origin
from eventlog.records import Body
from optimizer import jobs
from optimizer.core import Problem, Solution, prepare
from optimizer.models import Job
from planning.models import QuickJob
from planning.quick.content import Content, read_content
from planning.quick.estimate import Estimate
from planning.quick.problems import problems_of

PURPOSE = "quick"
# Every material gets a first layout within about this time, before any of them is searched in earnest.
FIRST_LOOK_SECONDS = 0.25
LEAST_SECONDS = 0.1


def locked_job(number: int) -> QuickJob:
    """Inside a transaction."""
    job = QuickJob.objects.select_for_update().filter(pk=number).first()
    if job is None:
        raise NotFound(f"There is no quick job {number}")
    return job


@transaction.atomic
def run_quick_job(origin: Origin, body: Body, number: int | None = None) -> QuickJob:
    """Keeps the job, or without a `number` a new one, and starts its search. Raises Invalid."""
    content = read_content(body)
    problems = exactjson.plain({name: problem.to_dict() for name, problem in problems_of(content).items()})
    job = locked_job(number) if number else QuickJob.objects.create(content={}, problems={})
    if job.search:
        jobs.cancel(job.search)
    job.name = content.values.setdefault("name", job.name or f"Job {job.id}")
    if job.order and not records.same(content.lines(), Content(job.content).lines()):
        job.changed_since_order = True
    # A material that has not changed keeps its layouts, so running a job again never makes it dearer.
    kept = [name for name in job.solutions if records.same(problems.get(name), job.problems[name])]
    job.solutions = {name: job.solutions[name] for name in kept}
    job.content, job.problems, job.price, job.error = content.values, problems, None, ""
    job.actor, job.updated_at = origin.actor, timezone.now()
    columns = {"key": str(job.id), "problem": problems, "time_limit": content.values["time_limit"]}
    job.search = jobs.submit(origin, purpose=PURPOSE, watched=True, **columns).id
    job.save()
    return job


@transaction.atomic
def stop_quick_job(number: int) -> None:
    """Keeps the layouts as they are now. While a material has none, the search is only told to hurry."""
    job = locked_job(number)
    if job.search and job.solutions.keys() == job.problems.keys():
        jobs.cancel(job.search)
        _finish(job, "")
    elif job.search:
        jobs.stop(job.search)


@transaction.atomic
def delete_quick_job(number: int) -> None:
    job = locked_job(number)
    if job.search:
        jobs.cancel(job.search)
    job.delete()


def work(search: Job, solve: jobs.Solve) -> dict[str, Any]:
    """The layouts go straight to the quick job, where its page sees each better one."""
    problems = {name: Problem.from_dict(problem) for name, problem in search.problem.items()}
    for kind in {problem.kind for problem in problems.values()}:
        prepare(kind)
    deadline = monotonic() + float(search.time_limit)
    best = _Best(search)
    # A first look may prove the least cost, and still have had no time to tidy the layouts.
    proven = {name for name, kept in best.solutions.items() if kept.status == "optimal"}
    for name, problem in problems.items():
        if name not in best.solutions:
            best.offer(name, solve(problem, time_limit=FIRST_LOOK_SECONDS, watched=False))
    # The small ones go first: they are often proven best early, and leave their time to the large.
    unproven = [name for name in problems if name not in proven]
    unproven.sort(key=lambda name: len(problems[name].parts))
    while unproven and not search.stop_requested:
        kinds = [len(problems[name].parts) for name in unproven]
        seconds = max(LEAST_SECONDS, (deadline - monotonic()) * kinds[0] / sum(kinds))
        name = unproven.pop(0)
        best.improve(name, problems[name], solve, seconds)
    return {}


class _Best:
    """The best layouts of one search. Once the quick job has another search, or none, nothing more is stored."""

    def __init__(self, search: Job) -> None:
        self._row = QuickJob.objects.filter(pk=int(search.key), search=search.id)
        self._stored = self._row.values_list("solutions", flat=True).first() or {}
        self.solutions = {name: Solution.from_dict(found) for name, found in self._stored.items()}

    def improve(self, name: str, problem: Problem, solve: jobs.Solve, seconds: float) -> None:
        start = self.solutions[name] if self.solutions[name].patterns else None
        found = solve(problem, time_limit=seconds, warm_start=start, on_progress=partial(self.offer, name))
        self.offer(name, found, final=True)

    def offer(self, name: str, solution: Solution, *, final: bool = False) -> None:
        """At an equal cost only a search's last word counts, which has the tidier layouts."""
        if name in self.solutions:
            new, old = _rank(solution), _rank(self.solutions[name])
            if new > old or (new == old and not final):
                return
        self.solutions[name], self._stored[name] = solution, solution.to_dict()
        self._row.update(solutions=self._stored)


def _rank(solution: Solution) -> tuple[Any, ...]:
    return not solution.patterns, sum(short.quantity for short in solution.shortages), solution.cost or 0


@transaction.atomic
def ended(search: Job) -> None:
    if job := QuickJob.objects.select_for_update().filter(pk=int(search.key), search=search.id).first():
        _finish(job, search.error)


def _finish(job: QuickJob, error: str) -> None:
    job.search, job.error = None, error
    estimate = Estimate(job)
    job.price = estimate.price if estimate.is_complete else None
    job.save(update_fields=["search", "error", "price"])
