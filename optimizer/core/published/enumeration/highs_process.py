"""The script that `solve_apart` starts: MODEL ANSWER OPTIONS. It rewrites ANSWER with each better solution.

It imports nothing of the project, so that it starts quickly. It ends when its standard input does, which is
how it learns that its parent was killed.
"""

import json
import os
import sys
from collections.abc import Iterable
from pathlib import Path
from threading import Thread
from typing import Any

import highspy

Status = highspy.HighsModelStatus


def main(model: str, answer: Path, options: dict[str, Any]) -> None:
    highs = highspy.Highs()
    for name, value in {"output_flag": False, "threads": 1, "mip_rel_gap": 0.0, **options}.items():
        highs.setOptionValue(name, value)
    if highs.readModel(model) == highspy.HighsStatus.kError:
        sys.exit("the model could not be read")
    names = highs.getLp().col_names_

    def write(solution: Iterable[float], progress: Any, **findings: bool) -> None:
        values = {names[column]: value for column, value in enumerate(solution) if value}
        state = {"values": values, "bound": progress.mip_dual_bound, "nodes": progress.mip_node_count, **findings}
        draft = answer.with_suffix(".draft")
        draft.write_text(json.dumps(state))
        draft.replace(answer)

    highs.cbMipImprovingSolution += lambda event: write(event.data_out.mip_solution, event.data_out, found=True)
    highs.run()
    status, info = highs.getModelStatus(), highs.getInfo()
    write(
        highs.getSolution().col_value,
        info,
        found=info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible,
        optimal=status == Status.kOptimal,
        infeasible=status in (Status.kInfeasible, Status.kUnboundedOrInfeasible),
    )


def _end_with_parent() -> None:
    os.read(sys.stdin.fileno(), 1)
    os._exit(1)


if __name__ == "__main__":
    Thread(target=_end_with_parent, daemon=True).start()
    main(sys.argv[1], Path(sys.argv[2]), json.loads(sys.argv[3]))
