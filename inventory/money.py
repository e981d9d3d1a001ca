"""Arithmetic on money. Sums are exact, and only a share of an amount is ever rounded."""

from collections.abc import Iterable, Sequence
from decimal import Context, Decimal, localcontext

from eventlog.exactjson import trimmed

MONEY_STEP = Decimal("0.0001")
# Python's default of 28 digits would round the value of many dear pieces.
MONEY_CONTEXT = Context(prec=120)


def money(amount: Decimal) -> Decimal:
    return trimmed(amount.quantize(MONEY_STEP, context=MONEY_CONTEXT))


def sum_of(amounts: Iterable[Decimal]) -> Decimal:
    with localcontext(MONEY_CONTEXT):
        return sum(amounts, Decimal(0))


def scaled(amount: Decimal, part: Decimal | int, whole: Decimal | int) -> Decimal:
    with localcontext(MONEY_CONTEXT):
        return money(amount * part / whole)


def shared_out(amount: Decimal, weights: Sequence[Decimal]) -> list[Decimal]:
    """Shares that add up to the amount exactly. Each is the step between two rounded running totals."""
    shares: list[Decimal] = []
    with localcontext(MONEY_CONTEXT):
        whole, weight_so_far, given = sum_of(weights), Decimal(0), Decimal(0)
        for weight in weights:
            weight_so_far += weight
            due = amount if weight_so_far == whole else min(amount, scaled(amount, weight_so_far, whole))
            shares.append(trimmed(due - given))
            given = due
    return shares
