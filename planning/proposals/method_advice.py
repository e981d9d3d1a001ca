"""Why a published method refused a plan, in the terms of the machine and the stock that the planner can change."""

import re

from optimizer.core import OutOfScopeError, Problem

_STOCK_WITH_DEFECTS = re.compile(r"stock\[(\d+)\]\.defects")
# A new machine's form starts with both.
_PRICES = {
    "cut_cost": "set the machine's cut_cost to 0",
    "remnants": "switch off the machine's credit_remnants",
}


def with_advice(refusal: OutOfScopeError, problem: Problem) -> OutOfScopeError:
    return OutOfScopeError((path, message + _other_way(path, problem)) for path, message in refusal.faults)


def _other_way(path: str, problem: Problem) -> str:
    """What else would help, beside using auto. A rule of the saw is not for the planner to switch off."""
    if path in _PRICES:
        return f", or {_PRICES[path]}"
    if found := _STOCK_WITH_DEFECTS.fullmatch(path):
        return f" until piece {problem.stock[int(found[1])].id} is cut"
    return ""
