"""The flags of `solve`."""

import argparse
import os
from collections.abc import Callable
from typing import Any

from optimizer.core import ALGORITHMS
from optimizer.core.problem_format import RULES
from optimizer.core.solving import ARGUMENTS

from .cut_list_flags import add_reading_flags
from .printing import add_printout_flags
from .rule_flags import add_rule_flags
from .terminal import checked, program

MOST_THREADS_BY_DEFAULT = 4
# A JSON problem states the first of these itself, and has no use for the others.
CUT_LIST_ONLY = (
    *RULES,
    *("stock", "stock_file", "grain", "unit"),
    *("material", "decimal", "column", "sheet", "along_length", "skip_bad_rows"),
    *("meaning", "table", "square", "skip_hidden_rows", "stock_column"),
)


def parse(argv: list[str]) -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog=program("solve"),
        usage="%(prog)s FILE [options]",
        description="Find the cheapest cutting plan. Needs no database.",
        epilog="Exit status: 0 when every plan is complete, 1 when one is not, 2 for bad input.",
        allow_abbrev=False,
    )
    parser.add_argument(
        "file", metavar="FILE", help="a problem (.json), one a line (.jsonl), a cut list, or - for standard input"
    )
    parser.add_argument("--json", action="store_true", help="print one solution a line and nothing else")
    _add_search(parser.add_argument_group("search").add_argument)
    _add_stock(parser.add_argument_group("stock, for a cut list").add_argument)
    sizes = "A size is a number such as 4.4, or has its unit, as in 1/8in."
    add_rule_flags(parser.add_argument_group("the machine's rules, for a cut list", sizes).add_argument)
    add_reading_flags(parser)
    add_printout_flags(parser)
    flags = parser.parse_args(argv)
    for other in ("algorithm", "front", "option"):
        if flags.compare and getattr(flags, other):
            parser.error(f"--compare runs every method as it is, so it does not go with --{other}")
    return flags


def _add_search(add: Callable[..., Any]) -> None:
    add(
        "--time-limit",
        type=checked(ARGUMENTS["time_limit"]),
        default=10.0,
        metavar="SECONDS",
        help="for each problem (default: 10)",
    )
    add(
        "--threads",
        type=checked(ARGUMENTS["threads"]),
        default=min(_cores(), MOST_THREADS_BY_DEFAULT),
        metavar="N",
        help=f"default: the cores, at most {MOST_THREADS_BY_DEFAULT}",
    )
    add("--seed", type=checked(ARGUMENTS["seed"]), default=0, metavar="N", help="default: 0")
    add("--algorithm", choices=ALGORITHMS, metavar="NAME", help=f"{', '.join(ALGORITHMS)} (default: auto)")
    add("--option", type=_option, action="append", default=[], metavar="NAME=VALUE", help="for the method; repeatable")
    add(
        "--iteration-limit",
        type=checked(ARGUMENTS["iteration_limit"]),
        metavar="N",
        help="stop after N search steps, so that a run repeats exactly",
    )
    add("--warm-start", metavar="SOLUTION.json", help="start from what still fits of an earlier solution")
    add("--front", action="store_true", help="list the plans that trade material against setups")
    add("--compare", action="store_true", help="run every method that applies, and print one table")


def _add_stock(add: Callable[..., Any]) -> None:
    add(
        "--stock",
        action="append",
        default=[],
        metavar="SIZE",
        help="2800x2070 or 6000; in full [MATERIAL=]LENGTH[xWIDTH][:QUANTITY][@COST]; repeatable",
    )
    add("--stock-file", metavar="FILE", help="a spreadsheet of stock")
    add("--stock-column", action="append", default=[], metavar="ROLE=HEADER", help="as --column, for --stock-file")
    add("--grain", action="store_true", help="do not turn parts, unless the list allows it")


@checked
def _option(text: str) -> tuple[str, str]:
    name, equals, value = text.partition("=")
    if not name or not equals:
        raise ValueError(f"must be NAME=VALUE, not {text!r}")
    return name, value


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
