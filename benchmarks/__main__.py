"""Measures the solver on seeded problems or on a file of your own, beside PackingSolver if that is installed."""

import argparse
import resource
import sys
from collections import defaultdict
from decimal import Decimal
from pathlib import Path

from benchmarks import figures, peer
from benchmarks.problems import SUITES, Case
from optimizer.core import ALGORITHMS, Problem, Solution, jsontext, solve


def cases_in(path: Path) -> list[Case]:
    """Each line is a problem, or an object with a `problem` and perhaps a `group`."""
    cases = []
    for number, line in enumerate(path.read_text(encoding="utf-8-sig").splitlines(), 1):
        try:
            if line.strip():
                entry = jsontext.loads(line)
                entry = entry if isinstance(entry, dict) and "problem" in entry else {"problem": entry}
                cases.append(Case(str(entry.get("group", path.stem)), Problem.from_dict(entry["problem"]).to_dict()))
        except ValueError as error:
            raise ValueError(f"{path}, line {number}: {error}") from None
    return cases


def measure(problem: Problem, seconds: float, threads: int, algorithm: str, peer_python: str | None) -> figures.Trial:
    seen: list[float] = []

    def note(plan: Solution) -> None:
        seen.append(plan.seconds)

    solution = solve(problem, time_limit=seconds, threads=threads, algorithm=algorithm, on_progress=note)
    objective = solution.cost if solution.value is None else solution.value
    return figures.Trial(
        bound=None if solution.bound is None else float(solution.bound),
        ours=figures.SolverFigures(float(objective or 0), len(solution.patterns), solution.seconds)
        if solution.complete
        else None,
        first_plan_seconds=min(seen, default=None),
        peak_mb=resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024,
        peer=peer.solve(peer_python, problem, seconds) if peer_python else None,
    )


def main(argv: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("suite", help=f"{', '.join(SUITES)}, or a .jsonl file")
    parser.add_argument("--each", type=int, help="problems in each group of a seeded suite")
    parser.add_argument("--setup-cost", type=Decimal, help="set this on every problem")
    parser.add_argument("--time-limit", type=float)
    parser.add_argument("--threads", type=int)
    parser.add_argument("--algorithm", choices=ALGORITHMS, default="auto")
    parser.add_argument("--peer", metavar="PYTHON", help="a Python that has packingsolver (default: this one)")
    parser.add_argument("--chart", type=Path, metavar="FILE.svg")
    options = parser.parse_args(argv)

    peer_python = options.peer or sys.executable
    with_peer = peer.is_installed(peer_python)
    if options.peer and not with_peer:
        parser.error(f"{options.peer} cannot import packingsolver")
    suite = SUITES.get(options.suite)
    seconds = options.time_limit or (suite.seconds if suite else 10)
    threads = options.threads or (suite.threads if suite else 2)
    changes = {} if options.setup_cost is None else {"setup_cost": options.setup_cost}
    groups = defaultdict(list)
    try:
        for case in suite.cases(options.each or suite.each) if suite else cases_in(Path(options.suite)):
            problem = Problem.from_dict(case.problem | changes)
            trial = measure(problem, seconds, threads, options.algorithm, peer_python if with_peer else None)
            groups[case.group].append(trial)
    except (OSError, ValueError) as error:
        parser.error(str(error))
    print(figures.table(groups, with_peer))
    if options.chart:
        setups = f", setup cost {options.setup_cost}" if changes else ""
        figures.chart(groups, with_peer, f"Distance from the proven bound: {options.suite}{setups}", options.chart)


if __name__ == "__main__":
    main()
