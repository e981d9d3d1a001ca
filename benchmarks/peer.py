"""Runs PackingSolver on the same problems. It needs Python 3.12, so it may live in another environment."""

import json
import subprocess
from collections import Counter
from pathlib import Path
from typing import Any

from benchmarks.figures import SolverFigures
from optimizer.core import Problem
from optimizer.core.grid import Grid


def is_installed(python: str) -> bool:
    try:
        return subprocess.run([python, "-c", "import packingsolver"], capture_output=True).returncode == 0
    except OSError:
        return False


def solve(python: str, problem: Problem, seconds: float) -> SolverFigures | None:
    """None if it gives no whole plan, or does not model the problem. It ignores setups, and pays for those it makes."""
    if problem.objective != "min_cost" or problem.max_patterns or problem.max_parts_per_pattern:
        return None
    grid = Grid(problem)
    stock = [(entry, size) for entry, size in zip(problem.stock, grid.stock, strict=True) if entry.quantity != 0]
    pieces = sum(part.quantity for part in problem.parts)
    question = {
        "shape": "bars" if problem.kind == "bars" else problem.cuts,
        "stages": problem.max_stages or 3,
        "seconds": seconds,
        "stock": [(size, float(entry.price), entry.quantity or pieces) for entry, size in stock],
        "parts": [
            (size, p.quantity, p.rotate) for p, size in zip(problem.parts, grid.parts, strict=True) if p.quantity
        ],
    }
    script = str(Path(__file__).with_name("peer_process.py"))
    try:
        done = subprocess.run(
            [python, "-I", script], input=json.dumps(question), capture_output=True, text=True, timeout=30 + 3 * seconds
        )
    except subprocess.TimeoutExpired:
        return None
    if done.returncode:
        raise RuntimeError(f"PackingSolver failed: {done.stderr.strip()[-500:]}")
    answer: dict[str, Any] = json.loads(done.stdout)
    if not answer["complete"]:
        return None
    # Pieces with the same contents count as one setup, whatever their layout.
    runs: Counter[tuple[int, ...]] = Counter()
    for kind, parts, count in answer["pieces"]:
        runs[kind, *sorted(parts)] += count
    cost = sum(stock[contents[0]][0].price * count for contents, count in runs.items())
    return SolverFigures(float(cost + problem.setup_cost * len(runs)), len(runs), answer["seconds"])
