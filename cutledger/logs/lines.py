"""A record as one line: JSON for a collector, or text for a person. No text in a record can begin another line."""

import json
import logging
from contextvars import ContextVar
from datetime import UTC, datetime
from typing import Any
from uuid import UUID

from cutledger.logs.redaction import Redactor

MAX_FIELD_LENGTH = 2000

request_id: ContextVar[str | None] = ContextVar("request_id", default=None)

_NOT_EXTRA = {*vars(logging.makeLogRecord({})), "message", "asctime"}


class _Lines(logging.Formatter):
    def __init__(self, redact: Redactor) -> None:
        super().__init__()
        self._redact = redact

    def fields(self, record: logging.LogRecord) -> dict[str, Any]:
        """Extras that are not plain values are left out: Django passes the whole request, for one."""
        said = {"message": record.getMessage(), "request_id": request_id.get()}
        said.update((name, value) for name, value in vars(record).items() if name not in _NOT_EXTRA)
        fields: dict[str, Any] = {}
        for name, value in said.items():
            if isinstance(value, str | UUID):
                fields[name] = self._redact(str(value))[:MAX_FIELD_LENGTH]
            elif isinstance(value, int | float):
                fields[name] = value
        if record.exc_info:
            fields["exception"] = self._redact(self.formatException(record.exc_info))
        return fields


class JsonLines(_Lines):
    def format(self, record: logging.LogRecord) -> str:
        time = datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds")
        head = {"time": time, "level": record.levelname.lower(), "logger": record.name, "pid": record.process}
        return json.dumps(head | self.fields(record))  # in ASCII, because some readers also break lines at U+2028


class TextLines(_Lines):
    """A traceback follows its line, indented."""

    def format(self, record: logging.LogRecord) -> str:
        fields = self.fields(record)
        message, traceback = fields.pop("message"), fields.pop("exception", "")
        head = f"{self.formatTime(record, '%Y-%m-%d %H:%M:%S')} {record.levelname} {record.name}: {message}"
        line = " ".join([head, *(f"{name}={value}" for name, value in fields.items())])
        return "\n    ".join(map(_printable, [line, *traceback.splitlines()]))


def _printable(text: str) -> str:
    return "".join(character if character.isprintable() else ascii(character)[1:-1] for character in text)
