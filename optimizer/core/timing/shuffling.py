"""Anneals a schedule: moves setups between turns and machines, splits them and joins them. The patterns stay."""

from math import exp, log
from typing import NamedTuple

from ..chance import below, uniform
from ..kernels import Floats, Ints, inner, kernel
from . import arrays as at
from .arrays import Playback, ShopArrays
from .playing import play

NEARBY_ROWS = 8
TIE = 1e-11


class MoveOdds(NamedTuple):
    """Small moves repair a schedule, and large ones get it out of a rut."""

    # One draw chooses the kind of move: the first of these that it lies below, or else gathering an order's setups.
    to_any_turn: float = 0.3
    to_its_due_date: float = 0.4
    swap: float = 0.55
    split: float = 0.65
    pass_to_twin: float = 0.95

    nearby: float = 0.5  # the other turn is within NEARBY_ROWS
    same_machine: float = 0.3
    few_pieces: float = 0.6  # against all but a few
    part_of_a_run: float = 0.6  # is passed to a twin, against all of it


ODDS = MoveOdds()


class Shuffle(NamedTuple):
    """Room for a search. The three schedules have the same number of rows, of which some are spare."""

    best: Ints
    current: Ints
    trial: Ints
    best_score: Floats
    marked: Ints  # by part
    rng: Ints


class Heat(NamedTuple):
    """Temperatures are in late orders, and so is `cost_weight` for one unit of money. Without heat, only gains count.

    The search ends early once it has no more lateness and cost than `enough`, which is a score.
    """

    first: float
    last: float
    cost_weight: float
    enough: Floats


@kernel
def shuffle(shop: ShopArrays, room: Shuffle, size: int, moves: int, heat: Heat, out: Playback) -> int:
    """Improves the schedule in `room.best`, leaves its playback in `out`, and gives its new size."""
    current, trial, best_size = room.current, room.trial, size
    play(shop, room.best, size, out)
    _copy_rows(room.best, current, size)
    _copy_score(out.score, room.best_score)
    energy = out.score[at.STRAIN] + heat.cost_weight * out.score[at.COST]
    for move in range(moves):
        if size == shop.frozen or not _beats(heat.enough, room.best_score, at.COST):
            break
        _copy_rows(current, trial, size)
        trial_size = _change(shop, room, trial, size)
        if trial_size < 0:
            continue
        play(shop, trial, trial_size, out)
        trial_energy = out.score[at.STRAIN] + heat.cost_weight * out.score[at.COST]
        taken = _beats(out.score, room.best_score, at.DISORDER)
        if taken:
            _copy_rows(trial, room.best, trial_size)
            _copy_score(out.score, room.best_score)
            best_size = trial_size
        elif heat.first > 0:
            temperature = heat.first * exp(log(heat.last / heat.first) * move / moves)
            taken = trial_energy <= energy - temperature * log(uniform(room.rng))
        if taken:
            current, trial, size, energy = trial, current, trial_size, trial_energy
    if moves > 0:
        play(shop, room.best, best_size, out)
    return best_size


@inner
def _beats(score: Floats, other: Floats, last_entry: int) -> bool:
    for entry in range(last_entry + 1):
        if abs(score[entry] - other[entry]) > TIE * abs(other[entry]):
            return score[entry] < other[entry]
    return False


@inner
def _copy_rows(source: Ints, target: Ints, size: int) -> None:
    for row in range(size):
        for column in range(at.ROW_COLUMNS):
            target[row, column] = source[row, column]


@inner
def _copy_score(source: Floats, target: Floats) -> None:
    for entry in range(at.SCORES):
        target[entry] = source[entry]


@inner
def _change(shop: ShopArrays, room: Shuffle, rows: Ints, size: int) -> int:
    """Makes one random move. Gives the new size, or -1 if the move is not possible."""
    rng = room.rng
    row = shop.frozen + below(rng, size - shop.frozen)
    if not _is_movable(shop, rows, row):
        return -1
    place = shop.frozen + below(rng, size - shop.frozen)
    if uniform(rng) < ODDS.nearby:
        place = min(size - 1, max(shop.frozen, row - NEARBY_ROWS + below(rng, 2 * NEARBY_ROWS + 1)))
    machine = below(rng, len(shop.worked_by))
    if uniform(rng) < ODDS.same_machine or not _can_cut(shop, rows, row, machine):
        machine = rows[row, at.MACHINE]

    kind = uniform(rng)
    if kind < ODDS.to_any_turn:
        rows[row, at.MACHINE] = machine
        _move_row(rows, row, place)
        return size
    if kind < ODDS.to_its_due_date:
        rows[row, at.MACHINE] = machine
        _move_row(rows, row, _place_by_urgency(shop, rows, size, row))
        return size
    if kind < ODDS.swap:
        return size if _swap(shop, rows, row, place) else -1
    if kind < ODDS.split:
        return _split(rows, size, row, place, machine, rng)
    if kind < ODDS.pass_to_twin:
        return _pass_to_twin(shop, rows, size, row, rng)
    _gather_order(shop, room, rows, size, row, place)
    return size


@inner
def _is_movable(shop: ShopArrays, rows: Ints, row: int) -> bool:
    material = shop.layouts[rows[row, at.LAYOUT], at.MATERIAL]
    return material != at.APPROVED and shop.movable[material] != 0


@inner
def _can_cut(shop: ShopArrays, rows: Ints, row: int, machine: int) -> bool:
    return shop.terms[rows[row, at.LAYOUT], machine, at.BOOK] > 0


@inner
def _move_row(rows: Ints, row: int, place: int) -> None:
    step = 1 if place > row else -1
    for column in range(at.ROW_COLUMNS):
        moved, gap = rows[row, column], row
        while gap != place:
            rows[gap, column] = rows[gap + step, column]
            gap += step
        rows[place, column] = moved


@inner
def _place_by_urgency(shop: ShopArrays, rows: Ints, size: int, row: int) -> int:
    for other in range(shop.frozen, size):
        if rows[other, at.URGENCY] > rows[row, at.URGENCY]:
            return other if other < row else other - 1
    return size - 1


@inner
def _swap(shop: ShopArrays, rows: Ints, row: int, other: int) -> bool:
    """Each takes the other's turn and machine."""
    machine, other_machine = rows[row, at.MACHINE], rows[other, at.MACHINE]
    if row == other or not _is_movable(shop, rows, other):
        return False
    if not (_can_cut(shop, rows, row, other_machine) and _can_cut(shop, rows, other, machine)):
        return False
    rows[row, at.LAYOUT], rows[other, at.LAYOUT] = rows[other, at.LAYOUT], rows[row, at.LAYOUT]
    rows[row, at.COUNT], rows[other, at.COUNT] = rows[other, at.COUNT], rows[row, at.COUNT]
    return True


@inner
def _some_of(count: int, rng: Ints) -> int:
    """From 1 to count - 1. A few, and all but a few, are likelier than the numbers between."""
    few = min(count - 1, int(exp(uniform(rng) * log(count))))
    return few if uniform(rng) < ODDS.few_pieces else count - few


@inner
def _split(rows: Ints, size: int, row: int, place: int, machine: int, rng: Ints) -> int:
    if rows[row, at.COUNT] < 2 or size == len(rows):
        return -1
    pieces = _some_of(rows[row, at.COUNT], rng)
    rows[row, at.COUNT] -= pieces
    rows[size, at.LAYOUT], rows[size, at.COUNT], rows[size, at.MACHINE] = rows[row, at.LAYOUT], pieces, machine
    _move_row(rows, size, place + below(rng, 2))
    return size + 1


@inner
def _pass_to_twin(shop: ShopArrays, rows: Ints, size: int, row: int, rng: Ints) -> int:
    """Gives some or all of the row's pieces to another row of the same layout."""
    twin, twins = -1, 0
    for other in range(shop.frozen, size):
        if other != row and rows[other, at.LAYOUT] == rows[row, at.LAYOUT]:
            twins += 1
            if below(rng, twins) == 0:
                twin = other
    if twin < 0:
        return -1
    pieces = rows[row, at.COUNT]
    if pieces > 1 and uniform(rng) < ODDS.part_of_a_run:
        pieces = _some_of(pieces, rng)
    rows[twin, at.COUNT] += pieces
    rows[row, at.COUNT] -= pieces
    if rows[row, at.COUNT] > 0:
        return size
    _move_row(rows, row, size - 1)
    return size - 1


@inner
def _gather_order(shop: ShopArrays, room: Shuffle, rows: Ints, size: int, row: int, place: int) -> None:
    """Takes an order that has a part on the row, and brings all its rows on that side of the place to the place.

    One row alone seldom saves an order or gives it up.
    """
    layout = rows[row, at.LAYOUT]
    first, last = shop.layouts[layout, at.FIRST], shop.layouts[layout, at.LAST]
    part = shop.contents[first + below(room.rng, last - first), 0]
    claims = shop.first_claim[part + 1] - shop.first_claim[part]
    if claims == 0:
        return
    order = shop.claims[shop.first_claim[part] + below(room.rng, claims), at.ORDER]
    for part in range(len(room.marked)):
        room.marked[part] = 0
    for claim in range(len(shop.claims)):
        if shop.claims[claim, at.ORDER] == order:
            room.marked[shop.claims[claim, at.CLAIM_PART]] = 1
    step, other = 1 if place < row else -1, place
    while shop.frozen <= other < size:
        if _is_movable(shop, rows, other) and _holds_marked(shop, room, rows[other, at.LAYOUT]):
            _move_row(rows, other, place)
            place += step
        other += step


@inner
def _holds_marked(shop: ShopArrays, room: Shuffle, layout: int) -> bool:
    held = 0
    for entry in range(shop.layouts[layout, at.FIRST], shop.layouts[layout, at.LAST]):
        held += room.marked[shop.contents[entry, 0]]
    return held > 0
