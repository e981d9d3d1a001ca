"""Plays a schedule day by day, and scores it."""

from math import ceil, inf, log1p

from ..kernels import Ints, inner
from . import arrays as at
from .arrays import Playback, ShopArrays

# Work that is this far from done when its order is due strains half as much as work that is hopeless.
NEAR_MISS_SECONDS = 3600.0
STRAIN_OF_DAYS = 0.25
ROUNDING = 1e-7


@inner
def play(shop: ShopArrays, rows: Ints, size: int, out: Playback) -> None:
    """The day after the last one has no end, so that every schedule is played out."""
    machines, days = shop.worked_by.shape
    _rewind(shop, rows, size, out)
    stints = arrived = due_claims = 0
    for day in range(days + 1):
        while arrived < len(shop.incoming) and shop.incoming[arrived, 0] <= day:
            out.on_hand[shop.incoming[arrived, 1]] += shop.incoming[arrived, 2]
            arrived += 1
        busy = False
        for machine in range(machines):
            stints = _work_a_day(shop, rows, out, machine, day, stints)
            busy |= out.row_at[machine] != at.NO_ROW
        if not busy:
            break
        while due_claims < len(shop.claims):
            claim = shop.claims_by_due[due_claims]
            part, order = shop.claims[claim, at.CLAIM_PART], shop.claims[claim, at.ORDER]
            if shop.due[order] > day:
                break
            missing = min(shop.claims[claim, at.QUANTITY], shop.claims[claim, at.TOTAL] - out.made[part])
            if missing > 0 and shop.due[order] == day:
                out.missed_by[order] += missing * shop.part_seconds[part]
            due_claims += 1
    out.stints[stints, 0] = at.NO_ROW
    _add_up(shop, rows, size, out)


@inner
def _rewind(shop: ShopArrays, rows: Ints, size: int, out: Playback) -> None:
    for entry in range(at.SCORES):
        out.score[entry] = 0.0
    for order in range(len(shop.due)):
        out.ends[order], out.missed_by[order] = at.NO_DAY, 0.0
    for part in range(len(out.made)):
        out.made[part], out.next_claim[part] = 0, shop.first_claim[part]
    for stock in range(len(shop.on_hand)):
        out.on_hand[stock] = shop.on_hand[stock]
    for machine in range(len(out.clock)):
        out.row_at[machine], out.clock[machine], out.pieces_done[machine] = at.NO_ROW, 0.0, -1
        for material in range(len(out.visited)):
            out.visited[material, machine] = 0
    for row in range(size - 1, -1, -1):
        out.next_row[row] = out.row_at[rows[row, at.MACHINE]]
        out.row_at[rows[row, at.MACHINE]] = row


@inner
def _work_a_day(shop: ShopArrays, rows: Ints, out: Playback, machine: int, day: int, stints: int) -> int:
    """Gives the new number of stints. While a row is under way, the clock stays at the end of its setting up."""
    closes = shop.worked_by[machine, day] if day < shop.worked_by.shape[1] else inf
    while out.row_at[machine] != at.NO_ROW:
        row = out.row_at[machine]
        layout, count = rows[row, at.LAYOUT], rows[row, at.COUNT]
        if out.pieces_done[machine] < 0 and not _begin(shop, rows, out, row, day, closes):
            break
        book, seconds = int(shop.terms[layout, machine, at.BOOK]), shop.terms[layout, machine, at.BOOK_SECONDS]
        ends = out.clock[machine] + ceil((count + book - 1) // book * seconds - ROUNDING)
        done = count
        if ends > closes:
            left = closes - out.clock[machine]
            done = min(count - 1, book * int(left / seconds + ROUNDING)) if left > 0 else 0
        pieces = done - out.pieces_done[machine]
        if pieces > 0 and shop.layouts[layout, at.MATERIAL] != at.APPROVED:
            out.stints[stints, 0], out.stints[stints, 1], out.stints[stints, 2] = row, day, pieces
            stints += 1
            _hand_out(shop, out, layout, pieces, day)
        out.pieces_done[machine] = done
        if done < count:
            break
        out.row_at[machine], out.clock[machine], out.pieces_done[machine] = out.next_row[row], ends, -1
    return stints


@inner
def _begin(shop: ShopArrays, rows: Ints, out: Playback, row: int, day: int, closes: float) -> bool:
    """False if the row cannot start on this day."""
    layout, count, machine = rows[row, at.LAYOUT], rows[row, at.COUNT], rows[row, at.MACHINE]
    start = max(out.clock[machine], shop.layouts[layout, at.NOT_BEFORE])
    if start >= closes:
        return False
    urgency = at.NEVER
    if shop.layouts[layout, at.MATERIAL] == at.APPROVED:
        urgency = _serve_marks(shop, out, layout, machine, day, start)
    else:
        stock = shop.layouts[layout, at.STOCK]
        if out.on_hand[stock] < count and closes < inf:
            out.clock[machine] = closes
            return False
        out.on_hand[stock] -= count
        for entry in range(shop.layouts[layout, at.FIRST], shop.layouts[layout, at.LAST]):
            part = shop.contents[entry, 0]
            if out.next_claim[part] < shop.first_claim[part + 1]:
                urgency = min(urgency, shop.claims[out.next_claim[part], at.TARGET])
        book = int(shop.terms[layout, machine, at.BOOK])
        out.score[at.COST] += (
            shop.terms[layout, machine, at.SETUP_COST]
            + shop.terms[layout, machine, at.BOOK_COST] * ((count + book - 1) // book)
            + shop.terms[layout, machine, at.PIECE_COST] * count
        )
    rows[row, at.URGENCY], rows[row, at.FIRST_DAY] = urgency, day
    out.clock[machine], out.pieces_done[machine] = start + shop.terms[layout, machine, at.SETUP_SECONDS], 0
    return True


@inner
def _serve_marks(shop: ShopArrays, out: Playback, layout: int, machine: int, day: int, start: float) -> int:
    """Ends an approved setup's shares, and gives the earliest day on which one of them is due."""
    days, earliest = shop.worked_by.shape[1], at.NEVER
    for entry in range(shop.layouts[layout, at.FIRST], shop.layouts[layout, at.LAST]):
        order, served, last_day = shop.contents[entry, 0], start + shop.contents[entry, 1], day
        while last_day < days and shop.worked_by[machine, last_day] < served:
            last_day += 1
        due = shop.due[order]
        if 0 <= due < last_day:
            out.missed_by[order] = max(out.missed_by[order], served - shop.worked_by[machine, due])
        out.ends[order], earliest = max(out.ends[order], last_day), min(earliest, due)
    return earliest


@inner
def _hand_out(shop: ShopArrays, out: Playback, layout: int, pieces: int, day: int) -> None:
    for entry in range(shop.layouts[layout, at.FIRST], shop.layouts[layout, at.LAST]):
        part = shop.contents[entry, 0]
        out.made[part] += pieces * shop.contents[entry, 1]
        claim = out.next_claim[part]
        while claim < shop.first_claim[part + 1] and shop.claims[claim, at.TOTAL] <= out.made[part]:
            order = shop.claims[claim, at.ORDER]
            out.ends[order] = max(out.ends[order], day)
            claim += 1
        out.next_claim[part] = claim


@inner
def _add_up(shop: ShopArrays, rows: Ints, size: int, out: Playback) -> None:
    score = out.score
    for order in range(len(shop.due)):
        days_late = out.ends[order] - shop.due[order]
        if days_late > 0:
            missed_by = out.missed_by[order]
            score[at.LATE_ORDERS] += 1
            score[at.DAYS_LATE] += days_late
            score[at.STRAIN] += 1 + missed_by / (missed_by + NEAR_MISS_SECONDS) + STRAIN_OF_DAYS * log1p(days_late)
    # The sum, over every second of work, of the time until it is done. It is least when work goes to the machines
    # that are fast and free.
    for machine in range(len(out.clock)):
        worked = out.clock[machine]
        score[at.LOAD] += worked * (shop.opens_in[machine] + shop.stretch[machine] * worked / 2)
    for row in range(shop.frozen, size):
        score[at.LOAD] += at.LOAD_OF_A_SETUP
        material, machine = shop.layouts[rows[row, at.LAYOUT], at.MATERIAL], rows[row, at.MACHINE]
        if material != at.APPROVED and not out.visited[material, machine]:
            out.visited[material, machine] = 1
            score[at.LOAD] += at.LOAD_OF_ANOTHER_MACHINE
        score[at.DISORDER] += rows[row, at.URGENCY] * (size - row)
