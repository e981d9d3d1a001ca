"""Routes, their parameters, bodies, statuses and replies, and the events of the feed, from the OpenAPI document."""

import re

from api.openapi.document import as_json
from eventlog import exactjson
from tests.compatibility.promises import STEP

PROSE = ("description", "summary", "title", "tags", "example", "examples")
BOUNDS = {
    "most": ("maximum", "exclusiveMaximum", "maxLength", "maxItems", "maxProperties"),
    "least": ("minimum", "exclusiveMinimum", "minLength", "minItems", "minProperties"),
}


def document():
    """Without its prose, as one map of routes, events and whatever they refer to."""
    whole, entries = exactjson.loads(as_json()), {}
    for path, methods in whole["paths"].items():
        for method, operation in methods.items():
            role = re.search(r"role: `(\w+)`", operation["description"])[1]
            entries[f"{method.upper()} {path}"] = {**_bare(operation), "role": role}
    for name, delivery in whole["webhooks"].items():
        entries[f"delivery of {name}"] = _bare(delivery["post"]["requestBody"]["content"]["application/json"]["schema"])
    for kind, components in whole["components"].items():
        entries |= {f"#/components/{kind}/{name}": _bare(component) for name, component in components.items()}
    return entries


def _bare(value, are_fields=False):
    if isinstance(value, dict):
        return {key: _bare(item, key == "properties") for key, item in value.items() if are_fields or key not in PROSE}
    return list(map(_bare, value)) if isinstance(value, list) else value


def operations(entries):
    reader = _Reader(entries)
    for name, entry in entries.items():
        if "operationId" in entry:
            reader.operation(name, entry)
        elif name.startswith("delivery"):
            reader.schema(name, entry, sent=False)
    reader.schema("error reply", {"$ref": "#/components/schemas/Error"}, sent=False)
    return reader.surface


class _Reader:
    """Follows every `$ref`, so that schemas may be renamed, split and merged as long as the JSON stays."""

    def __init__(self, entries):
        self.entries, self.surface = entries, {}

    def operation(self, route, operation):
        self.surface[route] = {"id": operation["operationId"], "role": operation["role"]}
        for one in map(self._resolved, operation["parameters"]):
            terms = {"required": one.get("required", False)}
            self.schema(f"{route}{STEP}{one['in']} {one['name']}", one["schema"], True, terms)
        body = operation.get("requestBody", {})
        for media, content in body.get("content", {}).items():
            self.schema(f"{route}{STEP}{media}", content["schema"], True, {"required": body["required"]})
        for status, response in operation["responses"].items():
            name = f"{route}{STEP}{status}"
            self.surface[name] = {"has": [*self._resolved(response).get("content", ()), *response.get("headers", ())]}
            for content in response.get("content", {}).values():
                self.schema(name, content.get("schema", {}), False, self.surface[name])

    def schema(self, name, schema, sent, terms=None, within=()):
        """`sent` is true of what a client sends, and false of what it gets."""
        self.surface[name] = terms = dict(terms or {})
        choices = self._resolved(schema).get("anyOf") or self._resolved(schema).get("oneOf") or [schema]
        if all(kinds := [self._types(choice) for choice in choices]):
            terms["accepts" if sent else "gives"] = sorted(set().union(*kinds))
        choices = [choice for choice in choices if choice.get("type") != "null"]
        for choice in choices:
            if len(choices) > 1:
                label = choice.get("$ref", str(choice.get("type"))).rpartition("/")[2]
                self.schema(f"{name}{STEP}(as {label})", choice, sent, None, within)
            elif choice not in within:
                self._details(name, self._resolved(choice), sent, (*within, choice))

    def _details(self, name, schema, sent, within):
        terms, values = self.surface[name], schema.get("enum") or ([schema["const"]] if "const" in schema else None)
        terms |= {key: schema[key] for key in (["default"] if sent else ["default", "format"]) if key in schema}
        self.surface[f"{name}{STEP}(value)"] = limits = {"accepts" if sent else "has": values}
        if sent:
            limits |= {term: schema[key] for term, keys in BOUNDS.items() for key in keys if key in schema}
            limits["must match"] = schema.get("pattern") or schema.get("format")
            limits["closed"] = schema.get("additionalProperties") is False
        for field, inner in schema.get("properties", {}).items():
            needed = {"required" if sent else "always there": field in schema.get("required", ())}
            self.schema(f"{name}{STEP}{field}", inner, sent, needed, within)
        for key in ("items", "additionalProperties"):
            if isinstance(schema.get(key), dict):
                self.schema(f"{name}{STEP}(each)", schema[key], sent, None, within)

    def _types(self, schema):
        kinds = self._resolved(schema).get("type", [])
        kinds = {kinds} if isinstance(kinds, str) else set(kinds)
        return kinds | {"integer"} if "number" in kinds else kinds

    def _resolved(self, value):
        if "allOf" not in value:
            return self.entries[value["$ref"]] | value if "$ref" in value else value
        parts = list(map(self._resolved, value["allOf"]))
        properties = {name: field for part in parts for name, field in part["properties"].items()}
        return {"type": "object", "properties": properties, "required": [n for p in parts for n in p["required"]]}
