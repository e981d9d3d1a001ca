"""The workshop and its schedule as the kernels see them.

A schedule is a table with a row for each setup. The rows of one machine are its queue, and the frozen ones come first.
An approved setup is a layout of its own, which holds no parts but marks the moments at which its orders are served.
"""

from typing import NamedTuple

from ..kernels import Floats, Ints

# A schedule's columns. Playing it fills in the last two: the earliest target that a row serves, and its first day.
LAYOUT, COUNT, MACHINE, URGENCY, FIRST_DAY = range(5)
ROW_COLUMNS = 5
# A layout's columns. Its parts or its marks are the entries of `contents` from FIRST up to LAST.
MATERIAL, STOCK, FIRST, LAST, NOT_BEFORE = range(5)
LAYOUT_COLUMNS = 5
APPROVED = -1  # in place of a material
# A layout's terms on one machine. A BOOK of 0 says that the machine cannot cut it.
BOOK, SETUP_SECONDS, BOOK_SECONDS, SETUP_COST, BOOK_COST, PIECE_COST = range(6)
TERMS = 6
# A claim is what one order needs of one part. TOTAL includes the claims that are served before it.
CLAIM_PART, ORDER, QUANTITY, TOTAL, TARGET = range(5)
# A score's entries, of which the first five are compared in turn. STRAIN is a smooth measure of the lateness.
LATE_ORDERS, DAYS_LATE, COST, LOAD, DISORDER, STRAIN = range(6)
SCORES = 6

# At equal cost, a run is split only if one machine would otherwise end about two hours after another, and a material
# is carried to a further machine only to gain about an hour.
LOAD_OF_A_SETUP = 7200.0**2 / 2
LOAD_OF_ANOTHER_MACHINE = 3600.0**2 / 4

NO_ROW = -1
NO_DAY = -(10**9)
NEVER = 10**7
PLENTY = 2**60


class ShopArrays(NamedTuple):
    worked_by: Floats  # by machine and day
    opens_in: Floats  # by machine: seconds of the wall clock until it first works
    stretch: Floats  # by machine: seconds of the wall clock for each working second
    layouts: Ints
    terms: Floats  # by layout and machine
    contents: Ints  # (part, copies), or (order, seconds)
    claims: Ints  # by part, and within a part in turn
    claims_by_due: Ints
    first_claim: Ints  # by part, with one more entry for the end
    part_seconds: Floats  # about what one copy takes to cut
    due: Ints  # by order
    on_hand: Ints  # by stock
    incoming: Ints  # (day, stock, pieces), earliest first
    movable: Ints  # by material
    frozen: int  # rows


class Playback(NamedTuple):
    """What playing a schedule leaves behind, and the room that it needs for that."""

    score: Floats
    ends: Ints  # by order
    stints: Ints  # (row, day, pieces), ended by NO_ROW
    missed_by: Floats  # by order: seconds of work that are left when it is due
    made: Ints  # by part
    next_claim: Ints  # by part
    on_hand: Ints  # by stock
    next_row: Ints  # by row: the next on its machine
    visited: Ints  # by material and machine
    row_at: Ints  # by machine
    clock: Floats  # by machine
    pieces_done: Ints  # by machine, of the row that it is at; negative until that has begun
