"""Runs the optimizer as the flags ask, with a person watching."""

from argparse import Namespace
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from threading import Event

from optimizer.core import ALGORITHMS, OutOfScopeError, Solution, prepare, solve
from optimizer.core.problem import Kind

from .problem_files import SourcedProblem, read_solution
from .terminal import note, progress_line, stopping_on_interrupt

COMPILING = "Compiling the solver for this machine. This happens once and may take a minute."


class Searcher:
    """`stop` is set once the user has pressed Ctrl-C."""

    def __init__(self, flags: Namespace) -> None:
        self.stop = Event()
        self._flags = flags
        self._warm_start = read_solution(flags.warm_start) if flags.warm_start else None
        self._said = False
        self._prepared: set[tuple[str, str]] = set()

    def solve(self, job: SourcedProblem, algorithm: str) -> Solution:
        flags = self._flags
        self._prepare(job.problem.kind, algorithm)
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

    def _prepare(self, kind: Kind, algorithm: str) -> None:
        if (kind, algorithm) not in self._prepared:
            with _on_compiling(self._say_once):
                prepare(kind, algorithm=algorithm)
            self._prepared.add((kind, algorithm))

    def _say_once(self) -> None:
        if not self._said:
            note(COMPILING)
        self._said = True


@contextmanager
def _on_compiling(tell: Callable[[], None]) -> Iterator[None]:
    """Numba raises this event only when it really compiles, not when it loads from its cache."""
    from numba.core import event  # late, so that bad input is refused without waiting for it

    class Listener(event.Listener):
        def on_start(self, _: event.Event) -> None:
            tell()

        def on_end(self, _: event.Event) -> None:
            pass

    with event.install_listener("numba:compile", Listener()):
        yield
