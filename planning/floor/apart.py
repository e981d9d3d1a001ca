"""Marks the making of a file as work for another process.

Python runs one thread at a time, so a web process that drew a large plan itself would slow every other request.
"""

from collections.abc import Callable
from functools import partial, wraps
from typing import Any, ParamSpec, TypeVar

Arguments = ParamSpec("Arguments")
Made = TypeVar("Made")
Runner = Callable[[Callable[[], Any]], Any]

_runner: Runner | None = None


def run_with(runner: Runner | None) -> None:
    """`runner` makes a call elsewhere and gives its result. Without one, marked functions run in place."""
    global _runner
    _runner = runner


def apart(function: Callable[Arguments, Made]) -> Callable[Arguments, Made]:
    """For a function at the top of a module. It may only read, and sees only what is committed.

    Its arguments and its result are pickled. It may raise a Refusal or a PrintoutError as usual.
    """

    @wraps(function)
    def marked(*arguments: Arguments.args, **options: Arguments.kwargs) -> Made:
        if _runner is None:
            return function(*arguments, **options)
        return _runner(partial(marked, *arguments, **options))

    return marked
