"""Requests for files have threads of their own, so that however many are under way, the others find one free."""

from collections.abc import Callable
from typing import Any

from django.db import connections
from waitress.task import ThreadedTaskDispatcher

FILE_ENDINGS = (".pdf", ".dxf", ".svg", ".csv", ".ptx", ".zip")
# Each download takes up to two database connections, and a large one some hundred megabytes.
MOST_AT_ONCE = 8

Application = Callable[..., Any]


def _is_download(method: str, path: str) -> bool:
    return method in ("GET", "HEAD") and path.endswith(FILE_ENDINGS) and not path.startswith("/static/")


class _Download:
    """A task for waitress. Downloads are rare, so their threads keep no connection to the database in between."""

    def __init__(self, channel: Any) -> None:
        self._channel = channel

    def service(self) -> None:
        try:
            self._channel.service()
        finally:
            connections.close_all()

    def cancel(self) -> None:
        self._channel.cancel()


class Dispatcher:
    """Stands in for waitress's one set of so many threads, and has a second set for downloads."""

    def __init__(self, threads: int) -> None:
        self._downloads, self._others = ThreadedTaskDispatcher(), ThreadedTaskDispatcher()
        self._downloads.set_thread_count(min(threads, MOST_AT_ONCE))
        self._others.set_thread_count(threads)

    def add_task(self, channel: Any) -> None:
        request = channel.requests[0]
        if not request.error and _is_download(request.command, request.path):
            self._downloads.add_task(_Download(channel))
        else:
            self._others.add_task(channel)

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
