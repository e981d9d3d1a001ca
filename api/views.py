"""Takes a request to its operation: token, role, limits, parameters, body and Idempotency-Key."""

import hashlib
from collections.abc import Mapping
from contextlib import nullcontext
from functools import partial
from typing import Any

from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.utils.datastructures import MultiValueDict
from rest_framework.exceptions import MethodNotAllowed
from rest_framework.negotiation import BaseContentNegotiation
from rest_framework.request import Request
from rest_framework.views import APIView

from api import exact, idempotency, parameters, problems
from api.access import BearerToken, HasRole, RateLimit
from api.limits import MAX_BODY_BYTES
from api.operations import Call, Operation
from eventlog.errors import Fault, Invalid, NotFound
from eventlog.inputs import Shape, read_body
from eventlog.log import Origin, snapshot
from eventlog.prepared import preparing
from eventlog.shared_commits import commit_together

# The web server puts a function here, to be called by a request that will now wait and need no processor.
END_TURN = "cutledger.end_turn"


class _OneFormat(BaseContentNegotiation):
    """Each route has one format, whatever `Accept` says."""

    def select_renderer(self, request: Request, renderers: Any, format_suffix: Any = None) -> tuple[None, None]:
        return None, None


class Endpoint(APIView):
    """The operations of one path, by method."""

    authentication_classes = [BearerToken]
    permission_classes = [HasRole]
    throttle_classes = [RateLimit]
    content_negotiation_class = _OneFormat
    renderer_classes: list[Any] = []
    parser_classes: list[Any] = []
    operations: Mapping[str, Operation] = {}

    @property
    def allowed_methods(self) -> list[str]:
        methods = list(self.operations)
        if "GET" in methods:
            methods.append("HEAD")
        return methods

    @property
    def default_response_headers(self) -> dict[str, str]:
        return super().default_response_headers if self.operations else {}

    @property
    def operation(self) -> Operation:
        method = self.request.method
        if not self.operations:
            raise NotFound(f"There is no route {self.request.path_info}. Routes end in a slash, and files do not.")
        if method not in self.allowed_methods:
            raise MethodNotAllowed(method)
        return self.operations["GET" if method == "HEAD" else method]

    def get_exception_handler(self) -> Any:
        return problems.handle

    def answer(self, request: Request, key: Any = None) -> HttpResponse:
        operation, http, name = self.operation, request._request, request.auth.name
        query, body = _read(operation, http)
        act = partial(operation.handler, Call(http, Origin(f"token:{name}", http.id), key, query, body))
        with preparing() if operation.is_brief else nullcontext():
            if operation.method == "GET":
                with snapshot():  # a reply from several tables must not straddle a write
                    return act().response()
            if (sent_key := http.headers.get("Idempotency-Key")) is not None:
                content = hashlib.sha256(body["content"]).hexdigest() if operation.upload else body
                same = [operation.name, key, query, content]
                act = partial(idempotency.once, name, sent_key, same, act, is_locked=operation.is_brief)
            if operation.is_brief:
                http.META.get(END_TURN, lambda: None)()
                return commit_together(act).response()
            if sent_key is not None:
                return act().response()
            with transaction.atomic():
                return act().response()

    get = put = post = delete = answer


def _read(operation: Operation, request: HttpRequest) -> tuple[dict[str, Any], dict[str, Any]]:
    """The parameters and the body."""
    length = request.META.get("CONTENT_LENGTH") or ""
    if length.isdecimal() and int(length) > MAX_BODY_BYTES:
        raise problems.TooLarge(f"The body has {int(length):,} bytes, past the limit of {MAX_BODY_BYTES:,}")
    if operation.upload:
        return _read_upload(operation, request)
    query = parameters.read(operation.parameters, request.GET.lists())
    if operation.method == "GET":
        return query, {}
    body = exact.decode(request.read())
    if not operation.takes:
        read_body(body, Shape({}))
    return query, body


def _read_upload(operation: Operation, request: HttpRequest) -> tuple[dict[str, Any], dict[str, Any]]:
    """A form with a `file`. Its other fields may also be in the query."""
    uploads = request.FILES.getlist("file")
    if len(uploads) != 1 or len(request.FILES) != 1:
        raise Invalid([Fault(("file",), "is required: send one file, under this name, as multipart/form-data")])
    sent = MultiValueDict()
    sent.update(request.GET)
    sent.update(request.POST)
    return parameters.read(operation.parameters, sent.lists()), {
        "content": uploads[0].read(),
        "file_name": uploads[0].name,
    }
