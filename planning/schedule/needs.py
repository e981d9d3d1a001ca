"""With which piece of a setup each order has its share, since that is when the order ends."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Mapping
from datetime import date, datetime, time, timedelta
from typing import NamedTuple

from django.utils import timezone

from eventlog import exactjson, rows

# What an order part has planned beyond its quantity only fills its tolerance, and is counted to its last setups.
_CLAIMS = """
    SELECT setup.id, setup.plan_id, setup.pattern, (SELECT due FROM planning_order WHERE key = share.order_id),
        share.order_part_id, share.part, share.planned,
        CASE WHEN excess <= 0 THEN 0 ELSE greatest(0, least(share.planned, excess - (
            SELECT coalesce(sum(other.planned), 0)::bigint
            FROM planning_allocation AS other JOIN planning_setup AS later ON later.id = other.setup_id
            WHERE other.order_id = share.order_id AND other.order_part_id = share.order_part_id
                AND (later.starts_at, later.id) > (setup.starts_at, setup.id)
        ))) END
    FROM planning_setup AS setup JOIN planning_allocation AS share ON share.setup_id = setup.id, LATERAL (
        SELECT planned - greatest(0, quantity - cut) * wanted::int AS excess FROM planning_orderpart
        WHERE id = share.order_part_id OFFSET 0
    ) AS order_part
    WHERE setup.id = ANY(%s) AND share.planned > 0
"""
_PARTS_ON_PATTERNS = """
    SELECT plan.id, number - 1, jsonb_path_query_array(pattern, '$.placements[*].part')
    FROM planning_plan AS plan, jsonb_array_elements(
        (SELECT solution -> 'patterns' FROM planning_alternative WHERE id = plan.id || '/' || plan.alternative)
    ) WITH ORDINALITY AS patterns(pattern, number)
    WHERE plan.id = ANY(ARRAY(SELECT plan_id FROM planning_setup WHERE id = ANY(%s)))
"""


class Claim(NamedTuple):
    """What a setup has still to cut for one order part: what it `needs`, and `spare` ones within its tolerance."""

    due: date
    order_part: str
    part: str
    needed: int
    spare: int = 0


class Need(NamedTuple):
    """An order has its share of a setup with this `piece`, counted from 1 among those that are left."""

    order: str
    due: date
    piece: int


class SetupContents(NamedTuple):
    """The parts on one piece of a setup, and who waits for them."""

    per_piece: Counter[str]
    claims: list[Claim]


def order_of(order_part: str) -> str:
    return order_part.rpartition("#")[0]


def deadline(due: date) -> datetime:
    """A due date lasts until local midnight."""
    day = min(due, date.max - timedelta(days=2)) + timedelta(days=1)
    return datetime.combine(day, time(), timezone.get_default_timezone())


def needs_of(per_piece: Mapping[str, int], claims: Iterable[Claim]) -> list[Need]:
    """Parts go to the earliest orders as they come off the machine."""
    taken: Counter[str] = Counter()
    last_piece: dict[tuple[str, date], int] = {}
    for claim in sorted(claims):
        if claim.needed:
            taken[claim.part] += claim.needed
            copies, order = per_piece[claim.part], (order_of(claim.order_part), claim.due)
            last_piece[order] = max(last_piece.get(order, 0), (taken[claim.part] + copies - 1) // copies)
    return [Need(order, due, piece) for (order, due), piece in last_piece.items()]


def beyond(contents: SetupContents, pieces: int) -> dict[Claim, int]:
    """How many of each claim's parts the first so many pieces do not cut."""
    room = {part: copies * pieces for part, copies in contents.per_piece.items()}
    uncut = dict.fromkeys(contents.claims, 0)
    needed, spare = [(one, one.needed) for one in uncut], [(one, one.spare) for one in uncut]
    for claim, quantity in needed + spare:
        cut = min(quantity, room[claim.part])
        room[claim.part] -= cut
        uncut[claim] += quantity - cut
    return uncut


def contents_of(setups: Collection[int]) -> dict[int, SetupContents]:
    """For those of the setups that serve an order."""
    if not setups:
        return {}
    shares, patterns = rows.run([(_CLAIMS, [list(setups)]), (_PARTS_ON_PATTERNS, [list(setups)])])
    parts = {(plan, pattern): on_it for plan, pattern, on_it in patterns}
    claims, pattern_keys = defaultdict(list), {}
    for setup, plan, pattern, due, order_part, part, planned, spare in shares:
        claims[setup].append(Claim(due, order_part, part, planned - spare, spare))
        pattern_keys[setup] = (plan, pattern)
    return {
        setup: SetupContents(Counter(exactjson.loads(parts[key])), sorted(claims[setup]))
        for setup, key in pattern_keys.items()
    }


def stored_needs(setups: Collection[int]) -> dict[int, list[Need]]:
    contents = contents_of(setups)
    return {setup: needs_of(*contents[setup]) if setup in contents else [] for setup in setups}
