"""The OpenAPI document takes the bodies that the server takes."""

import copy
import json
import random
import re
from functools import cache

from django.db import transaction
from django.test import RequestFactory
from jsonschema import Draft202012Validator, FormatChecker

from api import exact
from api.openapi import document
from api.operations import Call
from api.routes import OPERATIONS
from eventlog.errors import Conflict, Invalid, NotFound
from eventlog.fields import Moment
from eventlog.inputs import Bodies, Fields, Object, Objects, Shape, Values

BODIES_FOR_AN_OPERATION = 40
TRIED = [
    *(None, True, False, [], {}, [None], {"a": 1}, 0, 1, -1, 7, 0.5, 2.0, 1e-10, 10**13),
    *("", " ", "a", " a ", "a\tb", "a\0", "é", "x" * 201, "x" * 1001, "steel", "mm", "mon", "off", "free"),
    *("0", "-0", "0.0", "-1", "7", " 7 ", "+7", "7.", ".5", "1e3", "1E-2", "1e13", "1_0", "NaN", "12,5", "1,200"),
    *("1/8 in", "2' 6\"", "5 kg", "6:00", "06:00:00", "24:00", "24:59", "6:0", "2030-01-31", "2030-02-30"),
    *("1899-12-31", "20300131", "2030-01-31T06:00", "2030-01-31 06:00:00+01:00", "2030-01-31T25:00Z"),
]
# The faults of a value in itself. The others depend on other fields or on the ledger, which no schema knows.
OWN_FAULT = re.compile(
    r"must be (a |an |text|valid|true|one of|at |more than 0|before 24)|must (not be (empty|negative)|have|lie between)"
    r"|is required$|is not a|is past the limit|could be"
)


@cache
def components():
    return json.loads(document.as_json())["components"]


def fits(schema, value):
    validator = Draft202012Validator({**schema, "components": components()}, format_checker=FormatChecker(["date"]))
    return validator.is_valid(value)


def as_received(body):
    return exact.decode(json.dumps(body).encode())


def is_beyond_a_schema(value, message):
    """JSON Schema cannot bound a numeral in a string, count places, parse a size, or tell 2.0 from 2."""
    if isinstance(value, str):
        bounds = r"at (most|least) \d+$|past the limit of [\d,]+$|decimal places|whole number, not"
        return re.search(f"{bounds}|not a size|could be|calendar", message)
    return isinstance(value, float) and re.search("decimal places|whole number|must be text", message)


def around_the_limits(schema):
    limits = [schema[key] for key in ("minimum", "exclusiveMinimum", "maximum") if key in schema]
    return [limit + step for limit in limits for step in (-1, 0, 1)] + schema.get("enum", [])


def single_values(shape):
    for declared in shape.fields.values():
        if isinstance(declared, Object | Objects | Bodies):
            yield from single_values(declared.shape)
        else:
            yield declared.entry if isinstance(declared, Values) else declared


def test_each_declared_value_is_read_as_its_schema_says():
    declarations = [one for operation in OPERATIONS if operation.takes for one in single_values(operation.takes)]
    distinct = {(type(one), json.dumps(one.schema())): one for one in [*declarations, Moment()]}
    assert len(distinct) > 20
    for declared in distinct.values():
        schema = declared.schema()
        if "$ref" in schema:  # the solver's problem, which the next test sends
            continue
        for value in [*TRIED[1:], *around_the_limits(schema)]:
            fields = Fields(as_received({"value": value}), Shape({"value": declared}), unit="in")
            fields.get("value", check=None)
            if not fields.faults:
                assert fits(schema, value), (declared, value)
            elif fits(schema, value):
                assert is_beyond_a_schema(value, fields.faults[0].message), (declared, value, fields.faults)


def resolved(schema, value):
    """The schema that describes this value, without references and alternatives."""
    if "$ref" in schema:
        return resolved(components()["schemas"][schema["$ref"].rpartition("/")[2]], value)
    alternatives = schema.get("oneOf") or schema.get("anyOf")
    if alternatives:
        return resolved(next((one for one in alternatives if fits(one, value)), alternatives[0]), value)
    return schema


def places(schema, value):
    """Each object or list in a body with each name or index that it may have, and the schema of that."""
    schema = resolved(schema, value)
    if isinstance(value, dict):
        inner = schema.get("properties") or dict.fromkeys(value, schema.get("additionalProperties", {}))
        if "properties" in schema:
            yield value, "misspelt", {}
    else:
        inner = dict.fromkeys(range(len(value)), schema.get("items", {})) if isinstance(value, list) else {}
    for step, its_schema in inner.items():
        yield value, step, its_schema
        if isinstance(value, list) or step in value:
            yield from places(its_schema, value[step])


def changed_example(operation, schema, chance):
    """The example with one field changed, added or left out, and the value that was put in."""
    body = json.loads(json.dumps(operation.takes.example))
    holder, step, its_schema = chance.choice(list(places(schema, body)))
    values = [*TRIED, *around_the_limits(its_schema)]
    fitting = [value for value in chance.sample(values, 20) if fits(its_schema, value)]
    value = chance.choice(fitting if fitting and chance.random() < 0.5 else values)
    holder[step] = copy.deepcopy(value)
    if value is None and chance.random() < 0.5:
        del holder[step]
    return body, step, value


def send(shop, operation, body):
    """Raises the server's refusal, and undoes what it took."""
    key = document.EXAMPLE_KEYS.get(operation.path.partition("/")[0], 1)
    if operation.name == "approvePlan":
        key = 2
    request = RequestFactory().generic(operation.method, "/")
    with transaction.atomic():
        operation.handler(Call(request, shop.origin, key, {}, as_received(body)))
        transaction.set_rollback(True)


def test_the_server_and_the_schema_agree_on_generated_bodies(api, shop):
    shop.bars()
    shop.order("SO-1001", (1000, 30))
    shop.approved()
    shop.order("B", (1000, 3))
    shop.plan()
    by_name = {operation.name: operation for operation in OPERATIONS}
    api.ok("PUT", "products/frame/", by_name["saveProduct"].takes.example)
    api.ok("PUT", "webhooks/erp/", by_name["saveWebhook"].takes.example)
    outcomes, disagreements = {"taken": set(), "refused": set()}, []
    for operation in OPERATIONS:
        if not operation.takes:
            continue
        try:
            send(shop, operation, operation.takes.example)
        except (NotFound, Conflict):  # this shop has nothing for it to act on
            continue
        except Invalid:
            pass
        schema, chance = {"$ref": f"#/components/schemas/{operation.takes.name}"}, random.Random(operation.name)
        for _ in range(BODIES_FOR_AN_OPERATION if len(operation.takes.fields) > 3 else BODIES_FOR_AN_OPERATION // 4):
            body, step, value = changed_example(operation, schema, chance)
            try:
                send(shop, operation, body)
                faults = []
            except Conflict:
                faults = []
            except Invalid as invalid:
                faults = [fault.message for fault in invalid.faults]
            outcomes["refused" if faults else "taken"].add(operation.name)
            if step in ("max_quantity", "after") and faults:  # their limits are another field, and the log's end
                continue
            own = [fault for fault in faults if OWN_FAULT.search(fault) and not is_beyond_a_schema(value, fault)]
            if own if fits(schema, body) else not faults:
                disagreements.append((operation.name, step, value, faults))
    assert disagreements == []
    assert {"saveOrder", "saveMachine", "saveBulk", "submitJob"} <= outcomes["taken"] & outcomes["refused"]
