"""Whether a machine can cut a pattern that may have been planned for another."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from inventory.models import Material
from optimizer.core import Pattern, Problem, ProblemError
from optimizer.core.exact import exactly
from optimizer.core.replay import sawing_fault
from optimizer.core.verifier import pattern_fault
from planning.models import Machine
from planning.proposals.drafts import why_not
from planning.proposals.problem_rules import changed_rules, cutting_rules


@exactly
def why_cannot_cut(machine: Machine, material: Material, problem: Mapping[str, Any], pattern: Pattern) -> str:
    """Empty if it can. `problem` is that of the pattern's plan, as it is stored."""
    if cause := why_not(machine, material):
        return cause
    different = list(changed_rules(machine, material, problem))
    if not different:
        return ""
    refusal = f"Machine {machine.code} has another {' and '.join(different)}"
    if problem["unit"] not in ("mm", machine.unit):
        return f"{refusal}, in a unit that the plan's sizes cannot hold exactly"
    under_its_rules = {**problem, **cutting_rules(machine, material, problem["unit"])}
    try:
        stated = Problem.from_dict({name: value for name, value in under_its_rules.items() if value is not None})
    except ProblemError as error:
        return f"{refusal}: {error}"
    fault = pattern_fault(stated, pattern)
    if not fault and "min_strip" in different and stated.min_strip and pattern.cuts:
        # Only the cuts show the strips, and those lie where the plan's own kerf and trims put them.
        fault = sawing_fault(replace(Problem.from_dict(problem), min_strip=stated.min_strip), pattern)
    return f"{refusal}, so that {fault}" if fault else ""
