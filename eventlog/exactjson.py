"""JSON for the database: numbers never pass through binary floats, and equal data gives equal text.

The log's hashes are taken over this text, so its form (sorted keys, no spaces, UTF-8) must never change.
"""

from decimal import Decimal
from typing import Any

import msgspec


def _number(text: str) -> Decimal:
    """Reads a number in the form in which JSONB will give it back: no exponent, no negative zero."""
    number = Decimal(text)
    return Decimal(format(number if number else number.copy_abs(), "f"))


_encoder = msgspec.json.Encoder(decimal_format="number", order="sorted")
_decoder = msgspec.json.Decoder(float_hook=_number)

# For text that PostgreSQL wrote, whose numbers have that form already.
loads_stored = msgspec.json.Decoder(float_hook=Decimal).decode


def dumps(value: Any) -> str:
    return _encoder.encode(value).decode()


def loads(text: str | bytes) -> Any:
    return _decoder.decode(text)


def plain(value: Any) -> Any:
    """The value as it will come back from the database: dictionaries, lists, text, integers and Decimals."""
    return _decoder.decode(_encoder.encode(value))


def trimmed(number: Decimal) -> Decimal:
    """The same number without an exponent or trailing zeros."""
    text = format(number, "f") if number else "0"
    return Decimal(text.rstrip("0").rstrip(".") if "." in text else text)
