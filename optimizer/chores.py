"""Timed work in the background of a worker or a scheduler, which outlives its own faults and a lost database."""

import logging
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from django.db import connection

from eventlog.outages import is_outage

logger = logging.getLogger(__name__)


@contextmanager
def bearing_an_outage() -> Iterator[None]:
    """If the database is lost, the block ends there, and the thread's next query connects anew."""
    try:
        yield
    except Exception as error:
        if not is_outage(error):
            raise
        logger.warning("Cannot reach the database: %s", error)
        connection.close()


def repeat(task: Callable[[], object], seconds: float, stopping: threading.Event) -> threading.Thread:
    """Calls the task in a thread of its own, with a pause of `seconds`, until `stopping` is set."""

    def until_stopped() -> None:
        while not stopping.is_set():
            try:
                with bearing_an_outage():
                    task()
            except Exception:
                logger.exception("%s failed, and will be tried again", task.__name__)
            stopping.wait(seconds)
        connection.close()

    thread = threading.Thread(target=until_stopped, name=task.__name__, daemon=True)
    thread.start()
    return thread
