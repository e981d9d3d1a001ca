"""What every process writes to standard error. Code logs through `logging`, and `extra=` adds fields to a line."""

import logging
import sys
import threading
from collections.abc import Mapping
from types import TracebackType
from typing import Any

from cutledger.logs.lines import JsonLines, TextLines, request_id
from cutledger.logs.outages import OutageFilter
from cutledger.logs.redaction import Redactor

__all__ = ["configure", "request_id"]

OUR_PACKAGES = ("api", "backoffice", "cutledger", "eventlog", "inventory", "optimizer", "planning", "webhooks")
# Libraries say nothing below a warning, since their debugging lines hold SQL parameters and messages. These say less.
LIBRARY_LEVELS = {
    "django": logging.ERROR,  # a 4xx is in the request's own line
    "django.security.DisallowedHost": logging.CRITICAL,  # likewise, and the reply names the cure
    "waitress.queue": logging.ERROR,  # warns whenever a request waits for a thread
    "pika": logging.CRITICAL + 1,  # a dozen lines for each failed connection, whose error it also raises
}

logger = logging.getLogger(__name__)


def configure(options: Mapping[str, Any]) -> None:
    """Django calls this with the setting LOGGING."""
    level = logging.getLevelNamesMapping()[options["level"].upper()]
    handler = logging.StreamHandler()
    handler.name = "cutledger"
    handler.setFormatter({"json": JsonLines, "text": TextLines}[options["format"]](Redactor(options["secrets"])))
    handler.addFilter(OutageFilter())
    root = logging.getLogger()
    root.handlers = [*(other for other in root.handlers if other.name != handler.name), handler]
    root.setLevel(max(level, logging.WARNING))
    for name, its_level in (dict.fromkeys(OUR_PACKAGES, level) | LIBRARY_LEVELS).items():
        logging.getLogger(name).setLevel(its_level)
    logging.getLogger("django").handlers.clear()
    logging.getLogger("django.request").addFilter(_has_a_cause)

    # Python would print these past the formatter, secrets and all.
    logging.captureWarnings(True)
    if sys.excepthook is sys.__excepthook__:
        sys.excepthook = _log_crash
    if threading.excepthook is threading.__excepthook__:
        threading.excepthook = lambda crash: _log_crash(crash.exc_type, crash.exc_value, crash.exc_traceback)


def _has_a_cause(record: logging.LogRecord) -> bool:
    """Without one, Django only repeats the request's own line."""
    return bool(record.exc_info)


def _log_crash(kind: type[BaseException], error: BaseException | None, traceback: TracebackType | None) -> None:
    if kind is not SystemExit:
        logger.critical("%s ended with an error", threading.current_thread().name, exc_info=error)
