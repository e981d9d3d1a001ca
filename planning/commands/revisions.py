"""A planner keeps some patterns of a proposal, or lays out their own, and has the rest planned again.

The revision is a plan of its own. The old proposal stands until the new one is proposed, so a search that fails or is
cancelled costs nothing.
"""

from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Any

import msgspec

from eventlog import exactjson, records
from eventlog.errors import Fault, Invalid
from eventlog.events import DomainEvent
from eventlog.fields import Count, Custom, Flag, FreeText, Key, Number, is_number
from eventlog.inputs import REQUIRED, Fields, Objects, Shape, Values
from eventlog.log import Origin, writing
from eventlog.records import Body
from optimizer import jobs
from optimizer.core import Pattern, Placement, Solution
from optimizer.core.limits import MAX_SIZE, MAX_SIZE_DECIMALS
from optimizer.models import Job
from planning.commands.outcomes import end_search, outcome_event
from planning.commands.plans import record_request, require_no_revision, require_status
from planning.commands.remnants import reprice_remnants
from planning.events.plans import PlanProposed, PlanSuperseded, Purchase
from planning.models import Plan
from planning.proposals import revising, solving
from planning.proposals.drafts import Draft
from planning.proposals.lending import needed_loans
from planning.proposals.redrafting import GivenPatterns, kept_patterns, redraft, sawn_as_before
from planning.proposals.worth import purchase_cost

PURPOSE = "revision"


def _any_objects(value: Any) -> None:
    if not isinstance(value, list) or not all(isinstance(entry, dict) for entry in value):
        raise ValueError("must be a list of objects")


def _pattern(stock: str, count: int, placements: list[Placement] | None, **derived: None) -> Pattern:
    return Pattern(stock=stock, count=count, placements=tuple(placements or ()))


@dataclass(frozen=True)
class _Position(Number):
    """A program that adds sizes up in binary floats sends 462.59999999999997 for 462.6."""

    def convert(self, value: Any) -> Decimal:
        if is_number(value) and abs(float(value)) <= self.most:
            value = round(Decimal(str(value).strip()), self.places) + 0  # the sum turns -0 into 0
        return super().convert(value)


_POSITION = _Position(most=MAX_SIZE, places=MAX_SIZE_DECIMALS, help="From the untrimmed corner, in the problem's unit.")
_DERIVED = Custom(
    _any_objects, {"type": "array", "items": {"type": "object"}}, default=None, help="Passed over, and worked out anew."
)
PLACEMENT = Shape(
    {
        "part": FreeText(default=REQUIRED, help="Its id in the plan's problem."),
        "x": _POSITION,
        "y": replace(_POSITION, default=None, help="Required for sheets."),
        "rotated": Flag(),
    },
    into=Placement,
)
PATTERN = Shape(
    {
        "stock": Key(help="Its id in the plan's problem."),
        "count": Count(default=1),
        "placements": Objects(PLACEMENT, least=1),
        "cuts": _DERIVED,
        "leftovers": _DERIVED,
    },
    name="PatternInput",
    into=_pattern,
)
REVISION = Shape(
    {
        "keep": Values(Count(least=0), default=None, help="Indexes of the patterns to keep, counted from 0."),
        "patterns": Objects(PATTERN, default=None, help="Your own patterns, in place of `keep`."),
        "alternative": Count(default=None, least=0, help="The one to revise; by default the recommended one."),
        "time_limit": replace(
            jobs.SOLVER_OPTIONS["time_limit"], default=None, help="Seconds to search; by default as for the old plan."
        ),
    },
    name="Revision",
    example={"keep": [0], "time_limit": 5},
)


def revise_plan(origin: Origin, plan_id: int, body: Body) -> Plan:
    """Gives the new plan, which is `solving`."""
    old = _revisable(plan_id)
    given, time_limit = read_revision(old, body)
    # Working out the cuts of many patterns takes too long for the log's lock, so it is repeated only after a change.
    checked = redraft(old)
    kept = kept_patterns(old, checked, given)
    with writing(origin) as log:
        old = _revisable(plan_id)
        reprice_remnants(log)
        draft = redraft(old)
        if draft.problem != checked.problem:
            kept = kept_patterns(old, draft, given)
        stated = Solution(status="feasible", patterns=tuple(kept)).to_dict()["patterns"]
        earlier = sawn_as_before(old, draft.problem, given.earlier)
        columns = revising.job_columns(draft, old, stated, earlier, _bound_that_holds(old, draft, given.earlier))
        job = jobs.submit(
            origin, purpose=PURPOSE, key=str(records.next_number(Plan)), time_limit=time_limit, watched=True, **columns
        )
        number = record_request(
            log,
            draft,
            time_limit,
            job.algorithm,
            job.id,
            None,
            old.batch,
            borrows=old.loans,
            fingerprint=old.fingerprint if _asks_the_same(old, draft) else None,
            without_stock=old.basis.without_stock,
            revises=old.id,
            kept=stated,
        )
        return records.get(Plan, number)


def _revisable(plan_id: int) -> Plan:
    plan = records.get(Plan, plan_id)
    require_status(plan, "revised", Plan.Status.PROPOSED)
    require_no_revision(plan)
    return plan


def read_revision(plan: Plan, body: Body) -> tuple[GivenPatterns, Decimal]:
    """The patterns to hold to, and the time limit. Raises Invalid."""
    fields = Fields(body, REVISION)
    keep, own = fields.get("keep"), fields.get("patterns")
    number = fields.get("alternative", default=plan.alternative)
    time_limit = fields.get("time_limit", default=plan.time_limit)
    if fields.has("keep"):
        fields.forbid("patterns", "cannot be given together with keep; list the patterns to keep among your own")
    elif fields.is_object and not fields.has("patterns"):
        fields.fault("keep", "is required, unless you give your own patterns")
    fields.check()
    offer = plan.alternatives.filter(number=number).first()
    if offer is None:
        raise Invalid([Fault(("alternative",), f"must be from 0 to {plan.alternatives.count() - 1}")])
    earlier = Solution.from_dict(offer.solution)
    if keep is None:
        return GivenPatterns("patterns", own, earlier), time_limit
    for place, index in enumerate(body["keep"]):
        if index >= len(earlier.patterns):
            fields.fault("keep", f"the plan's patterns are numbered from 0 to {len(earlier.patterns) - 1}", place)
    fields.check()
    return GivenPatterns("keep", [earlier.patterns[index] for index in sorted(keep)], earlier), time_limit


def _bound_that_holds(old: Plan, draft: Draft, earlier: Solution) -> Decimal | None:
    """What was proven of a problem holds for every plan that cuts all of it, whoever lays that out."""
    return earlier.bound if earlier.complete and old.problem == exactjson.plain(draft.problem) else None


def _asks_the_same(old: Plan, draft: Draft) -> bool:
    """Whether the revision answers the old plan's question, so that the nightly replan need not ask it again."""
    return [old.problem, old.basis.wants] == exactjson.plain([draft.problem, draft.wants])


def record_revision(job: Job) -> None:
    """Called when a revision's job has ended."""
    with writing(Origin("system:solver", str(job.id))) as log:
        plan = Plan.objects.filter(pk=int(job.key), job=job.id, status=Plan.Status.SOLVING).first()
        if plan is not None:
            end_search(log, plan.id, lambda: _ending(plan, job))


def _ending(plan: Plan, job: Job) -> list[DomainEvent]:
    old, event = records.get(Plan, plan.revises), outcome_event(plan.id, solving.outcome_of(job))
    if not isinstance(event, PlanProposed):
        return [event]
    offer = event.alternatives[event.recommended]
    if old.saving is not None:
        before = old.cost + purchase_cost(old.problem, msgspec.convert(old.to_buy, list[Purchase]))
        event = replace(event, saving=old.saving + before - offer.cost - purchase_cost(plan.problem, event.to_buy))
    if plan.borrows:
        event = replace(event, borrows=needed_loans(plan.loans, offer.stock_used))
    if old.status != Plan.Status.PROPOSED:  # it was rejected or overtaken meanwhile
        return [event]
    return [event, PlanSuperseded(old.id, f"revised as plan {plan.id}")]
