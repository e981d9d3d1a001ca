"""Walks each receiver along the log. Each has a thread of its own, so a dead one delays no other."""

import logging
import random
import threading
from datetime import timedelta
from http import HTTPStatus

from django.db import connection
from django.db.models import Q, QuerySet
from django.utils import timezone

from eventlog.models import Head
from eventlog.outages import is_outage
from webhooks.commands import HEALTHY
from webhooks.models import Webhook
from webhooks.sending import NotDelivered, send

MAX_WAIT_SECONDS = 3600
LONGEST_ASKED_WAIT_SECONDS = 86_400  # a slip in a receiver's Retry-After must not hold its events back for years
LOCK_CLASS = 0x686F6F6B  # the first half of the advisory lock's key; the name's hash is the second

logger = logging.getLogger(__name__)
_couriers: dict[str, threading.Thread] = {}


def tick() -> None:
    """The scheduler's task: starts a thread for each receiver that is behind, and does not wait for it."""
    for name in [name for name, thread in _couriers.items() if not thread.is_alive()]:
        del _couriers[name]
    for name in _due().filter(position__lt=Head.objects.values("position")[:1]).values_list("pk", flat=True):
        if name not in _couriers:
            _couriers[name] = threading.Thread(target=_courier, args=[name], name="webhook", daemon=True)
            _couriers[name].start()


def deliver(name: str) -> None:
    """Sends until the receiver has everything or fails. The lock keeps two schedulers in order, and dies with us."""
    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_try_advisory_lock(%s, hashtext(%s))", [LOCK_CLASS, name])
        if not cursor.fetchone()[0]:
            return
        try:
            while (hook := _due().filter(pk=name).first()) and _send_next(hook):
                pass
        finally:
            cursor.execute("SELECT pg_advisory_unlock(%s, hashtext(%s))", [LOCK_CLASS, name])


def back_off(failures: int) -> timedelta:
    """1, 2, 4 ... seconds up to an hour, less a little at random, so that retries spread out."""
    return timedelta(seconds=min(2 ** min(failures - 1, 30), MAX_WAIT_SECONDS) * random.uniform(0.8, 1))


def _due() -> QuerySet:
    return Webhook.objects.filter(Q(retry_at=None) | Q(retry_at__lte=timezone.now()), stopped=False)


def _courier(name: str) -> None:
    try:
        deliver(name)
    except Exception as error:
        if is_outage(error):
            logger.warning("Webhook %r cannot reach the database: %s", name, error)
        else:
            logger.exception("Webhook %r failed, and will be tried again", name)
    finally:
        connection.close()


def _send_next(hook: Webhook) -> bool:
    # If its settings change meanwhile, this attempt leaves no mark, and the next one uses the new ones.
    unchanged = Webhook.objects.filter(pk=hook.pk, version=hook.version, created_at=hook.created_at)
    end = Head.objects.values_list("position", flat=True).first() or 0
    event = hook.waiting().filter(position__lte=end).first()
    if event is None:
        unchanged.update(position=end)
        return False
    try:
        send(hook, event)
    except NotDelivered as error:
        now, failures = timezone.now(), hook.failures + 1
        stopped = hook.stop_on_gone and error.status == HTTPStatus.GONE
        wait = max(back_off(failures), timedelta(seconds=min(error.retry_after, LONGEST_ASKED_WAIT_SECONDS)))
        unchanged.update(
            failures=failures,
            failing_since=hook.failing_since or now,
            last_error=str(error),
            retry_at=None if stopped else now + wait,
            stopped=stopped,
        )
        return False
    unchanged.update(position=event.position, delivered_at=timezone.now(), **HEALTHY)
    return True
