"""What the solver raises."""

from collections.abc import Iterable

FAULTS_SHOWN = 10


class ProblemError(ValueError):
    """The problem, or the way it was asked to be solved, is not acceptable.

    `faults` lists each cause as (path, message), such as ("parts[2].length", "must be more than 0").
    """

    def __init__(self, faults: Iterable[tuple[str, str]]) -> None:
        self.faults: list[tuple[str, str]] = list(faults)
        super().__init__(self.faults)

    def __str__(self) -> str:
        lines = [f"{path}: {message}" if path else message for path, message in self.faults[:FAULTS_SHOWN]]
        if len(self.faults) > FAULTS_SHOWN:
            lines.append(f"and {len(self.faults) - FAULTS_SHOWN} more")
        return "; ".join(lines)


class OutOfScopeError(ProblemError):
    """The problem is valid, but the chosen method cannot honour one of its fields."""


class InvalidPlanError(RuntimeError):
    """A method produced a plan that the verifier refused. The fault is the solver's, not the input's."""
