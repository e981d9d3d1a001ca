import logging
import re
import time
import uuid
from collections.abc import Callable

from django.conf import settings
from django.core.exceptions import MiddlewareNotUsed
from django.http import HttpRequest, HttpResponse
from django.utils.encoding import iri_to_uri
from django.utils.functional import SimpleLazyObject

from cutledger import logs

View = Callable[[HttpRequest], HttpResponse]

_REQUEST_ID = re.compile(r"[A-Za-z0-9._:-]{1,100}")

logger = logging.getLogger("cutledger.requests")


def log_requests(get_response: View) -> View:
    """Gives each request an `id`, which its log lines and events carry, and one line. A caller may send the id."""

    def middleware(request: HttpRequest) -> HttpResponse:
        began = time.perf_counter()
        sent = request.META.get("HTTP_X_REQUEST_ID", "")
        request.id = sent if _REQUEST_ID.fullmatch(sent) else uuid.uuid4().hex
        before = logs.request_id.set(request.id)
        try:
            response = get_response(request)
            response["X-Request-ID"] = request.id
            level = logging.ERROR if response.status_code == 500 else logging.INFO
            if logger.isEnabledFor(level):
                fields = {
                    "method": request.method,
                    "path": request.path,  # never the query, which may hold anything
                    "status": response.status_code,
                    "duration_ms": round((time.perf_counter() - began) * 1000, 1),
                    "actor": _actor(request),
                    "client": request.META.get("REMOTE_ADDR"),
                }
                logger.log(level, "request", extra=fields)
            return response
        finally:
            logs.request_id.reset(before)

    return middleware


def _actor(request: HttpRequest) -> str:
    """As events name it. It asks only what the view has already found out, so it costs no query."""
    if token := getattr(request, "auth", None):
        return f"token:{token.name}"
    user = getattr(request, "user", None)
    if type(user) is SimpleLazyObject:
        user = getattr(request, "_cached_user", None)
    return f"user:{user.get_username()}" if user and user.is_authenticated else "anonymous"


def redirect_whole_requests(get_response: View) -> View:
    """Mends Django's redirect to HTTPS. After its 301 a client repeats a POST as a GET, so a write could seem to
    succeed and be lost; and it decodes the slashes in a record's key."""
    if not settings.PUBLIC_URL:
        raise MiddlewareNotUsed

    def middleware(request: HttpRequest) -> HttpResponse:
        response = get_response(request)
        if response.status_code == 301 and not request.is_secure():
            response.status_code = 308
            if (raw := request.META.get("REQUEST_URI", "")).startswith("/"):
                response["Location"] = settings.PUBLIC_URL + iri_to_uri(raw)
        return response

    return middleware
