"""A proposal for the columns of a list without a header, for a page on which the user confirms or changes it.

The reader's own suggestion goes by the sizes of the numbers, which says little in inches or of a few rows. Where it
falls short, this goes by the usual order: name, length, width, quantity, material, edges.
"""

import re

from .cells import column_letter
from .errors import CutListError
from .options import column_choices
from .outline import ColumnOutline
from .suggestions import MOST_COLUMNS_JUDGED
from .vocabulary import EDGE_ROLES

_SIZE = re.compile(r"""[~≈]? ?[\d¼-¾⅛-⅞][\d¼-¾⅛-⅞ .,/'"′″-]*(?:mm|cm|m|in|ft)?""")
_ROW_NUMBERS = ("1", "2", "3")
_BAND = re.compile(r"\b(?:abs|pvc|band|edge|edging)\b|(?<![\d.,])[0-3](?:[.,]\d+)? ?mm\b", re.IGNORECASE)
_KEYS = [column_letter(at) for at in range(MOST_COLUMNS_JUDGED)]


def proposed_columns(error: CutListError) -> tuple[str, ...]:
    """Values for the `column` option, or none if the list has a header or no columns that look like sizes."""
    if error.outline is None or error.outline.header or any(column.role for column in error.outline.columns):
        return ()
    columns = [one for one in error.outline.columns if (one.key, one.samples) != ("A", _ROW_NUMBERS)]
    choices = next((fault.choices for fault in error.faults if fault.option == "column"), ())
    roles = dict(choice.split("=") for choice in column_choices(choices[:1]))
    numbers = [column for column in columns if all(map(_SIZE.fullmatch, column.samples))]
    if "width" not in roles and "size" not in roles and len(numbers) > 2:
        roles = _with_sizes(roles, numbers)
    if not roles.keys() & {"length", "size"}:
        return ()
    taken = {key for role, key in roles.items() if role not in ("name", "material")}
    texts = [column for column in columns if column not in numbers and column.key not in taken]
    # A text before the numbers and another after them are the part and its material.
    if len(texts) > 1 and texts[0] is columns[0] and texts[1] is not columns[1]:
        roles |= {"name": texts[0].key, "material": texts[1].key}
    elif len(texts) == 1 and texts[0].key not in roles.values():
        roles["name" if texts[0] is columns[0] else "material"] = texts[0].key
    if "width" in roles or "size" in roles:
        roles |= _edges(roles, texts)
    return tuple(f"{role}={key}" for role, key in roles.items())


def _edges(roles: dict[str, str], texts: list[ColumnOutline]) -> dict[str, str]:
    """The four columns after all others, if they name bands. They go by place, since an empty one is not listed."""
    after = max(map(_KEYS.index, roles.values())) + 1
    role_of = dict(zip(_KEYS[after:], EDGE_ROLES, strict=False))
    filled = [column for column in texts if column.key in role_of]
    if not filled or not all(any(map(_BAND.search, column.samples)) for column in filled):
        return {}
    return {role_of[column.key]: column.key for column in filled}


def _with_sizes(roles: dict[str, str], numbers: list[ColumnOutline]) -> dict[str, str]:
    """Of three numbers, the last whole one is the quantity. Of more, the reader asks which is."""
    kept = {role: key for role, key in roles.items() if role in ("name", "material")}
    whole = [column for column in numbers if all(map(str.isdecimal, column.samples))]
    if len(numbers) == 3 and whole:
        count = next((column for column in whole if column.key == roles.get("quantity")), whole[-1])
        numbers, kept["quantity"] = [column for column in numbers if column is not count], count.key
    return {"length": numbers[0].key, "width": numbers[1].key, **kept}
