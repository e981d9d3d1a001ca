"""Requests for files have threads of their own, so that however many are under way, the others find one free."""

from collections.abc import Callable
from typing import Any

from waitress.task import ThreadedTaskDispatcher

FILE_ENDINGS = (".pdf", ".dxf", ".svg", ".csv", ".ptx", ".zip")

Application = Callable[..., Any]


def _is_download(method: str, path: str) -> bool:
    return method in ("GET", "HEAD") and path.endswith(FILE_ENDINGS) and not path.startswith("/static/")


class Dispatcher:
    """Stands in for waitress's one set of threads, with so many for downloads and as many for all else."""

    def __init__(self, threads: int) -> None:
        self._downloads, self._others = ThreadedTaskDispatcher(), ThreadedTaskDispatcher()
        self._downloads.set_thread_count(threads)
        self._others.set_thread_count(threads)

    def add_task(self, channel: Any) -> None:
        request = channel.requests[0]
        wants_a_file = not request.error and _is_download(request.command, request.path)
        (self._downloads if wants_a_file else self._others).add_task(channel)

    def shutdown(self) -> None:
        """Lets the requests under way finish."""
        self._others.shutdown()
        self._downloads.shutdown()


def out_of_turn(application: Application, in_turns: Application) -> Application:
    """A download only waits for another process, so it takes no turn from the requests that need this one."""

    def either(environ: dict[str, Any], start_response: Callable[..., Any]) -> Any:
        chosen = application if _is_download(environ["REQUEST_METHOD"], environ["PATH_INFO"]) else in_turns
        return chosen(environ, start_response)

    return either
