"""Runs a large PuLP model on HiGHS in a process of its own, which is ended when the budget is.

With many or wide integer variables HiGHS can go for seconds without looking at its clock or at a request to stop.
"""

import json
import subprocess
import sys
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import pulp

from ...budget import Budget
from ...programs import Answer

SCRIPT = Path(__file__).with_name("highs_process.py")
POLL_SECONDS = 0.02
START_SECONDS = 0.2  # so that HiGHS usually stops by itself, and states its last bound


def solve_apart(program: pulp.LpProblem, budget: Budget, **options: Any) -> Answer:
    """As `solve_program`, for a model that minimises."""
    with TemporaryDirectory(prefix="cutledger-") as folder:
        model, latest, log = (Path(folder) / name for name in ("model.mps", "answer.json", "errors.txt"))
        program.writeMPS(str(model))
        options = {**options, "time_limit": max(budget.seconds_left - START_SECONDS, budget.seconds_left / 2)}
        if budget.counted:
            options["mip_max_nodes"] = int(min(2**30, 1 + budget.iterations - budget.iterations_done))
        command = [sys.executable, "-P", str(SCRIPT), str(model), str(latest), json.dumps(options)]
        with (
            log.open("w") as errors,
            subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.DEVNULL, stderr=errors) as process,
        ):
            try:
                while process.poll() is None and not budget.spent:
                    with suppress(subprocess.TimeoutExpired):
                        process.wait(POLL_SECONDS)
                if process.returncode:
                    raise RuntimeError(f"HiGHS ended with status {process.returncode}: {log.read_text()[-500:]}")
            finally:
                process.kill()
        if not latest.exists():
            return Answer(found=False)
        answer = json.loads(latest.read_text())
    budget.tick(max(1, answer.pop("nodes")))
    values = answer.pop("values")
    for variable in program.variables():
        variable.varValue = values.get(variable.name, 0.0)
    return Answer(**answer)
