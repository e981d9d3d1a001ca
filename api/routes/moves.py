"""The moves and splits that a replan proposes against lateness."""

from django.utils import timezone

from api import bodies
from api.operations import acting, listing, reading
from api.parameters import any_of, choice
from api.resources import Resource
from eventlog.records import REASON
from planning import commands
from planning.models import Moves
from planning.proposals.moves import in_words, stale_moves

ONE = "moves/{id}/"
MOVES = Resource(
    "Moves",
    lambda query: Moves.objects.all(),
    bodies.plain("Moves", lambda moves: {**in_words(moves), "stale": stale_moves(moves, timezone.now())}),
    [any_of("status", choice(Moves.Status.values))],
)

OPERATIONS = [
    listing("moves/", "listMoves", "List the replans' proposals of moves and splits", MOVES),
    reading(ONE, "getMoves", "Read a proposal of moves and splits", MOVES),
    acting(
        f"{ONE}approve/",
        "approveMoves",
        "Approve the plans that the moves count on, and take every step",
        MOVES,
        commands.approve_moves,
        REASON,
        role="planner",
    ),
    acting(f"{ONE}reject/", "rejectMoves", "Turn the moves down", MOVES, commands.reject_moves, REASON, role="planner"),
]
