"""An operation is one method on one path. The URLs, the role check and the OpenAPI document are all made from these."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from django.http import HttpRequest
from django.utils.http import urlencode

from api import pages, parameters, preconditions
from api.openapi import shapes
from api.parameters import Parameter
from api.replies import Reply
from api.resources import Resource
from eventlog.inputs import Shape
from eventlog.log import Origin, writing


@dataclass(frozen=True)
class Call:
    """A request, read. `key` comes from the path. An upload's `body` has `content` and `file_name`."""

    request: HttpRequest
    origin: Origin
    key: Any
    query: dict[str, Any]
    body: dict[str, Any]

    def url_with(self, **changes: Any) -> str:
        query = urlencode(dict(self.request.GET.lists()) | changes, doseq=True)
        return f"{self.request.scheme}://{self.request.get_host()}{self.request.path_info}?{query}"


@dataclass(frozen=True)
class Operation:
    """`takes` declares the JSON body. `gives` is the reply's schema, or a file's media type.

    With `for_operators`, the role `operator` is let in beside `role`. One that `is_brief` concerns one record or one
    page. Its statements are prepared, and if it writes, it runs wholly under the log's lock and may share its commit.
    """

    method: str
    path: str
    name: str
    summary: str
    handler: Callable[[Call], Reply]
    gives: shapes.Schema | str | None
    role: str = "viewer"
    takes: Shape | None = None
    parameters: Sequence[Parameter] = ()
    statuses: Mapping[int, str] = field(default_factory=lambda: {200: "Done"})
    upload: bool = False
    versioned: bool = False
    for_operators: bool = False
    is_brief: bool = False


def list_page(resource: Resource, call: Call, **only: Any) -> Reply:
    rows = resource.rows(call.query).filter(**parameters.lookups(resource.filters, call.query), **only)
    few = resource.few(call.query)
    found, cursor = pages.page(rows, resource.order, call.query, resource.page_rows, resource.weight, few=few)
    return Reply.json({"results": resource.show(found), "next": cursor and call.url_with(cursor=cursor)})


def listing(
    path: str, name: str, summary: str, resource: Resource, within: tuple[Resource, str] | None = None
) -> Operation:
    """`within` is the record in the path, and the column of the rows that refers to it."""

    def handler(call: Call) -> Reply:
        return list_page(resource, call, **{within[1]: within[0].get(call.key)} if within else {})

    known = [*resource.filters, pages.LIMIT, pages.CURSOR]
    return Operation("GET", path, name, summary, handler, shapes.page(resource.name), parameters=known, is_brief=True)


def reading(path: str, name: str, summary: str, resource: Resource, *known: Parameter) -> Operation:
    def handler(call: Call) -> Reply:
        row = resource.get(call.key, call.query)
        preconditions.check(call.request.headers, resource.etag(row), writes=False)
        return resource.reply(row)

    return Operation(
        "GET", path, name, summary, handler, shapes.ref(resource.name), parameters=known, versioned=True, is_brief=True
    )


def guarded(resource: Resource, act: Callable[[Call], Reply]) -> Callable[[Call], Reply]:
    """Checks If-Match, acts and reads the reply under one lock, so that its ETag is that of this very change."""

    def handler(call: Call) -> Reply:
        with writing(call.origin, catches=False):
            if preconditions.is_conditional(call.request.headers):
                row = resource.find(call.key) if call.request.method == "PUT" else resource.get(call.key)
                preconditions.check(call.request.headers, row and resource.etag(row), writes=True)
            return act(call)

    return handler


def saving(
    path: str,
    name: str,
    summary: str,
    resource: Resource,
    command: Callable[..., Any],
    takes: Shape,
    *,
    role: str = "erp",
    secret: bool = False,
) -> Operation:
    """With `secret`, the reply shows the row's secret, which no GET does."""

    def act(call: Call) -> Reply:
        outcome = command(call.origin, call.key, call.body)
        row = resource.get(call.key)
        return resource.reply(row, 201 if outcome == "created" else 200, **{"secret": row.secret} if secret else {})

    operation = Operation("PUT", path, name, summary, guarded(resource, act), shapes.ref(resource.name), role, takes)
    return replace(operation, statuses={200: "Changed, or already so", 201: "Created"}, versioned=True, is_brief=True)


def acting(
    path: str,
    name: str,
    summary: str,
    resource: Resource,
    command: Callable[..., Any],
    takes: Shape | None = None,
    *,
    role: str = "erp",
    method: str = "POST",
) -> Operation:
    """A command on the record in the path, given the body if it `takes` one.

    The reply is the record afterwards. A command that returns it spares reading it again.
    """

    def act(call: Call) -> Reply:
        row = command(call.origin, call.key, call.body) if takes else command(call.origin, call.key)
        return resource.reply(row or resource.get(call.key))

    operation = Operation(method, path, name, summary, guarded(resource, act), shapes.ref(resource.name), role, takes)
    return replace(operation, versioned=True, is_brief=True)
