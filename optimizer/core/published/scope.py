"""What a published method is asked: its options, and the refusal of what it cannot honour."""

from collections.abc import Mapping
from typing import Any

from ..errors import OutOfScopeError, ProblemError
from ..fields import Reader
from ..problem import Problem


def refusal(algorithm: str, field: str, cause: str, others: str = "auto") -> OutOfScopeError:
    return OutOfScopeError([(field, f"{algorithm} {cause}; use {others}")])


def require_min_cost(algorithm: str, problem: Problem) -> None:
    if problem.objective != "min_cost":
        raise refusal(algorithm, "objective", "solves min_cost only", "auto, or penalty-ga for one piece of stock")


def require_bars(algorithm: str, problem: Problem) -> None:
    if problem.kind != "bars":
        raise refusal(algorithm, "kind", "cuts bars only", "auto or pattern-search")


def require_no_shop_rules(algorithm: str, problem: Problem) -> None:
    """The papers know none of the shop rules. Each is refused by name, unless it holds without the method's help."""
    paths = [path for path in problem.shop_rules() if not _holds_anyway(problem, path)]
    if paths:
        cause = "{} cannot honour {}; use auto"
        raise OutOfScopeError([(path, cause.format(algorithm, path.rpartition(".")[2])) for path in paths])


def _holds_anyway(problem: Problem, path: str) -> bool:
    if path.endswith("trims"):
        return True  # the grid takes them off the stock
    if path == "first_cut":
        return problem.max_stages is None  # a layout that starts the other way only spends a stage
    if path == "remnants":
        return problem.remnants is not None and not problem.remnants.credit
    return False


def read_options(algorithm: str, given: Mapping[str, Any], **known: tuple[Reader, Any]) -> dict[str, Any]:
    """Every option's value. `known` gives each one's reader and default; the readers take text too."""
    options = {name: default for name, (_, default) in known.items()}
    faults = []
    for name, value in given.items():
        path = f"options.{str(name)[:60]}"
        if name not in known:
            faults.append((path, f"is not an option of {algorithm}, which has {', '.join(known) or 'none'}"))
            continue
        try:
            options[name] = known[name][0](value)
        except ValueError as error:
            faults.append((path, str(error)))
    if faults:
        raise ProblemError(faults)
    return options
