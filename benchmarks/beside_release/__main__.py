"""Measures today's build beside a release, in alternating turns on like data, and prints ratios and targets."""

import argparse
import tempfile
import traceback
from contextlib import ExitStack
from importlib import import_module
from pathlib import Path

from benchmarks.beside_release import table
from benchmarks.beside_release.builds import Build, Comparison, checkout_of
from benchmarks.load import ledgers
from benchmarks.rig.site import CHECKOUT

# Each is a module of this package, whose `compare(comparison)` yields its rows of the table.
PARTS = ("lists", "writes", "replan_lock", "downloads", "urgent_job", "first_solve", "first_demo")


def read_options(argv: list[str] | None) -> argparse.Namespace:
    def share(text: str) -> float:
        if not 0 < float(text) <= 1:
            raise argparse.ArgumentTypeError("must be above 0 and at most 1")
        return float(text)

    parser = argparse.ArgumentParser(prog="python -m benchmarks.beside_release", description=__doc__)
    add = parser.add_argument
    add("--release", required=True, metavar="PATH_OR_COMMIT", help="a checkout, or a commit or tag of this repository")
    add("--only", choices=PARTS, nargs="+", default=PARTS, help="what to measure")
    add("--keep", type=Path, metavar="FOLDER", help="keeps the ledgers that the release grows there, and reuses them")
    add("--rounds", type=int, choices=range(1, 21), metavar="N", default=4, help="turns of each build (default 4)")
    add("--scale", type=share, default=1.0, help="does only this share of the work, for a quick look")
    return parser.parse_args(argv)


def main(argv: list[str] | None = None) -> int:
    options = read_options(argv)
    missed, failed = [], []
    with ExitStack() as stack:
        release = Build("release", stack.enter_context(checkout_of(options.release)))
        folder = options.keep or Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="cutledger-beside-")))
        stack.enter_context(ledgers.server_in(folder.resolve()))
        comparison = Comparison(release, Build("today", CHECKOUT), folder.resolve(), options.rounds, options.scale)
        table.print_head()
        for part in options.only:
            try:
                for row in import_module(f"{__package__}.{part}").compare(comparison):
                    table.print_row(row)
                    if row.is_missed:
                        missed.append(row.name)
            except Exception:  # the whole takes long, so the other parts still get their turn
                traceback.print_exc()
                failed.append(part)
    print(f"\nMissed: {'; '.join(missed) or 'nothing'}.")
    if failed:
        print(f"Not measured, for the errors above: {', '.join(failed)}.")
    return 1 if failed else 0


if __name__ == "__main__":
    raise SystemExit(main())
