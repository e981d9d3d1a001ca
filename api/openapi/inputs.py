"""The schemas of request bodies, which are read off the commands' declarations."""

from collections.abc import Iterable
from decimal import Decimal
from typing import Any

from api.openapi.shapes import Schema, about, array, given, mapping, ref
from eventlog.inputs import Bodies, EitherShape, Field, Object, Objects, Shape, Values


def schemas(bodies: Iterable[Shape]) -> dict[str, Schema]:
    """By name, with the named shapes that lie inside them."""
    named: dict[str, Schema] = {}
    for body in bodies:
        _shape(body, named)
    return named


def _shape(shape: Shape, named: dict[str, Schema], only_null: Iterable[str] = ()) -> Schema:
    """A shape that has a name is added to `named`, and referred to."""
    if isinstance(shape, EitherShape):
        # A field that is null counts as left out, so each kind may have the other's fields as null.
        kinds = (shape.with_mark, shape.without_mark)
        return {"oneOf": [_shape(kind, named, shape.fields) for kind in kinds]}
    required, optional = {}, {}
    for name, field in shape.fields.items():
        schema = _field(field, named)
        if field.required:
            required[name] = _described(schema, field)
        else:
            optional[name] = _described(_or_null(schema), field) | ({} if shape.partial else _default(field))
    optional |= {name: {"type": "null"} for name in only_null if name not in shape.fields}
    schema = given(required, optional, shape.example)
    if not shape.name:
        return schema
    named[shape.name] = schema
    return ref(shape.name)


def _field(field: Field, named: dict[str, Schema]) -> Schema:
    if isinstance(field, Object):
        return _shape(field.shape, named)
    if isinstance(field, Objects):
        return {**array(_shape(field.shape, named), field.least), "maxItems": field.most}
    if isinstance(field, Values):
        return {**array(field.entry.schema(), field.least), "maxItems": field.most}
    if isinstance(field, Bodies):
        body = _shape(field.shape, named)
        return mapping(body) if field.by_key else array(body)
    return field.schema()


def _or_null(schema: Schema) -> Schema:
    if "type" not in schema:
        return {"anyOf": [schema, {"type": "null"}]}
    types = schema["type"] if isinstance(schema["type"], list) else [schema["type"]]
    widened = {**schema, "type": [*types, "null"]}
    return {**widened, "enum": [*schema["enum"], None]} if "enum" in schema else widened


def _described(schema: Schema, field: Field) -> Schema:
    label = f"{field.label}." if field.label else ""
    description = " ".join(filter(None, [label, field.help, schema.get("description")]))
    return about(schema, description) if description else schema


def _default(field: Field) -> dict[str, Any]:
    if isinstance(field.default, Decimal):
        return {"default": int(field.default) if field.default % 1 == 0 else float(field.default)}
    return {"default": field.default} if isinstance(field.default, str | int) else {}
