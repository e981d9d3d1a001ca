"""Grows a factory's ledger to each size, and measures writes, reads, an approval, imports and a rebuild on each."""

import argparse
import math
import tempfile
from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path
from statistics import median, quantiles

import psutil

from benchmarks.load import ledgers
from benchmarks.load.factory import ORDERS_A_DAY
from benchmarks.load.table import MOST_SLOWDOWN, ResultTable, Target

PARTS = ("reads", "writes", "approval", "imports", "rebuild")


def read_options(argv: list[str] | None) -> argparse.Namespace:
    def at_least_two(text: str) -> int:
        if not text.isdecimal() or int(text) < 2:
            raise argparse.ArgumentTypeError("must be a whole number from 2")
        return int(text)

    parser = argparse.ArgumentParser(
        prog="python -m benchmarks.load", description=__doc__, formatter_class=argparse.ArgumentDefaultsHelpFormatter
    )
    add = parser.add_argument
    add("--events", type=at_least_two, nargs="+", default=[100_000, 1_000_000], help="the least size of each ledger")
    add("--keep", type=Path, metavar="FOLDER", help="keeps the grown ledgers there, and reuses those that it finds")
    add("--grow-for", type=float, default=math.inf, metavar="SECONDS", help="with --keep: stop growing after this long")
    add("--only", choices=PARTS, nargs="*", default=PARTS, help="what to measure")
    add("--matching", default="", metavar="TEXT", help="only the reads whose route has this text")
    add("--clients", type=int, choices=range(1, 65), metavar="N", default=8, help="that call at once")
    add("--requests", type=at_least_two, default=80, help="of each read in each of three rounds; writes follow suit")
    add("--patterns", type=at_least_two, default=100, help="in the plan that is approved")
    add("--rows", type=at_least_two, default=10_000, help="in an import")
    add("--orders-a-day", type=at_least_two, default=ORDERS_A_DAY, help="that the factory takes")
    add("--seed", type=int, choices=range(1000), metavar="N", default=1, help="of the factory and the requests")
    return parser.parse_args(argv)


def measure_requests(names: Sequence[str], options: argparse.Namespace, table: ResultTable) -> None:
    from benchmarks.load import trials

    with ExitStack() as stack:
        sites = [stack.enter_context(trials.served(name, options.seed)) for name in names]
        commits = [trials.time_bare_commit(site.database) for site in sites]
        table.add("Bare commit", Target("ms"), [1000 * commit for commit in commits])

        def add(name: str, target: Target, figures: Sequence[float], timings: Sequence[trials.Timing]) -> None:
            table.add(name, target, figures, [one.wall / len(one.each) for one in timings], commits[-1])

        if "reads" in options.only:
            for route, timings in trials.time_reads(sites, options):
                percentiles = [1000 * quantiles(one.each, n=20, method="inclusive")[-1] for one in timings]
                add(f"`{route}`", Target("p95 ms", below=100), percentiles, timings)
        if "writes" in options.only:
            for kind, timings in trials.time_writes(sites, options):
                target = Target("a second", at_least=150 if kind == trials.MIX else None)
                add(f"Writes: {kind}", target, [len(one.each) / one.wall for one in timings], timings)
        if "approval" in options.only:
            timings = trials.time_approvals(sites, options.patterns)
            slowest = [max(one.each) for one in timings]
            add(f"Approval of {options.patterns} patterns", Target("s", below=0.5), slowest, timings)
        if "imports" in options.only:
            for kind, timings in trials.time_imports(sites, options.rows):
                slowest = [max(one.each) for one in timings]
                add(f"Import of {options.rows:,} rows: {kind}", Target("s", below=10), slowest, timings)


def measure_rebuilds(names: Sequence[str], table: ResultTable) -> None:
    from benchmarks.load import trials

    rebuilds = [trials.time_rebuild(name) for name in names]
    costs, peaks = [one.seconds / one.events for one in rebuilds], [one.peak_bytes / 1e6 for one in rebuilds]
    target = Target("events a second", at_least=3000)
    table.add("Rebuild", target, [1 / cost for cost in costs], costs, median(one.commit for one in rebuilds))
    table.add("Rebuild's peak memory", Target("MB"), peaks, peaks)


def stolen_and_used() -> tuple[float, float]:
    """Processor seconds since boot. Stolen ones went to the other guests of a virtual machine's host."""
    times = psutil.cpu_times()
    return times.steal, times.user + times.system


def main(argv: list[str] | None = None) -> int:
    options = read_options(argv)
    with ExitStack() as stack:
        folder = options.keep or Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="cutledger-load-")))
        stack.enter_context(ledgers.server_in(folder.resolve()))
        names = ledgers.grow(options.events, options.seed, options.orders_a_day, options.grow_for)
        if names is None:
            return 1
        sizes = [ledgers.size_of(name) for name in names]
        table = ResultTable([size.events for size in sizes])
        table.add("History", Target("working days"), [size.days for size in sizes])
        table.add("On disk: the log", Target("bytes an event"), [size.log_bytes / size.events for size in sizes])
        table.add("On disk: everything", Target("bytes an event"), [size.bytes / size.events for size in sizes])
        if set(options.only) - {"rebuild"}:
            before = stolen_and_used()
            measure_requests(names, options, table)
            stolen, used = (now - then for now, then in zip(stolen_and_used(), before, strict=True))
            table.add("Processor time stolen by the host", Target("%"), [100 * stolen / (stolen + used)] * len(names))
        if "rebuild" in options.only:
            measure_rebuilds(names, table)
    print(f"\nThe slowdown may be at most {MOST_SLOWDOWN}. Missed: {'; '.join(table.missed) or 'nothing'}.")
    return 0


if __name__ == "__main__":
    raise SystemExit(main())
