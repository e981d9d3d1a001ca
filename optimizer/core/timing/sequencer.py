"""Scores and improves schedules, through the kernels."""

from dataclasses import dataclass
from functools import cached_property
from math import inf

import numpy as np

from ..budget import Budget
from ..chance import new_rng
from ..kernels import Floats, Ints, compiling
from . import arrays as at
from .arrays import Playback
from .register import Register
from .shuffling import Heat, Shuffle, shuffle

# About how many entries of rows, claims and orders the kernel plays in a step, which is roughly a millisecond.
ENTRIES_IN_A_STEP = 60_000
ENTRIES_FOR_A_ROW, ENTRIES_FOR_A_MOVE = 4, 20
# Room for splits, beyond half as many rows again.
SPARE_ROWS, SPARE_ROWS_FOR_A_MACHINE = 8, 4
MOST_STEPS_AT_ONCE = 150
# In late orders. A warm search gives up an order to save two, and a cool one only repairs.
WARM, COOL, COLD = 0.5, 0.05, 0.004
WEIGHT_OF_A_SETUP = 0.04
# With fewer moves than this for each row, heat would only undo a good start.
MOVES_FOR_HEAT = 15
NEVER_ENOUGH = np.full(at.SCORES, -inf)


@dataclass(frozen=True)
class Lineup:
    """A schedule that has been played: its rows, and the `score`, `ends` and `stints` of its playback."""

    rows: Ints
    score: Floats
    ends: Ints
    stints: Ints

    @property
    def lateness(self) -> tuple[int, int]:
        return int(self.score[at.LATE_ORDERS]), int(self.score[at.DAYS_LATE])

    @cached_property
    def merit(self) -> tuple[int, int, float]:
        """Less is better. The cost is rounded, since the same sum in another order differs in its last digits."""
        return *self.lateness, float(f"{self.score[at.COST]:.11g}")

    @property
    def rank(self) -> tuple[float, ...]:
        return *self.merit, self.score[at.LOAD]


class Sequencer:
    def __init__(self, register: Register, seed: int) -> None:
        self.register = register
        self._rng = new_rng(seed)
        setup_cost = max(tooling.problem.setup_cost for one in register.materials for tooling in one.toolings.values())
        self._cost_weight = WEIGHT_OF_A_SETUP / float(setup_cost or 1)

    def played(self, rows: Ints) -> Lineup:
        return self._shuffled(rows, 0, Heat(0.0, 0.0, 0.0, NEVER_ENOUGH))

    def annealed(
        self, lineup: Lineup, moves: int, heat: float, budget: Budget, enough: Floats, *, may_split: bool = True
    ) -> Lineup:
        """Never worse than it was. Without `heat` it takes only gains. It may stop once it is as good as `enough`."""
        entries = ENTRIES_FOR_A_ROW * len(lineup.rows) + len(self.register.arrays.claims) + len(lineup.ends)
        moves_in_a_step = max(1, ENTRIES_IN_A_STEP // (entries + ENTRIES_FOR_A_MOVE))
        while moves > 0 and not budget.spent:
            now = min(moves, MOST_STEPS_AT_ONCE * moves_in_a_step)
            first = heat if now >= MOVES_FOR_HEAT * len(lineup.rows) else 0.0
            lineup = self._shuffled(lineup.rows, now, Heat(first, COLD, self._cost_weight, enough), may_split)
            budget.tick(1 + now // moves_in_a_step)
            moves -= now
            if tuple(lineup.score[: at.LOAD]) <= tuple(enough[: at.LOAD]):
                break
        return lineup

    def _shuffled(self, rows: Ints, moves: int, heat: Heat, may_split: bool = False) -> Lineup:
        shop = self.register.arrays
        (machines, days), parts, orders = shop.worked_by.shape, len(shop.part_seconds), len(shop.due)
        room_for = len(rows)
        if may_split:
            room_for += len(rows) // 2 + SPARE_ROWS_FOR_A_MACHINE * machines + SPARE_ROWS
        best, current, trial = np.zeros((3, room_for, at.ROW_COLUMNS), np.int64)
        best[: len(rows)] = rows
        room = Shuffle(best, current, trial, np.zeros(at.SCORES), _whole(parts), self._rng)
        out = Playback(
            score=np.zeros(at.SCORES),
            ends=_whole(orders),
            stints=np.empty((room_for + machines * (days + 1) + 1, 3), np.int64),
            missed_by=np.zeros(orders),
            made=_whole(parts),
            next_claim=_whole(parts),
            on_hand=_whole(len(shop.on_hand)),
            next_row=_whole(room_for),
            visited=np.zeros((len(shop.movable), machines), np.int64),
            row_at=_whole(machines),
            clock=np.zeros(machines),
            pieces_done=_whole(machines),
        )
        if shuffle.signatures:  # type: ignore[attr-defined]
            size = shuffle(shop, room, len(rows), moves, heat, out)
        else:
            with compiling("shuffle"):
                size = shuffle(shop, room, len(rows), moves, heat, out)
        stints = out.stints[: np.argmax(out.stints[:, 0] == at.NO_ROW)]
        return Lineup(best[:size], out.score, out.ends, stints)


def _whole(size: int) -> Ints:
    return np.zeros(size, np.int64)
