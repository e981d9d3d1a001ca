"""Shares the parts of a run out to the orders that wait for them."""

from collections import Counter
from collections.abc import Mapping
from datetime import date
from typing import NamedTuple

from eventlog import rows
from planning.events.orders import Share
from planning.models import Setup

# A setup of a common part serves hundreds of orders, so their rows are not loaded whole.
_CLAIMS = """
    SELECT (SELECT due FROM planning_order WHERE key = order_id), order_part_id, part, planned, (
        SELECT greatest(0, least(share.planned, planned - greatest(0, quantity - cut) * wanted::int))
        FROM planning_orderpart WHERE id = order_part_id
    ) FROM planning_allocation AS share WHERE setup_id = %s AND planned > 0
"""


class _Claim(NamedTuple):
    """What a setup has still to cut for one order part. `spare` of these only fill the customer's tolerance."""

    due: date
    order_part: str
    part: str
    planned: int
    spare: int


class Booking(NamedTuple):
    delivered: list[Share]
    reopened: list[Share]
    surplus: dict[str, int]


def book(
    setup: Setup, per_piece: Mapping[str, int], count: int, spoiled: Mapping[str, int], charged: Mapping[str, int]
) -> Booking:
    """Good parts go to the earliest orders. Whatever the rest of the setup can then no longer cover is reopened.

    Every order gets its quantity before any gets its tolerance, so a spoiled part costs a spare one first.
    `charged` counts, by order part, those of the spoiled parts that were labelled for it. It bears that loss itself.
    """
    good = {part: copies * count - spoiled.get(part, 0) for part, copies in per_piece.items()}
    to_come = {part: copies * (setup.count_left - count) for part, copies in per_piece.items()}
    claims = sorted(map(_Claim._make, rows.fetch(_CLAIMS, setup.id)))
    delivered = dict.fromkeys(claims, 0)
    reopened = _losses(claims, {part: good[part] + to_come[part] for part in per_piece}, charged)
    needed = [(one, one.planned - max(one.spare, reopened[one])) for one in claims]
    spare = [(one, one.spare - reopened[one]) for one in claims if one.spare > reopened[one]]
    for claim, quantity in needed + spare:
        now = min(quantity, good[claim.part])
        later = min(quantity - now, to_come[claim.part])
        good[claim.part] -= now
        to_come[claim.part] -= later
        delivered[claim] += now
        reopened[claim] += quantity - now - later

    def shares(quantities: Mapping[_Claim, int]) -> list[Share]:
        return [Share(setup.id, one.order_part, one.part, quantity) for one, quantity in quantities.items() if quantity]

    return Booking(shares(delivered), shares(reopened), {part: left for part, left in good.items() if left})


def _losses(claims: list[_Claim], supply: Mapping[str, int], charged: Mapping[str, int]) -> dict[_Claim, int]:
    """What each charged order goes without. A surplus part takes the place of a spoiled one, where there is one."""
    short = Counter({part: -parts for part, parts in supply.items()})
    for claim in claims:
        short[claim.part] += claim.planned
    losses = {}
    for claim in claims:
        losses[claim] = max(0, min(charged.get(claim.order_part, 0), claim.planned, short[claim.part]))
        short[claim.part] -= losses[claim]
    return losses
