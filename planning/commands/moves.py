"""A replan's proposal of moves and splits, and a planner's decision on it."""

from eventlog import records
from eventlog.errors import Conflict
from eventlog.log import Log, Origin, writing
from eventlog.records import Body
from planning.commands.approval import approve_plan
from planning.commands.moving import move_setup, split_setup
from planning.events.moves import MovesDecided, MovesProposed
from planning.models import Moves
from planning.proposals.moves import FoundMoves, approved_setups, parts_of, renumbered, stale_moves


def propose_moves(log: Log, replan: int, found: FoundMoves | None) -> Moves | None:
    """Gives the proposal that waits afterwards. The same steps are not proposed again, also if they were rejected."""
    last = Moves.objects.order_by("-pk").first()
    repeats = last is not None and found is not None and parts_of(last) == (found.plans, found.steps)
    if repeats and last.status in (Moves.Status.PROPOSED, Moves.Status.REJECTED):
        return last if last.status == Moves.Status.PROPOSED else None
    if last and last.status == Moves.Status.PROPOSED:
        log.append(MovesDecided(last.id, "superseded", f"replan {replan} has looked again"))
    if found is None:
        return None
    number = records.next_number(Moves)
    log.append(MovesProposed(number, replan, *found))
    return records.get(Moves, number)


def approve_moves(origin: Origin, number: int, body: Body | None = None) -> Moves:
    """Approves the plans that they count on and takes every step, or does nothing. Approving twice changes nothing."""
    with writing(origin) as log:
        moves, reason = records.get(Moves, number), records.read_reason(body)
        if moves.status == Moves.Status.APPROVED:
            return moves
        _require_proposed(moves, "approved")
        if cause := stale_moves(moves, log.now):
            raise Conflict("plan_stale", f"The moves no longer fit. {cause}")
        log.append(MovesDecided(number, "approved", reason))
        plans, steps = parts_of(moves)
        numbers: dict[int, int] = {}
        for wanted in plans:
            approve_plan(origin, wanted.plan, {"alternative": wanted.alternative, "reason": reason})
            numbers |= approved_setups(wanted)
        for step in steps:
            real = renumbered(step, numbers)
            if step.into is not None:
                numbers[step.into] = split_setup(origin, real.setup, {"count": step.count}).id
            else:
                numbers[step.setup] = move_setup(
                    origin, real.setup, {"machine": step.machine, "before": real.before}
                ).id
        return records.get(Moves, number)


def reject_moves(origin: Origin, number: int, body: Body | None = None) -> Moves:
    """The plans that they count on still wait."""
    with writing(origin) as log:
        moves, reason = records.get(Moves, number), records.read_reason(body)
        if moves.status != Moves.Status.REJECTED:
            _require_proposed(moves, "rejected")
            log.append(MovesDecided(number, "rejected", reason))
        return records.get(Moves, number)


def _require_proposed(moves: Moves, verb: str) -> None:
    if moves.status != Moves.Status.PROPOSED:
        raise Conflict("wrong_status", f"Moves {moves.id} are {moves.status}, so they cannot be {verb}")
