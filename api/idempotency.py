"""`Idempotency-Key`: the reply is stored in the transaction that holds the events, so both exist or neither does."""

import hashlib
from collections.abc import Callable
from contextlib import nullcontext
from datetime import timedelta
from typing import Any

import msgspec
from django.db import IntegrityError, transaction
from django.utils import timezone

from api.limits import MAX_IDEMPOTENCY_KEY_LENGTH
from api.models import StoredReply
from api.replies import Reply
from eventlog import exactjson, rows
from eventlog.errors import Conflict, Fault, Invalid

KEEP_FOR = timedelta(days=30)
_STORE = """
    INSERT INTO api_storedreply (slot, fingerprint, status, content, headers, created_at)
    VALUES (%s, %s, %s, %s, %s, %s)
"""
_canonical = msgspec.json.Encoder(decimal_format="number", order="sorted").encode


def once(caller: str, key: str, request: Any, act: Callable[[], Reply], *, is_locked: bool = False) -> Reply:
    """Acts, unless this caller has used the key before. A refusal is not stored: it changed nothing.

    `request` is whatever must be the same in a retry. With `is_locked`, the caller holds the log's lock, which keeps a
    concurrent retry waiting, and rolls back if this raises.
    """
    if not 0 < len(key) <= MAX_IDEMPOTENCY_KEY_LENGTH:
        raise Invalid([Fault(("Idempotency-Key",), f"must have 1 to {MAX_IDEMPOTENCY_KEY_LENGTH} characters")])
    slot, fingerprint = (hashlib.sha256(_canonical(value)).hexdigest() for value in ([caller, key], request))
    lookup = rows.Select(StoredReply, [slot])
    # Otherwise a retry waits for this lock. It is not the log's, so an upload can be read while holding it.
    waiting = [] if is_locked else [("SELECT pg_advisory_xact_lock(%s)", [int(slot[:15], 16)])]
    with nullcontext() if is_locked else transaction.atomic():
        stored = lookup.read(rows.run([*waiting, lookup.statement()])[-1]).get(slot)
        if stored is None:
            reply = act()
            headers = exactjson.dumps(reply.headers)
            try:
                rows.send([(_STORE, [slot, fingerprint, reply.status, reply.content, headers, timezone.now()])])
            except IntegrityError:  # a request that takes the other lock has used the key meanwhile
                raise _reused() from None
            return reply
    if stored.fingerprint != fingerprint:
        raise _reused()
    return Reply(stored.status, bytes(stored.content), {**stored.headers, "Idempotent-Replayed": "true"})


def _reused() -> Conflict:
    return Conflict("idempotency_key_reused", "This Idempotency-Key was used for another request")


def forget_old() -> None:
    StoredReply.objects.filter(created_at__lt=timezone.now() - KEEP_FOR).delete()
