"""Whether a pattern that was laid out for one machine can be cut on another."""

from ..exact import exactly
from ..problem import Problem
from ..problem_format import RULES
from ..replay import sawing_fault
from ..solution import Pattern
from ..verifier import pattern_fault

# These steer which patterns are chosen, and not which can be cut.
PREFERENCES = ("setup_cost", "cut_cost", "book", "remnants", "max_patterns")


def same_rules(own: Problem, other: Problem) -> bool:
    limits = (name for name in RULES if name not in PREFERENCES)
    same_stock = own.stock is other.stock or own.stock == other.stock
    return own.unit == other.unit and all(getattr(own, name) == getattr(other, name) for name in limits) and same_stock


@exactly
def can_borrow(own: Problem, other: Problem, pattern: Pattern) -> bool:
    """Whether the pattern keeps the other machine's rules too, cut for cut. A limit on stacks binds a whole plan."""
    if own.unit != other.unit or own.cuts != other.cuts or other.max_open_stacks:
        return False
    return not (pattern_fault(other, pattern) or sawing_fault(other, pattern))
