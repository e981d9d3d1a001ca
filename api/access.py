"""Who is calling, whether their role is enough, and whether they call too often."""

import threading
import time
from typing import Any

from django.conf import settings
from django.db import DEFAULT_DB_ALIAS, Error, connections
from rest_framework.authentication import BaseAuthentication
from rest_framework.exceptions import AuthenticationFailed, NotAuthenticated, PermissionDenied
from rest_framework.permissions import BasePermission
from rest_framework.request import Request
from rest_framework.throttling import BaseThrottle

from api.models import Token, digest_of
from eventlog.outages import is_outage
from eventlog.prepared import preparing
from eventlog.rows import Select, load_all


class BearerToken(BaseAuthentication):
    def authenticate(self, request: Request) -> tuple[None, Token]:
        scheme, _, secret = request.META.get("HTTP_AUTHORIZATION", "").partition(" ")
        if scheme.lower() != "bearer":
            raise NotAuthenticated("Send the header Authorization: Bearer TOKEN.")
        if not (found := _live_tokens(digest_of(secret.strip()))):
            raise AuthenticationFailed("The token is unknown or revoked.")
        return None, found.popitem()[1]

    def authenticate_header(self, request: Request) -> str:
        return "Bearer"


def _live_tokens(digest: str) -> dict[int, Token]:
    """A request's first query. It stands in for Django's check of the kept connection, which costs a round trip."""
    select = Select(Token, [digest], "digest", "revoked_at IS NULL")
    database = connections[DEFAULT_DB_ALIAS]
    was_kept, database.health_check_done = database.connection is not None, True
    with preparing():
        try:
            return load_all(select)[0]
        except Error as error:
            if not was_kept or not is_outage(error) or database.in_atomic_block:
                raise
        database.close()
        return load_all(select)[0]


class HasRole(BasePermission):
    def has_permission(self, request: Request, view: Any) -> bool:
        role = "operator" if view.operation.for_operators else view.operation.role
        if not request.auth.may_act_as(role):
            raise PermissionDenied(f"This takes the role {role}, and the token has {request.auth.role}.")
        return True


class RateLimit(BaseThrottle):
    """A bucket for each token, which holds a minute's requests. It is in memory, so each web process counts alone."""

    _lock = threading.Lock()
    _buckets: dict[str, tuple[float, float]] = {}

    def allow_request(self, request: Request, view: Any) -> bool:
        size = settings.API_REQUESTS_PER_MINUTE
        with self._lock:
            now = time.monotonic()
            left, then = self._buckets.get(request.auth.digest, (size, now))
            left = min(size, left + (now - then) * size / 60)
            self._buckets[request.auth.digest] = (left - 1 if left >= 1 else left, now)
        self._seconds = (1 - left) * 60 / size
        return left >= 1

    def wait(self) -> float:
        return self._seconds
