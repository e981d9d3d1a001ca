"""The plan page: everything that a planner weighs before deciding."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from operator import attrgetter
from typing import Any

from django.http import Http404, HttpRequest, HttpResponse

from backoffice.access.roles import APPROVE, PLAN, may
from backoffice.display.drawings import pattern_cards
from backoffice.display.if_bought import if_bought
from backoffice.display.revision import revision_of
from backoffice.display.trade_off import setups_of, trade_off
from backoffice.kit.pages import page, show
from backoffice.kit.paging import history, paged
from backoffice.links import url
from backoffice.views.outlook import outlook_of
from backoffice.views.searching import progress
from eventlog import records
from inventory.events import StockCommitted
from inventory.models import StockItem, StockMovement
from planning.floor.printing import printed_plan
from planning.models import Alternative, Moves, Order, Plan, Setup
from planning.proposals.freed import Freed
from planning.proposals.staleness import stale_cause
from planning.queries.cutting import cutting_of, parts_of
from planning.queries.figures import Selection, material_balance
from planning.queries.plans import balance_of
from planning.schedule.forecast import LateOrder, lateness
from printouts.steps import steps
from printouts.wording import counted, distance_from_bound

PATTERNS_PER_PAGE = 200
REVISE = (APPROVE, PLAN)


def alternative_of(request: HttpRequest, plan: Plan) -> Alternative:
    """The one that the address names, counted from 1 as on the page; otherwise the one that stands for the plan."""
    asked = request.GET.get("alternative")
    number = int(asked) - 1 if asked and asked.isdecimal() and len(asked) < 4 else None
    found = plan.alternatives.filter(number=number).first() if asked else plan.chosen
    if found is None:
        raise Http404(f"{plan} has no such alternative" if asked else f"{plan} is {plan.status} and has no patterns")
    return found


@page("planning.view_plan")
def plan(request: HttpRequest, number: int) -> HttpResponse:
    row = records.get(Plan, number)
    context: dict[str, Any] = {
        "plan": row,
        "history": history(request, f"plan/{number}"),
        "if_bought": if_bought(request, row),
    }
    if row.alternative is None:
        context |= {"progress": progress([row]).get(number), "live": url("progress", first=number, last=number)}
    else:
        context |= _solved(request, row, alternative_of(request, row))
    context["revision"] = revision = revision_of(row, context.get("shown"))
    context["may_revise"] = row.status == Plan.Status.PROPOSED and not revision["under_way"] and may(request, REVISE)
    context["ticked"] = _ticked(request, revision["chosen"])
    return show(request, "plan/page", f"{row}: {row.material_id}", **context)


def _ticked(request: HttpRequest, chosen: list[int]) -> list[int]:
    """The ticks of a form that was refused, or else the patterns that a planner chose before."""
    if "keep" not in request.GET:
        return chosen
    return [int(tick) for tick in request.GET["keep"].split(",") if tick.isdecimal() and len(tick) < 18]


def _solved(request: HttpRequest, plan: Plan, shown: Alternative) -> dict[str, Any]:
    printout = printed_plan(plan, shown)
    problem, solution = printout.problem, printout.solution
    alternatives = list(plan.alternatives.defer("solution", "allocations"))
    stands = shown.number == plan.alternative
    setups = list(plan.setups.order_by("starts_at", "pk")) if stands else []
    outlook = outlook_of(plan, shown) if plan.status == Plan.Status.PROPOSED else {}
    late = outlook.get("late_by_number", {})
    cheaper = min((one for one in alternatives if one.cost < shown.cost), key=attrgetter("cost"), default=None)
    replaced = list(Setup.objects.filter(pk__in=plan.replaces).order_by("pk"))
    pages = paged(request, range(len(solution.patterns)), "patterns", PATTERNS_PER_PAGE)
    return {
        "shown": shown,
        "stands": stands,
        "query": "" if stands else f"?alternative={shown.number + 1}",
        "stale": stale_cause(plan, alternative=shown.number),
        "problem": problem,
        "bound": distance_from_bound(problem, solution),
        "above_bound": solution.bound != solution.cost,
        "cheaper": cheaper,
        "cheaper_is_later": cheaper and late and _lateness(late[cheaper.number]) > _lateness(late[shown.number]),
        "outlook": outlook,
        "has_moves": bool(outlook.get("late")) and _has_moves(plan),
        "setup_count": len(setups) or setups_of(shown),
        "pieces": counted(sum(shown.stock_used.values()), printout.noun),
        "parts_cut": solution.parts_cut.total(),
        "alternatives": [
            (one, setups_of(one), sum(one.stock_used.values()), late.get(one.number), one.cost - plan.cost)
            for one in alternatives
        ],
        "chart": trade_off(alternatives, late) if len(alternatives) > 1 else None,
        "cutting": cutting_of(plan, shown, problem, solution, parts_of(shown)),
        "stock": _stock(plan, shown, replaced, printout.captions.pools),
        "orders": _orders(shown),
        "replacement": _replacement(plan, shown, replaced) if replaced else None,
        "planned": balance_of(plan, problem, solution, stands),
        "actual": next(iter(material_balance(Selection(plan=plan.id))), None) if setups else None,
        "setups_done": sum(setup.status == Setup.Status.DONE for setup in setups),
        "pages": pages,
        "cards": _with_setups(pattern_cards(printout, pages), setups, shown),
    }


def _has_moves(plan: Plan) -> bool:
    return Moves.objects.filter(status=Moves.Status.PROPOSED, plans__contains=[{"plan": plan.id}]).exists()


def _lateness(late: list[LateOrder]) -> tuple[int, int]:
    return lateness({one.order: one for one in late})


def _with_setups(cards: list[dict[str, Any]], setups: list[Setup], shown: Alternative) -> list[dict[str, Any]]:
    """Each pattern with its approved setups, and with those that were planned for it."""
    approved, planned = defaultdict(list), defaultdict(list)
    for setup in setups:
        approved[setup.pattern + 1].append(setup)
    for one in shown.setups:
        planned[one["pattern"] + 1].append(one)
    return [card | {"setups": approved[card["number"]], "planned": planned[card["number"]]} for card in cards]


def _stock(
    plan: Plan, shown: Alternative, replaced: list[Setup], pools: Mapping[str, Sequence[str]]
) -> list[dict[str, Any]]:
    """On hand before and after: as it would be now for a proposal, and as it was for an approved plan."""
    items = StockItem.objects.in_bulk([*shown.stock_used, *(sku for pool in pools.values() for sku in pool)])
    before: dict[str, int] = {}
    if plan.status == Plan.Status.PROPOSED:
        lenders = Setup.objects.in_bulk([loan.setup for loan in plan.loans])
        freed = Freed.by(replaced, ()).stock + Freed.lent(plan.loans, lenders)
        before = {sku: item.on_hand + freed[sku] for sku, item in items.items()}
    elif plan.approved_at and shown.number == plan.alternative:
        # The ledgers have an index by item and time, and none by plan.
        at_approval = StockMovement.objects.filter(item__in=list(items), created_at=plan.approved_at)
        taken = at_approval.filter(plan=plan.id, kind=StockCommitted.type)
        before = dict.fromkeys(items, 0) | {line.item_id: line.on_hand + line.committed_change for line in taken}
    if before:
        before |= {sku: sum(before[one] for one in {sku, *pool}) for sku, pool in pools.items()}
    return [
        {
            "skus": pools.get(sku, [sku]),
            "item": items[sku],
            "used": used,
            "before": before.get(sku),
            "awaited": used - before.get(sku, used),
            "after": before[sku] - used if sku in before else None,
        }
        for sku, used in sorted(shown.stock_used.items())
    ]


def _orders(shown: Alternative) -> list[tuple[str, Any, int]]:
    parts: Counter[str] = Counter()
    for allocation in shown.allocations:
        parts[allocation["order"]] += allocation["quantity"]
    orders = Order.objects.filter(pk__in=parts).order_by("due", "pk").values_list("pk", "due")
    return [(key, due, parts[key]) for key, due in orders]


def _replacement(plan: Plan, shown: Alternative, replaced: list[Setup]) -> dict[str, Any]:
    saving = plan.saving + plan.cost - shown.cost
    return {
        "setups": [setup.id for setup in replaced],
        "plans": sorted({setup.plan_id for setup in replaced}),
        "pieces": sum(setup.count - setup.count_done for setup in replaced),
        "cost": sum(setup.piece_cost * (setup.count - setup.count_done) + setup.setup_cost for setup in replaced),
        "new_pieces": sum(shown.stock_used.values()),
        "saving": saving,
        # The saving also counts the stock that this plan leaves to buy, which its cost does not.
        "as_it_stands": None if plan.to_buy else shown.cost + saving,
    }


@page("planning.view_plan")
def pattern(request: HttpRequest, number: int, position: int) -> HttpResponse:
    """One pattern, large, with its cuts in order. `position` counts from 1, as on paper."""
    row = records.get(Plan, number)
    printout = printed_plan(row, alternative_of(request, row))
    if not 1 <= position <= len(printout.solution.patterns):
        raise Http404(f"{row} has no pattern {position}")
    return show(
        request,
        "plan/pattern",
        f"{row}, pattern {position}",
        plan=row,
        card=pattern_cards(printout, [position - 1])[0],
        steps=steps(printout, printout.solution.patterns[position - 1]),
        back=url(
            "plan", number, alternative=request.GET.get("alternative"), patterns=(position - 1) // PATTERNS_PER_PAGE + 1
        ),
        more=position < len(printout.solution.patterns),
    )
