"""What a replan tries for one material besides planning its open demand, and the worker's part in that.

It may plan all the setups that are not frozen anew, or only the emptiest few, or borrow the stock of far orders.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from decimal import Decimal
from typing import Any

import msgspec
from django.db.models import Q

from eventlog import exactjson, records, rows
from eventlog.log import snapshot
from inventory.models import Material, StockItem, size_of
from optimizer.jobs import Solve
from optimizer.models import Job
from planning.events.plans import Loan
from planning.models import Allocation, Machine, Plan, Setup
from planning.proposals import drafts, solving
from planning.proposals.drafts import Draft
from planning.proposals.freed import Freed
from planning.proposals.offers import Outcome

# A small order is first fitted into this many setups, so that the others can stay.
FEW_SETUPS = 3
# The attempts after the first are smaller, and get this share of the time limit.
TIME_FOR_SMALL_ATTEMPTS = 0.5


@dataclass(frozen=True)
class Question:
    """Plan the open parts that are due by that day (None: all) together with these setups, or with these loans."""

    material: str
    due_by: date | None
    setups: list[int] = field(default_factory=list)
    loans: list[Loan] = field(default_factory=list)
    arriving_before: date = date.max

    def draft(self) -> Draft:
        setups = list(rows.load(Setup, self.setups).values())
        freed, lenders = Freed.by(setups), rows.load(Setup, [loan.setup for loan in self.loans])
        freed.arriving_before = self.arriving_before
        freed.stock.update(Freed.lent(self.loans, lenders))
        demand = Q(open__gt=0) if self.due_by is None else Q(open__gt=0, due__lte=self.due_by)
        parts = drafts.order_parts().filter(demand | Q(pk__in=list(freed.parts)), material=self.material)
        stock = drafts.offered_stock([self.material], also=freed.stock)[self.material]
        material = records.get(Material, self.material)
        return drafts.draft_for_any(material, Machine.objects.all(), list(parts), stock, freed=freed)


@dataclass(frozen=True)
class TrialAnswer:
    question: Question
    draft: Draft
    outcome: Outcome


def emptiest(setups: Sequence[Setup]) -> list[int]:
    """The few with the largest share of their stock that no order takes."""
    used: dict[int, Decimal] = {setup.id: Decimal(0) for setup in setups}
    shares = Allocation.objects.filter(setup__in=setups)
    for setup, planned, *sides in shares.values_list("setup", "planned", "order_part__length", "order_part__width"):
        used[setup] += planned * size_of(*sides)
    items = rows.load(StockItem, {setup.stock_id for setup in setups})
    by_use = sorted(setups, key=lambda setup: used[setup.id] / (items[setup.stock_id].size * setup.count_left))
    return sorted(setup.id for setup in by_use[:FEW_SETUPS])


def patterns_of(setups: Sequence[int]) -> dict[int, dict[str, Any]]:
    """Each setup's pattern, with the count that it has left."""
    found = rows.load(Setup, setups)
    plans = Plan.objects.in_bulk({setup.plan_id for setup in found.values()})
    solutions = {number: plan.chosen.solution for number, plan in plans.items()}
    return {
        number: {**solutions[setup.plan_id]["patterns"][setup.pattern], "count": setup.count_left}
        for number, setup in sorted(found.items())
        if setup.count_left
    }


def work(job: Job, solve: Solve) -> dict[str, Any]:
    if "questions" not in job.context:  # it was queued by release 1.0.0
        return solving.work(job, solve)
    answers: list[TrialAnswer] = []
    for question in msgspec.convert(job.context["questions"], list[Question]):
        seconds = float(job.time_limit) * (TIME_FOR_SMALL_ATTEMPTS if answers else 1)
        answers += _answers(question, job, solve, seconds)
    return exactjson.plain({"answers": answers})


def answers_of(job: Job) -> list[TrialAnswer]:
    if job.status != Job.Status.DONE:
        return []
    if "answers" in job.result:
        return msgspec.convert(job.result["answers"], list[TrialAnswer])
    draft = solving.draft_of(job)
    return [TrialAnswer(Question(draft.material, None, draft.replaces), draft, solving.outcome_of(job))]


def _answers(question: Question, job: Job, solve: Solve, seconds: float) -> Iterator[TrialAnswer]:
    """If the answer would cut some setups just as they are, the question is asked again without them."""
    with snapshot():
        draft, patterns = question.draft(), patterns_of(question.setups)
    if draft.obstacle or not draft.wants:
        return
    outcome = solving.outcome_alone(draft, _warm_start(list(patterns.values())), job, solve, seconds)
    yield TrialAnswer(question, draft, outcome)
    if not outcome.alternatives:
        return
    new = outcome.alternatives[outcome.recommended].solution["patterns"]
    left: Counter[tuple[str, ...]] = Counter()
    for pattern in new:
        left[_contents(pattern)] += pattern["count"]
    changing = []
    for number, pattern in patterns.items():
        if left[_contents(pattern)] >= pattern["count"]:
            left[_contents(pattern)] -= pattern["count"]
        else:
            changing.append(number)
    if changing and len(changing) < len(patterns):
        question = replace(question, setups=changing)
        with snapshot():
            draft = question.draft()
        if draft.wants:
            rest = {_contents(pattern): {**pattern, "count": left[_contents(pattern)]} for pattern in new}
            warm_start = _warm_start([pattern for pattern in rest.values() if pattern["count"]])
            seconds = float(job.time_limit) * TIME_FOR_SMALL_ATTEMPTS
            yield TrialAnswer(question, draft, solving.outcome_alone(draft, warm_start, job, solve, seconds))


def _contents(pattern: dict[str, Any]) -> tuple[str, ...]:
    return pattern["stock"], *sorted(placement["part"] for placement in pattern["placements"])


def _warm_start(patterns: list[dict[str, Any]]) -> dict[str, Any] | None:
    return {"status": "feasible", "patterns": patterns} if patterns else None
