"""`Idempotency-Key`: the reply is stored in the transaction that holds the events, so both exist or neither does."""

import hashlib
from collections.abc import Callable
from datetime import timedelta
from typing import Any

import msgspec
from django.db import transaction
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


def once(caller: str, key: str, request: Any, act: Callable[[], Reply]) -> Reply:
    """Acts, unless this caller has used the key before. A refusal is not stored: it changed nothing.

    `request` is whatever must be the same in a retry.
    """
    if not 0 < len(key) <= MAX_IDEMPOTENCY_KEY_LENGTH:
        raise Invalid([Fault(("Idempotency-Key",), f"must have 1 to {MAX_IDEMPOTENCY_KEY_LENGTH} characters")])
    slot, fingerprint = (hashlib.sha256(_canonical(value)).hexdigest() for value in ([caller, key], request))
    lookup = rows.Select(StoredReply, [slot])
    with transaction.atomic():
        # A concurrent retry waits here. This is not the log's lock, so an upload can be read while holding it.
        _, selected = rows.run([("SELECT pg_advisory_xact_lock(%s)", [int(slot[:15], 16)]), lookup.statement()])
        if (stored := lookup.read(selected).get(slot)) is None:
            reply = act()
            headers = exactjson.dumps(reply.headers)
            rows.run([(_STORE, [slot, fingerprint, reply.status, reply.content, headers, timezone.now()])])
            return reply
    if stored.fingerprint != fingerprint:
        raise Conflict("idempotency_key_reused", "This Idempotency-Key was used for another request")
    return Reply(stored.status, bytes(stored.content), {**stored.headers, "Idempotent-Replayed": "true"})


def forget_old() -> None:
    StoredReply.objects.filter(created_at__lt=timezone.now() - KEEP_FOR).delete()
