"""Runs the optimizer as the flags ask, with a person watching."""

from argparse import Namespace
from dataclasses import replace
from pathlib import Path
from threading import Event

from optimizer.core import ALGORITHMS, OutOfScopeError, Solution, prepare, solve

from .first_run import FirstRun
from .problem_files import SourcedProblem, read_solution
from .terminal import progress_line, stopping_on_interrupt


class Searcher:
    """`stop` is set once the user has pressed Ctrl-C."""

    def __init__(self, flags: Namespace, first_run: FirstRun) -> None:
        self.stop = Event()
        self._flags, self._first_run = flags, first_run
        self._warm_start = read_solution(flags.warm_start) if flags.warm_start else None
        self._prepared: set[tuple[str, str]] = set()

    def solve(self, job: SourcedProblem, algorithm: str) -> Solution:
        flags = self._flags
        self._prepare(job, algorithm)
        label = f"{job.material or Path(job.source).name} ({algorithm})"
        with stopping_on_interrupt(self.stop), progress_line(label, flags.time_limit) as on_progress:
            solution = solve(
                job.problem,
                time_limit=max(flags.time_limit - job.parse_seconds, flags.time_limit / 2),
                threads=flags.threads,
                seed=flags.seed,
                algorithm=algorithm,
                iteration_limit=flags.iteration_limit,
                warm_start=self._warm_start,
                front=flags.front,
                on_progress=on_progress,
                should_stop=self.stop.is_set,
                options=dict(flags.option),
            )
        front = tuple(replace(plan, seconds=plan.seconds + job.parse_seconds) for plan in solution.front)
        return replace(solution, seconds=solution.seconds + job.parse_seconds, front=front)

    def compare(self, job: SourcedProblem) -> tuple[list[Solution], dict[str, str]]:
        """Each method's plan, and the reason of each method that has none."""
        solutions, refusals = [], {}
        for algorithm in ALGORITHMS:
            if self.stop.is_set():
                refusals[algorithm] = "stopped with Ctrl-C"
                continue
            try:
                solutions.append(self.solve(job, algorithm))
            except OutOfScopeError as error:
                refusals[algorithm] = str(error)
        return solutions, refusals

    def _prepare(self, job: SourcedProblem, algorithm: str) -> None:
        if (job.problem.kind, algorithm) not in self._prepared:
            with self._first_run.preparing(job):
                prepare(job.problem.kind, algorithm=algorithm)
            self._prepared.add((job.problem.kind, algorithm))
