"""Has the web server's threads take their requests in turn.

Python runs one thread at a time. With eight awake, an unlucky request waits several times as long as the others. The
threads are still needed, so that a long request holds up no short one.
"""

import time
from collections import deque
from collections.abc import Callable
from threading import Event, Lock
from typing import Any

from api.views import END_TURN

# While one request waits for the database, another can use the processor.
AT_ONCE = 2
TURN_SECONDS = 0.05


class _Turn:
    def __init__(self) -> None:
        self.begun, self.done, self.ends_at = Event(), Event(), 0.0

    def wait_out(self) -> None:
        self.begun.wait()
        self.done.wait(self.ends_at - time.monotonic())


class InTurns:
    """A WSGI application. A request that outlasts its turn goes on, beside those that come after it."""

    def __init__(self, application: Callable[..., Any], turn_seconds: float = TURN_SECONDS) -> None:
        self._application, self._turn_seconds = application, turn_seconds
        self._lock, self._latest = Lock(), deque[_Turn]()

    def __call__(self, environ: dict[str, Any], start_response: Callable[..., Any]) -> Any:
        turn = _Turn()
        with self._lock:
            self._latest.append(turn)
            ahead = self._latest.popleft() if len(self._latest) > AT_ONCE else None
        if ahead:
            ahead.wait_out()
        turn.ends_at = time.monotonic() + self._turn_seconds
        turn.begun.set()
        environ[END_TURN] = turn.done.set
        try:
            return self._application(environ, start_response)
        finally:
            turn.done.set()
