"""The decision on the moves that a replan proposes. At most one such proposal waits at a time."""

from collections.abc import Callable
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.utils import timezone

from backoffice.access.roles import APPROVE
from backoffice.kit.asking import ReasonForm, Unchanged, ask
from backoffice.kit.pages import FORM, notice, page
from backoffice.links import url
from planning import commands
from planning.models import Moves
from planning.proposals.moves import in_words, stale_moves


def waiting_moves() -> dict[str, Any] | None:
    """As `parts/moves.html` shows them."""
    moves = Moves.objects.filter(status=Moves.Status.PROPOSED).first()
    if moves is None:
        return None
    return {"id": moves.id, "cures": moves.cures, "cost": moves.cost, **in_words(moves), "row": moves}


def _decide(request: HttpRequest, command: Callable[..., Moves], verb: str, done: str) -> HttpResponse:
    moves = waiting_moves()
    if moves is None:
        return notice(request, "Proposed moves", "No moves wait for a decision.", 200)
    return ask(
        request,
        f"{verb} the moves?",
        ReasonForm,
        lambda origin, body: command(origin, moves["id"], body),
        unchanged=Unchanged(lambda: moves["id"], "A later replan has proposed these moves instead. Check them first."),
        button=verb,
        done=done,
        back=url("schedule"),
        template="plan/decide_moves",
        moves=moves,
        stale=stale_moves(moves["row"], timezone.now()),
    )


@page(APPROVE, FORM)
def approve(request: HttpRequest) -> HttpResponse:
    return _decide(request, commands.approve_moves, "Approve", "The moves are made.")


@page(APPROVE, FORM)
def reject(request: HttpRequest) -> HttpResponse:
    return _decide(request, commands.reject_moves, "Reject", "The moves are rejected.")
