"""Puts the document together. `./run openapi` prints it, and docs/openapi.json is its committed copy."""

import json
import re
from functools import cache
from importlib import resources
from typing import Any

from api.limits import MAX_IDEMPOTENCY_KEY_LENGTH
from api.openapi import inputs, outputs, problem
from api.openapi.shapes import KEY, MOMENT, STRING, Schema, about, array, given, record, ref
from api.operations import Operation
from api.parameters import Parameter
from api.routes import OPERATIONS, SUBJECTS
from eventlog.events import EVENT_TYPES

DESCRIPTION = (
    "Stock and orders in, cutting plans out. Make a token with `./run token NAME --role ROLE`. Sizes and money are "
    "exact decimals, sent as numbers or strings. A field that is null counts as left out. Percent-encode keys, "
    "slashes too. Replies may gain fields."
)
FILE = {"type": "string", "format": "binary"}
ERRORS = {
    400: ("Invalid", "The input is wrong; `errors` has the path of each bad field"),
    401: ("Unauthorized", "The token is missing, unknown or revoked"),
    403: ("Forbidden", "The token's role is not enough"),
    404: ("NotFound", "There is no such record"),
    409: ("Conflict", "The present state does not allow it, or the Idempotency-Key was used for another request"),
    412: ("PreconditionFailed", "The record is not as If-Match says"),
    413: ("TooLarge", "The body or the file is past a limit"),
    429: ("TooManyRequests", "Too many requests or queued jobs; see Retry-After"),
    503: ("Unavailable", "The database cannot be reached; see Retry-After"),
}
HEADERS = {
    "Idempotency-Key": about(
        {**KEY, "maxLength": MAX_IDEMPOTENCY_KEY_LENGTH}, "A retry with the same key gets the first answer"
    ),
    "If-Match": about(STRING, "The ETag that the record must still have"),
}
EXAMPLE_KEYS = {
    "deliveries": "PO-2041",
    "materials": "steel",
    "stock": "steel-6000",
    "machines": "saw",
    "products": "frame",
    "orders": "SO-1001",
    "scans": "1-1-A-1",
    "webhooks": "erp",
}


@cache
def as_json() -> str:
    return json.dumps(document(), indent=1, ensure_ascii=False) + "\n"


def document() -> dict[str, Any]:
    paths: dict[str, Any] = {}
    for subject, operations in SUBJECTS.items():
        for operation in operations:
            paths.setdefault(f"/api/v1/{operation.path}", {})[operation.method.lower()] = _operation(operation, subject)
    bodies = [operation.takes for operation in OPERATIONS if operation.takes]
    schemas = inputs.schemas(bodies) | problem.SCHEMAS | outputs.SCHEMAS
    for name, example in json.loads(resources.files(__package__).joinpath("examples.json").read_text("utf-8")).items():
        schemas[name] = {**schemas[name], "examples": [example]}
    error = {"application/problem+json": {"schema": ref("Error")}}
    return {
        "openapi": "3.1.0",
        "info": {"title": "Cutledger", "version": "1", "description": DESCRIPTION},
        "tags": [{"name": subject} for subject in SUBJECTS],
        "security": [{"token": []}],
        "paths": paths,
        "webhooks": {name: _delivery(name) for name in sorted(EVENT_TYPES)},
        "components": {
            "securitySchemes": {"token": {"type": "http", "scheme": "bearer"}},
            "parameters": {
                name: {"name": name, "in": "header", "description": schema["description"], "schema": schema}
                for name, schema in HEADERS.items()
            },
            "responses": {name: {"description": text, "content": error} for name, text in ERRORS.values()},
            "schemas": dict(sorted(schemas.items())),
        },
    }


def _operation(operation: Operation, subject: str) -> dict[str, Any]:
    writes = operation.method != "GET"
    headers = ["Idempotency-Key"] if writes else []
    if operation.versioned:
        headers.append("If-Match")
    query = [] if operation.upload else operation.parameters
    applies = {
        403: writes,
        404: "{" in operation.path,
        409: writes or "{id}" in operation.path,
        412: operation.versioned,
    }
    return {
        "operationId": operation.name,
        "summary": operation.summary,
        "description": f"Least role: `{operation.role}`{', or `operator`' if operation.for_operators else ''}.",
        "tags": [subject],
        "parameters": [
            *_path_parameters(operation.path),
            *(
                {"name": one.name, "in": "query", "description": one.description, "schema": _value(one)}
                for one in query
            ),
            *({"$ref": f"#/components/parameters/{name}"} for name in headers),
        ],
        **_request(operation),
        "responses": {
            **{str(status): {"description": text, **_reply(operation)} for status, text in operation.statuses.items()},
            **{
                str(status): {"$ref": f"#/components/responses/{name}"}
                for status, (name, _) in ERRORS.items()
                if applies.get(status, True)
            },
        },
    }


def _value(parameter: Parameter) -> Schema:
    return array(parameter.kind.schema) if parameter.many else parameter.kind.schema


def _path_parameters(path: str) -> list[dict[str, Any]]:
    collection = path.partition("/")[0]
    if collection in EXAMPLE_KEYS:
        value: Schema = {"schema": KEY, "example": EXAMPLE_KEYS[collection]}
    elif collection == "jobs":
        value = {"schema": {"type": "string", "format": "uuid"}}
    else:
        value = {"schema": {"type": "integer", "minimum": 1}, "example": 1}
    return [{"name": name, "in": "path", "required": True, **value} for name in re.findall(r"\{(\w+)\}", path)]


def _request(operation: Operation) -> dict[str, Any]:
    if operation.upload:
        file = about(FILE, "CSV, TSV, XLSX, XLS or ODS")
        form = given({"file": file}, {one.name: about(_value(one), one.description) for one in operation.parameters})
        return {"requestBody": {"required": True, "content": {"multipart/form-data": {"schema": form}}}}
    if not operation.takes:
        return {}
    body = operation.takes
    content = {"application/json": {"schema": ref(body.name), "example": body.example}}
    return {"requestBody": {"required": any(field.required for field in body.fields.values()), "content": content}}


def _reply(operation: Operation) -> dict[str, Any]:
    if operation.gives is None:
        return {}
    if isinstance(operation.gives, str):
        media_type = operation.gives.partition(";")[0]
        return {"content": {media_type: {"schema": STRING if media_type.startswith("text/") else FILE}}}
    etag = {"headers": {"ETag": {"description": "For If-Match", "required": True, "schema": STRING}}}
    return {**(etag if operation.versioned else {}), "content": {"application/json": {"schema": operation.gives}}}


def _delivery(name: str) -> dict[str, Any]:
    data = EVENT_TYPES[name].__name__
    body = {"allOf": [ref("Event"), record({"type": {"const": name}, "timestamp": MOMENT, "data": ref(data)})]}
    return {
        "post": {
            "summary": outputs.SCHEMAS[data]["description"].partition("\n")[0],
            "security": [],
            "requestBody": {"content": {"application/json": {"schema": body}}},
            "responses": {"2XX": {"description": "Received. Any other answer is retried"}},
        }
    }
