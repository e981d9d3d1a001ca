"""For a plan that lacks stock: the patterns that would cut its short parts, once the stock is bought."""

from typing import Any

import msgspec
from django.http import HttpRequest
from msgspec.structs import asdict

from backoffice.display.drawings import pattern_cards
from backoffice.kit.paging import paged
from eventlog import exactjson
from optimizer.core import Problem, Solution
from planning.events.plans import Offer
from planning.floor.printing import printed_offer
from planning.models import Alternative, OrderPart, Plan
from printouts.wording import counted

PATTERNS_PER_PAGE = 50


def if_bought(request: HttpRequest, plan: Plan) -> dict[str, Any] | None:
    """None once no short part is open any more."""
    if not plan.to_buy or plan.basis.if_bought is None:
        return None
    offer = msgspec.convert(plan.basis.if_bought, Offer)
    if not OrderPart.objects.filter(pk__in={one.order_part for one in offer.allocations}, open__gt=0).exists():
        return None
    # It is drawn as an alternative would be, but is none of the plan's.
    layout = Alternative(plan=plan, **asdict(offer) | {"allocations": exactjson.plain(offer.allocations)})
    solution = Solution.from_dict(offer.solution)
    printed = printed_offer(plan, layout, Problem.from_dict(plan.problem), solution)
    pages = paged(request, range(len(solution.patterns)), "if-bought-page", PATTERNS_PER_PAGE)
    return {
        "cost": offer.cost,
        "parts": counted(sum(one.quantity for one in offer.allocations), "short part"),
        "pieces": counted(sum(offer.stock_used.values()), printed.noun),
        "pages": pages,
        "cards": pattern_cards(printed, pages),
    }
