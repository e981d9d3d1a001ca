"""The first `solve` on a machine, which has the solver to install and to compile. Meanwhile it shows a stopgap."""

import importlib
import os
import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from time import perf_counter

from optimizer.core.stopgap import stopgap_plan
from printouts.plan import PrintedPlan
from printouts.wording import one_line

from . import plan_text
from .printing import Printer
from .problem_files import SourcedProblem
from .terminal import BadInputError, note

# `./run` puts its own path here when it has installed only what reads a file.
INSTALLER = "CUTLEDGER_INSTALLER"
# For all the stopgaps that are shown together.
STOPGAP_SECONDS = 4

COMPILING = "Compiling the solver for this machine. This happens once and may take a minute."
STOPGAP = "A first plan{}. It is valid, but the search has not begun; the final plan follows."


class FirstRun:
    """Everything goes to standard error, so standard output holds the final plans and nothing else."""

    def __init__(self, jobs: list[SourcedProblem], printer: Printer) -> None:
        self._jobs, self._printer = jobs, printer
        self._tried: set[int] = set()
        self._has_said_compiling = False

    @contextmanager
    def preparing(self, job: SourcedProblem) -> Iterator[None]:
        """Around the loading of a job's kernels. Where they are ready, it shows nothing."""
        if installer := os.environ.pop(INSTALLER, None):
            self._show_stopgaps(job)
            _install_the_rest(installer)

        def compiling() -> None:
            self._show_stopgaps(job)
            if not self._has_said_compiling:
                note(COMPILING)
            self._has_said_compiling = True

        with _on_compiling(compiling):
            yield

    def _show_stopgaps(self, job: SourcedProblem) -> None:
        """A cut list's materials are one job to its user. Of a file of many problems, only this one is shown."""
        first = next(index for index, one in enumerate(self._jobs) if one is job)
        deadline = perf_counter() + STOPGAP_SECONDS
        for index in range(first, len(self._jobs) if job.from_cut_list else first + 1):
            if index not in self._tried:
                self._tried.add(index)
                self._show_stopgap(index, deadline - perf_counter())

    def _show_stopgap(self, index: int, seconds: float) -> None:
        job = self._jobs[index]
        if solution := stopgap_plan(job.problem, seconds):
            plan = PrintedPlan(job.problem, solution, self._printer.captions(index, job, solution))
            heading = STOPGAP.format(f" for {one_line(job.material)}" if job.material else "")
            print(f"{heading}\n\n{plan_text.describe(plan)}\n", file=sys.stderr, flush=True)


def _install_the_rest(installer: str) -> None:
    """Any command but `solve` has `./run` install everything first."""
    if subprocess.run([installer, "help"], stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL).returncode:
        raise BadInputError("the solver could not be installed, for the reason above; run the command again to retry")
    importlib.invalidate_caches()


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
