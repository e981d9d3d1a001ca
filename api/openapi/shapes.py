"""A short way to write JSON Schema."""

from collections.abc import Iterable
from typing import Any

from eventlog import limits

Schema = dict[str, Any]

DECIMAL_TEXT = r"^[0-9]+(\.[0-9]+)?$"
STRING: Schema = {"type": "string"}
INTEGER: Schema = {"type": "integer"}
NUMBER: Schema = {"type": "number"}
FLAG: Schema = {"type": "boolean"}
OBJECT: Schema = {"type": "object"}
KEY: Schema = {"type": "string", "minLength": 1, "maxLength": limits.MAX_KEY_LENGTH}
TEXT: Schema = {"type": "string", "maxLength": limits.MAX_TEXT_LENGTH}
DAY: Schema = {"type": "string", "format": "date"}
MOMENT: Schema = {"type": "string", "format": "date-time"}


def ref(name: str) -> Schema:
    return {"$ref": f"#/components/schemas/{name}"}


def about(schema: Schema, description: str) -> Schema:
    return {**schema, "description": description}


def enum(values: Iterable[str]) -> Schema:
    return {"type": "string", "enum": list(values)}


def nullable(schema: Schema) -> Schema:
    if isinstance(schema.get("type"), str) and "enum" not in schema:
        return {**schema, "type": [schema["type"], "null"]}
    return {"anyOf": [schema, {"type": "null"}]}


def array(items: Schema, least: int = 0) -> Schema:
    return {"type": "array", "items": items, **({"minItems": least} if least else {})}


def mapping(values: Schema) -> Schema:
    return {"type": "object", "additionalProperties": values}


def record(required: Schema, optional: Schema | None = None) -> Schema:
    """An object in a reply. Later versions may add fields."""
    return {"type": "object", "properties": required | (optional or {}), "required": list(required)}


def given(required: Schema, optional: Schema | None = None, example: Any = None) -> Schema:
    """An object in a request, where an unknown field is an error."""
    schema = {**record(required, optional), "additionalProperties": False}
    return schema if example is None else {**schema, "examples": [example]}


def results(row: Schema) -> Schema:
    return record({"results": array(row)})


def page(name: str) -> Schema:
    return record({"results": array(ref(name)), "next": about(nullable(STRING), "The absolute URL of the next page")})
