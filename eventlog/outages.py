"""Tells a database that cannot be reached, which is worth another try, from one that refused a statement."""

import psycopg
from django.db import InterfaceError, OperationalError

# The connection failed, the server is stopping or starting, or it has no connection left.
_OUTAGE_STATES = ("08", "57P", "53300")
_TOO_LARGE_STATE = "54000"


def _state(error: BaseException) -> str | None:
    return getattr(error, "sqlstate", None) or getattr(error.__cause__, "sqlstate", None)


def is_outage(error: BaseException) -> bool:
    """A deadlock, a full disk and a value past a limit are OperationalErrors too, but waiting does not mend them."""
    if not isinstance(error, InterfaceError | OperationalError | psycopg.InterfaceError | psycopg.OperationalError):
        return False
    state = _state(error)
    return state is None or state.startswith(_OUTAGE_STATES)


def is_too_large(error: BaseException) -> bool:
    return _state(error) == _TOO_LARGE_STATE
