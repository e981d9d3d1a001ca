"""`solve`: from a problem or a cut list to a plan, with no database."""

from argparse import Namespace
from decimal import Decimal
from typing import Any

from optimizer.core import ProblemError, Solution, jsontext
from printouts import Captions
from printouts.plan import PrintedPlan
from printouts.wording import counted, one_line

from . import plan_text, solve_flags
from .first_run import FirstRun
from .printing import Printer
from .problem_files import SourcedProblem, fault_lines, is_json, read_bytes, read_jobs
from .searching import Searcher
from .terminal import BadInputError, exit_status, note


def main(argv: list[str]) -> int:
    flags = solve_flags.parse(argv)
    return exit_status(lambda: _solve_all(flags))


def _solve_all(flags: Namespace) -> int:
    jobs = _jobs(flags)
    printer = Printer(flags, jobs)
    searcher = Searcher(flags, FirstRun(jobs, printer))
    complete = True
    for number, job in enumerate(jobs, 1):
        if searcher.stop.is_set():
            note(f"Stopped with {counted(len(jobs) - number + 1, 'problem')} not solved.")
            return 1
        try:
            if flags.compare:
                solution, text = _comparison(job, searcher, flags)
            else:
                solution = searcher.solve(job, flags.algorithm or "auto")
                text = _plan_text(job, solution, printer.captions(number - 1, job, solution), flags)
        except ProblemError as error:
            raise BadInputError(*fault_lines(job.source, error)) from None
        if not flags.json and (job.material or len(jobs) > 1):
            gap = "\n" if number > 1 else ""
            text = f"{gap}== {one_line(job.material or job.source)} ==\n\n{text}"
        try:
            print(text, flush=True)
        finally:
            # The files are still wanted when a pager or `head` has closed the pipe.
            printer.write(number - 1, job, solution)
        complete &= solution.complete
    return 0 if complete else 1


def _jobs(flags: Namespace) -> list[SourcedProblem]:
    content = read_bytes(flags.file)
    if not is_json(flags.file, content):
        # Imported late, so that a JSON problem does not wait for the readers.
        from . import cut_list_jobs

        return cut_list_jobs.read_jobs(flags.file, content, flags)
    for name in solve_flags.CUT_LIST_ONLY:
        value = getattr(flags, name)
        if value is not None and value is not False and value != []:  # 0 is a value
            flag = name.replace("_", "-")
            raise BadInputError(f"--{flag} is for cut lists; {flags.file} is a JSON problem and states its own")
    return read_jobs(flags.file, content, flags.encoding)


def _json(job: SourcedProblem, data: dict[str, Any]) -> str:
    """A cut list's problem was made here, so it is given too: a solution means nothing without it."""
    made = {"material": job.material, "problem": job.problem.to_dict()} if job.from_cut_list else {}
    return jsontext.dumps(data | made)


def _plan_text(job: SourcedProblem, solution: Solution, captions: Captions, flags: Namespace) -> str:
    if flags.json:
        return _json(job, {"front": [plan.to_dict() for plan in solution.front]} if flags.front else solution.to_dict())
    plan = PrintedPlan(job.problem, solution, captions)
    return plan_text.describe_front(plan) if flags.front else plan_text.describe(plan)


def _comparison(job: SourcedProblem, searcher: Searcher, flags: Namespace) -> tuple[Solution, str]:
    solutions, refusals = searcher.compare(job)
    best = min(solutions, key=_rank)
    if not flags.json:
        return best, plan_text.describe_comparison(job.problem, solutions, refusals)
    not_run = [{"algorithm": algorithm, "reason": reason} for algorithm, reason in refusals.items()]
    return best, _json(job, {"solutions": [plan.to_dict() for plan in solutions], "not_run": not_run})


def _rank(plan: Solution) -> tuple[bool, int, Decimal | int, Decimal | int]:
    """Lower is better. Having no plan, or cutting less, is no way to be cheap."""
    return plan.cost is None, sum(short.quantity for short in plan.shortages), -(plan.value or 0), plan.cost or 0
