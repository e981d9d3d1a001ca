"""While the database or the broker is down, every thread and library says so at every try. One line is enough."""

import logging
import threading
import time
from collections import Counter

from eventlog.outages import is_outage

QUIET_SECONDS = 30

# By name, so that a process which uses no broker imports none.
_BROKER_ERRORS = {
    "dramatiq.BrokerConnectionError",
    "pika.AMQPConnectionError",
    "pika.AMQPConnectorException",
    "redis.ConnectionError",
    "redis.TimeoutError",
}


def service_down(error: object) -> str | None:
    """`database` or `broker`, if the error says that it cannot be reached."""
    if not isinstance(error, Exception):
        return None
    if is_outage(error):
        return "database"
    names = {f"{kind.__module__.partition('.')[0]}.{kind.__name__}" for kind in type(error).__mro__}
    return "broker" if names & _BROKER_ERRORS else None


class OutageFilter(logging.Filter):
    """Lets one short warning through for each service in QUIET_SECONDS, with the number that it held back."""

    def __init__(self) -> None:
        super().__init__()
        self._lock = threading.Lock()
        self._quiet_until: dict[str, float] = {}
        self._held_back: Counter[str] = Counter()

    def filter(self, record: logging.LogRecord) -> bool:
        if record.levelno < logging.WARNING:
            return True
        service, cause = _outage(record)
        if not service:
            return True
        with self._lock:
            now = time.monotonic()
            if now < self._quiet_until.get(service, now):
                self._held_back[service] += 1
                return False
            self._quiet_until[service] = now + QUIET_SECONDS
            record.repeats = self._held_back.pop(service, 0)
        record.msg, record.args = f"The {service} cannot be reached: {cause.strip().partition(chr(10))[0]}", None
        record.exc_info = record.exc_text = None
        record.levelno, record.levelname = logging.WARNING, "WARNING"
        return True


def _outage(record: logging.LogRecord) -> tuple[str | None, str]:
    for error in (record.exc_info and record.exc_info[1], *(record.args or ())):
        if service := service_down(error):
            return service, str(error) or repr(error)
    if record.name == "psycopg.pool":  # it warns only of connections that it lost or cannot make
        return "database", record.getMessage()
    return None, ""
