"""The moves that a replan can propose, and whether a proposal of them still holds."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import datetime
from decimal import Decimal
from functools import cache
from typing import Any, NamedTuple

import msgspec

from eventlog import records
from optimizer.core import Solution
from planning.events.moves import MoveStep, PlanToApprove
from planning.models import Machine, Moves, Plan, Setup
from planning.proposals.placing import place
from planning.proposals.staleness import stale_cause
from planning.schedule import slots
from planning.schedule.cures import find_cure, makes_later
from planning.schedule.fitting import why_cannot_cut
from planning.schedule.forecast import Forecast, lateness
from planning.schedule.queues import Queued
from planning.schedule.steps import OutOfDateError, Rehearsal


class FoundMoves(NamedTuple):
    plans: list[PlanToApprove]
    steps: list[MoveStep]
    cures: list[str]
    cost: Decimal


def find_moves(now: datetime, proposals: Sequence[Plan]) -> FoundMoves | None:
    """For the queues as they would be with these proposals approved."""
    forecast = Forecast.load(now)
    placed = {plan.id: [entry.setup for entry in place(forecast, plan)] for plan in proposals}
    late = forecast.late()
    if not late:
        return None
    cure = find_cure(forecast, _Fitting().can_cut)
    if not cure.steps:
        return None
    still_late = cure.forecast.late()
    cures = makes_later(late, still_late)

    # The moves bring along only the proposals that they need, so that the others stay a planner's choice.
    named = {number for step in cure.steps for number in (step.setup, step.before)}
    serving = {share.entry.plan for share in forecast.late_shares() if share.need.order in cures}
    needed = [plan for plan in proposals if plan.id in serving or named & set(placed[plan.id])]
    plans = [PlanToApprove(plan.id, plan.alternative, placed[plan.id]) for plan in needed]
    if why_out_of_date(plans, cure.steps, now):
        plans = [PlanToApprove(plan.id, plan.alternative, placed[plan.id]) for plan in proposals]
    return FoundMoves(*_numbered_simply(plans, cure.steps), cures, cure.cost)


def _numbered_simply(plans: list[PlanToApprove], steps: list[MoveStep]) -> tuple[list[PlanToApprove], list[MoveStep]]:
    """The setups that do not exist yet become -1, -2 and so on."""
    new = [*(setup for plan in plans for setup in plan.setups), *(step.into for step in steps if step.into)]
    numbers = {setup: -position for position, setup in enumerate(new, 1)}
    plans = [replace(plan, setups=[numbers[setup] for setup in plan.setups]) for plan in plans]
    return plans, [renumbered(step, numbers) for step in steps]


def renumbered(step: MoveStep, numbers: Mapping[int, int]) -> MoveStep:
    before, into = (number and numbers.get(number, number) for number in (step.before, step.into))
    return replace(step, setup=numbers.get(step.setup, step.setup), before=before, into=into)


class _Fitting:
    """Whether a setup, approved or proposed, may go to a machine."""

    def __init__(self) -> None:
        self._plan = cache(lambda number: records.get(Plan, number))
        self._patterns = cache(lambda number: Solution.from_dict(self._plan(number).offer.solution).patterns)
        self._in_fixed_order = cache(lambda number: bool(slots.in_fixed_order([number])))
        self._answers: dict[tuple[int | None, int, str], bool] = {}

    def can_cut(self, entry: Queued, machine: Machine) -> bool:
        key = entry.plan, entry.pattern, machine.code
        if key not in self._answers:
            plan, pattern = self._plan(entry.plan), self._patterns(entry.plan)[entry.pattern]
            # A limit on stacks binds a whole plan, so it cannot be judged for one setup.
            limits_stacks = self._in_fixed_order(plan.id) or machine.max_open_stacks
            refused = limits_stacks or why_cannot_cut(machine, plan.material, plan.problem, pattern)
            self._answers[key] = not refused
        return self._answers[key]


def parts_of(moves: Moves) -> tuple[list[PlanToApprove], list[MoveStep]]:
    return msgspec.convert(moves.plans, list[PlanToApprove]), msgspec.convert(moves.steps, list[MoveStep])


def stale_moves(moves: Moves, now: datetime) -> str | None:
    """Why the proposal can no longer be approved, or None."""
    return why_out_of_date(*parts_of(moves), now) if moves.status == Moves.Status.PROPOSED else None


def why_out_of_date(plans: Sequence[PlanToApprove], steps: Sequence[MoveStep], now: datetime) -> str | None:
    forecast = Forecast.load(now)
    numbers: dict[int, int] = {}
    for wanted in plans:
        plan = records.get(Plan, wanted.plan)
        if plan.status == Plan.Status.PROPOSED:
            if cause := stale_cause(plan, now=now):
                return f"Plan {plan.id} no longer fits. {cause}"
            numbers |= dict(zip(wanted.setups, (entry.setup for entry in place(forecast, plan)), strict=True))
        elif plan.status == Plan.Status.APPROVED and plan.alternative == wanted.alternative:
            numbers |= approved_setups(wanted)
        else:
            other = ", as another alternative" if plan.status == Plan.Status.APPROVED else ""
            return f"Plan {plan.id} is {plan.status}{other}"
    try:
        after, _ = Rehearsal().after(forecast, [renumbered(step, numbers) for step in steps])
    except OutOfDateError as error:
        return str(error)
    late, still_late = forecast.late(), after.late()
    if later := makes_later(still_late, late):
        return f"Order {later[0]} would now be later for them"
    return None if lateness(still_late) < lateness(late) else "They no longer cure any lateness"


def approved_setups(wanted: PlanToApprove) -> dict[int, int]:
    """The real number for each by which the steps call a plan's setups. Any that were split off since come last."""
    real = Setup._base_manager.filter(plan=wanted.plan).order_by("pk").values_list("pk", flat=True)
    return dict(zip(wanted.setups, real, strict=False))


def in_words(moves: Moves) -> dict[str, Any]:
    """For replies and pages: the ids of its `plans`, and its `steps`, each with a `text`."""
    plans, steps = parts_of(moves)
    shown = [{**vars(step), "text": text} for step, text in zip(steps, _sentences(plans, steps), strict=True)]
    return {"plans": [wanted.plan for wanted in plans], "steps": shown}


def _sentences(plans: Sequence[PlanToApprove], steps: Sequence[MoveStep]) -> list[str]:
    names = {}
    for wanted in plans:
        for position, setup in enumerate(wanted.setups, 1):
            which = "the setup" if len(wanted.setups) == 1 else f"setup no. {position}"
            names[setup] = f"{which} of plan {wanted.plan}"
    texts = []
    for step in steps:
        name = names.get(step.setup, f"setup {step.setup}")
        if step.into is not None:
            names[step.into] = f"the rest of {name}"
            texts.append(f"Split the last {step.count} pieces off {name}.")
        elif step.before is None:
            texts.append(f"Put {name} last on {step.machine}.")
        else:
            texts.append(f"Put {name} on {step.machine}, ahead of {names.get(step.before, f'setup {step.before}')}.")
    return texts
