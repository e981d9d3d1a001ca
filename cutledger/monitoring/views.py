import logging
from collections.abc import Callable
from dataclasses import asdict
from functools import wraps

from django.db import Error as DatabaseError
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.views.decorators.cache import never_cache
from prometheus_client.exposition import choose_encoder
from rest_framework.exceptions import APIException

from api import problems
from api.access import BearerToken
from cutledger.monitoring.metrics import LedgerCollector
from cutledger.monitoring.readings import take_readings
from eventlog.models import Head

View = Callable[[HttpRequest], HttpResponse]

logger = logging.getLogger(__name__)


def _probe(view: View) -> View:
    @never_cache
    @wraps(view)
    def guarded(request: HttpRequest) -> HttpResponse:
        try:
            return view(request)
        except DatabaseError as error:
            logger.warning("The database cannot be read: %s", error)
            return JsonResponse({"status": "the database cannot be reached"}, status=503, headers=problems.RETRY_SOON)

    return guarded


def _with_a_token(view: View) -> View:
    """Of any role. A client's address would not do, since behind a proxy everyone may seem to be on loopback."""

    @wraps(view)
    def guarded(request: HttpRequest) -> HttpResponse:
        try:
            _, request.auth = BearerToken().authenticate(request)
        except APIException as error:
            error.auth_header = "Bearer"
            return problems.handle(error, {"request": request})
        return view(request)

    return guarded


@_probe
def health(request: HttpRequest) -> HttpResponse:
    Head.objects.exists()
    return JsonResponse({"status": "ok"})


@_probe
@_with_a_token
def health_details(request: HttpRequest) -> HttpResponse:
    return JsonResponse({"status": "ok", **asdict(take_readings())})


@_probe
@_with_a_token
def metrics(request: HttpRequest) -> HttpResponse:
    encode, content_type = choose_encoder(request.headers.get("Accept", ""))
    return HttpResponse(encode(LedgerCollector()), content_type=content_type)
