"""Stored values under the labels that their declarations give them, so that a new field shows with no more work."""

from collections.abc import Iterator, Mapping
from decimal import Decimal
from typing import Any

from backoffice.display import words
from backoffice.kit.form_fields import words_for
from eventlog.fields import Choice, Flag, Money, Number
from eventlog.inputs import Field, Object
from inventory.fields import Length


def facts(declared: Mapping[str, Field], values: Mapping[str, Any], unit: str) -> Iterator[tuple[str, str]]:
    """The label and the text of each field that is set. Sizes are in `unit`."""
    for name, field in declared.items():
        value = values.get(name)
        if value is not None and value != "" and value is not False:
            yield field.label or words_for(name), _written(field, value, unit)


def _written(field: Field, value: Any, unit: str) -> str:
    match field:
        case Object(shape=shape):
            return ", ".join(f"{label} {text}" for label, text in facts(shape.fields, value, unit))
        case Length():
            return words.size(value, None, field.unit or unit)
        case Money():
            # A cut may cost less than a cent.
            return words.money(value) if Decimal(value) == round(Decimal(value), 2) else words.number(value)
        case Number():
            return words.number(value)
        case Choice(options=Mapping() as options):
            return options[value]
        case Flag():
            return "Yes"
    return str(value)
