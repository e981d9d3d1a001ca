"""Errors as RFC 9457 problem details."""

import logging
from http import HTTPStatus
from typing import Any

from django.core.exceptions import BadRequest, RequestDataTooBig, SuspiciousOperation
from django.http import HttpResponse
from django.http.multipartparser import MultiPartParserError
from rest_framework.exceptions import APIException

import cutlists
from api.limits import MAX_FAULTS_SHOWN
from api.replies import Reply
from eventlog.errors import Conflict, Fault, Invalid, NotFound, Refusal, TooLarge
from eventlog.outages import is_outage

CODES = {401: "unauthorized", 403: "forbidden", 405: "method_not_allowed", 429: "rate_limited"}
RETRY_SOON = {"Retry-After": "5"}

logger = logging.getLogger(__name__)


class PreconditionFailed(Refusal):
    code = "precondition_failed"


class QueueFull(Refusal):
    code = "queue_full"


STATUSES = {NotFound: 404, Conflict: 409, PreconditionFailed: 412, TooLarge: 413, QueueFull: 429}


def handle(error: Exception, context: Any) -> HttpResponse:
    if isinstance(error, Invalid):
        return _problem(400, error.code, str(error), errors=list(map(_field, error.faults[:MAX_FAULTS_SHOWN])))
    if isinstance(error, cutlists.TooLargeError | RequestDataTooBig):
        return _problem(413, TooLarge.code, str(error))
    if isinstance(error, cutlists.CutListError):
        return _problem(400, Invalid.code, str(error), errors=list(map(_cell, error.faults[:MAX_FAULTS_SHOWN])))
    if isinstance(error, Refusal) and type(error) in STATUSES:
        return _problem(
            STATUSES[type(error)], error.code, str(error), RETRY_SOON if isinstance(error, QueueFull) else {}
        )
    if isinstance(error, MultiPartParserError | BadRequest | SuspiciousOperation):
        return handle(Invalid([Fault((), f"The request cannot be read: {error}")]), context)
    if is_outage(error):
        logger.warning("The database cannot be used: %s", error)
        return _problem(503, "unavailable", "The database cannot be reached. Try again shortly.", RETRY_SOON)
    if isinstance(error, APIException):
        sent = {"WWW-Authenticate": getattr(error, "auth_header", None), "Retry-After": getattr(error, "wait", None)}
        headers = {name: str(value) for name, value in sent.items() if value}
        return _problem(error.status_code, CODES.get(error.status_code, Invalid.code), str(error.detail), headers)
    request_id = context["request"].id
    logger.error("Request %s failed", request_id, exc_info=error)
    return _problem(500, "internal_error", f"This is a fault in Cutledger. Its log has the cause, under {request_id}.")


def _problem(status: int, code: str, detail: str, headers: dict[str, str] | None = None, **more: Any) -> HttpResponse:
    body = {"type": "about:blank", "title": HTTPStatus(status).phrase, "status": status, "code": code, "detail": detail}
    return Reply.json(body | more, status, {"Content-Type": "application/problem+json", **(headers or {})}).response()


def _field(fault: Fault) -> dict[str, Any]:
    """`path` is easy to read, and `pointer` (RFC 6901) stays clear when a key holds dots or brackets."""
    pointer = "".join("/" + str(step).replace("~", "~0").replace("/", "~1") for step in fault.path)
    return {"path": fault.field, "pointer": pointer, "message": fault.message}


def _cell(fault: cutlists.Fault) -> dict[str, Any]:
    field = fault.option if fault.option and fault.row is None else "file"
    return {**vars(fault), **_field(Fault((field,), fault.describe()))}
