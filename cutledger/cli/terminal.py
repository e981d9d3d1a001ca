"""What every command here does with the terminal: notes, errors, progress and Ctrl-C."""

import argparse
import io
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from time import perf_counter
from typing import Any

from cutledger.program import program as program_name
from optimizer.core import Solution
from optimizer.core.exact import ZERO
from printouts.wording import amount, counted, one_line

BAD_INPUT = 2
PIPE_CLOSED = 128 + 13
REDRAW_SECONDS = 0.2


class BadInputError(Exception):
    """Something the user can mend. Each argument is one line for them."""


def checked(read: Callable[[str], Any]) -> Callable[[str], Any]:
    """argparse shows a reader's own message only if it comes as an ArgumentTypeError."""

    def convert(text: str) -> Any:
        try:
            return read(text)
        except ValueError as error:
            raise argparse.ArgumentTypeError(str(error)) from None

    return convert


def program(command: str) -> str:
    return f"{program_name()} {command}"


def note(text: str) -> None:
    print(one_line(text), file=sys.stderr, flush=True)


def exit_status(command: Callable[[], int]) -> int:
    """Run a command so that bad input, Ctrl-C and a closed pipe end it without a traceback."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")
    try:
        return command()
    except BadInputError as error:
        for line in error.args:
            note(f"error: {line}")
        return BAD_INPUT
    except KeyboardInterrupt:
        return 128 + signal.SIGINT
    except BrokenPipeError:
        # Python flushes standard output once more as it exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return PIPE_CLOSED


@contextmanager
def stopping_on_interrupt(stop: threading.Event) -> Iterator[None]:
    """The first Ctrl-C sets `stop`; a second one interrupts as usual."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return

    def interrupted(*_: object) -> None:
        stop.set()
        signal.signal(signal.SIGINT, signal.default_int_handler)

    before = signal.signal(signal.SIGINT, interrupted)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, before)


@contextmanager
def progress_line(label: str, time_limit: float) -> Iterator[Callable[[Solution], None] | None]:
    """A line that shows the clock and the best plan. Off a terminal it gives None, which spares the search."""
    if not sys.stderr.isatty():
        yield None
        return
    started, done, best = perf_counter(), threading.Event(), "searching"

    def remember(plan: Solution) -> None:
        nonlocal best
        figure = f"cost {amount(plan.cost or ZERO)}" if plan.value is None else f"value {amount(plan.value)}"
        best = f"best {figure}, {counted(len(plan.patterns), 'pattern')}"

    def redraw() -> None:
        while not done.wait(REDRAW_SECONDS):
            line = one_line(f"{label} {perf_counter() - started:.1f} of {time_limit:g} s: {best} (Ctrl-C stops)")
            columns = os.get_terminal_size(sys.stderr.fileno()).columns or 80
            print(f"\r{line[: columns - 1]}\x1b[K", end="", file=sys.stderr, flush=True)

    drawer = threading.Thread(target=redraw, daemon=True)
    drawer.start()
    try:
        yield remember
    finally:
        done.set()
        drawer.join()
        print("\r\x1b[K", end="", file=sys.stderr, flush=True)
