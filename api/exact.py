"""JSON bodies whose numbers never pass through binary floats."""

import codecs
from decimal import Decimal
from typing import Any

import msgspec

from api.limits import MAX_NESTING
from eventlog.errors import Fault, Invalid

_decoder = msgspec.json.Decoder(float_hook=Decimal)
encode = msgspec.json.Encoder(decimal_format="number").encode


def extended(document: msgspec.Raw, fields: dict[str, Any]) -> msgspec.Raw:
    """A stored object with further fields, without decoding it. Neither may be empty."""
    return msgspec.Raw(bytes(document)[:-1] + b"," + encode(fields)[1:])


def decode(content: bytes) -> dict[str, Any]:
    """No body at all counts as an empty object."""
    too_deep = f"The body is nested more than {MAX_NESTING} deep"
    try:
        body = _decoder.decode(content.removeprefix(codecs.BOM_UTF8).strip() or b"{}")
    except RecursionError:
        raise _invalid(too_deep) from None
    except ArithmeticError:
        raise _invalid("The body holds a number that is out of range") from None
    except ValueError as error:
        raise _invalid(f"The body is not valid JSON in UTF-8: {error}") from None
    if not isinstance(body, dict):
        raise _invalid("The body must be a JSON object")
    level: list[Any] = [body]
    for _ in range(MAX_NESTING):
        children = (child for item in level for child in (item.values() if isinstance(item, dict) else item))
        if not (level := [child for child in children if isinstance(child, dict | list)]):
            return body
    raise _invalid(too_deep)


def _invalid(message: str) -> Invalid:
    return Invalid([Fault((), message)])
