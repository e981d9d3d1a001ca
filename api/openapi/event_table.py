"""The table of event types in docs/events.md, made from their classes."""

from api.openapi.outputs import SCHEMAS
from api.openapi.shapes import Schema
from eventlog.events import EVENT_TYPES


def markdown() -> str:
    lines = ["| Type | Stream | Meaning | Fields of `data` |", "|---|---|---|---|"]
    inner: dict[str, None] = {}
    for name, cls in sorted(EVENT_TYPES.items()):
        schema = SCHEMAS[cls.__name__]
        lines.append(f"| `{name}` | `{cls.stream_pattern}` | {_meaning(schema)} | {_fields(schema, inner)} |")
    lines += ["", "| Object | Meaning | Fields |", "|---|---|---|"]
    described: dict[str, str] = {}
    while waiting := [name for name in inner if name not in described]:
        described |= {
            name: f"| {name} | {_meaning(SCHEMAS[name])} | {_fields(SCHEMAS[name], inner)} |" for name in waiting
        }
    return "\n".join([*lines, *sorted(described.values())]) + "\n"


def _meaning(schema: Schema) -> str:
    return " ".join(schema.get("description", "").split())


def _fields(schema: Schema, inner: dict[str, None]) -> str:
    """Notes in `inner` the objects that the fields refer to."""
    if schema["type"] == "array":
        return f"A list of {len(schema['prefixItems'])} values"
    shown = []
    for name, field in schema["properties"].items():
        target = field.get("items", field).get("$ref", "").rpartition("/")[2]
        if target:
            inner[target] = None
            shown.append(f"`{name}` (list of {target})" if "items" in field else f"`{name}` ({target})")
        else:
            shown.append(f"`{name}`")
    return ", ".join(shown)
