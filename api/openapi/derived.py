"""Schemas that are read off the code: from models' columns, and from dataclasses such as the events."""

import inspect
from collections.abc import Iterable
from typing import Any

import msgspec
from django.db import models

from api.openapi import shapes
from api.openapi.shapes import Schema
from eventlog import fields
from eventlog.inputs import Field, Object

_COLUMN_TYPES = {
    models.BooleanField: shapes.FLAG,
    models.DateTimeField: shapes.MOMENT,
    models.DateField: shapes.DAY,
    models.DecimalField: shapes.NUMBER,
    models.IntegerField: shapes.INTEGER,
    models.JSONField: shapes.OBJECT,
    models.TextField: shapes.STRING,
    models.UUIDField: {"type": "string", "format": "uuid"},
}
_INPUT_TYPES = {
    fields.Flag: shapes.FLAG,
    fields.Count: shapes.INTEGER,
    fields.Number: shapes.NUMBER,
    fields.Metadata: shapes.OBJECT,
}


def column(model: type[models.Model], name: str) -> Schema:
    field = model._meta.get_field(name)
    stored = field.target_field if field.is_relation else field
    schema = next(schema for kind, schema in _COLUMN_TYPES.items() if isinstance(stored, kind))
    if field.choices:
        schema = shapes.enum(value for value, label in field.choices)
    if field.null:
        schema = shapes.nullable(schema)
    return shapes.about(schema, field.help_text) if field.help_text else schema


def given_back(declared: Field) -> Schema:
    """An input as a reply has it: in its one stored form, whichever forms a request may use."""
    if isinstance(declared, Object):
        return shapes.record({}, {name: given_back(inner) for name, inner in declared.shape.fields.items()})
    return next((schema for kind, schema in _INPUT_TYPES.items() if isinstance(declared, kind)), shapes.STRING)


def dataclasses(classes: Iterable[type]) -> dict[str, Schema]:
    """By class name, with the classes that they refer to."""
    _, components = msgspec.json.schema_components(list(classes), ref_template="#/components/schemas/{name}")
    return {name: _as_sent(schema) for name, schema in components.items()}


def _as_sent(value: Any) -> Any:
    """We send Decimals as numbers, which msgspec cannot know."""
    if isinstance(value, list):
        return [_as_sent(item) for item in value]
    if not isinstance(value, dict):
        return value
    if value.get("format") == "decimal":
        return shapes.NUMBER
    tidy = {"description": inspect.cleandoc(value["description"])} if "description" in value else {}
    return {name: _as_sent(item) for name, item in value.items()} | tidy
