"""The decimal mark of a whole file, and its numerals read by that mark."""

import re
from collections.abc import Iterable
from decimal import Decimal

from optimizer.core.notation import AmbiguousNumeralError, NotationError, numerals
from optimizer.core.notation.numerals import NUMBER, readings

from .errors import CellError

__all__ = ["MARKS", "NUMBER", "cell_error", "decimal_mark", "readings", "value"]

MARKS = {"point": ".", "comma": ","}

_FORM = str.maketrans("23456789", "11111111")
_MARKED = re.compile(r"\d*[.,][\d.,]*\d(?:[eE][-+]?\d+)?")


def decimal_mark(texts: Iterable[str]) -> str | None:
    """The mark that the file's own numbers prove, if they prove one and only one."""
    proven: set[str] = set()
    # Only a numeral's form matters, and a long list has few forms.
    for form in {text[:60].translate(_FORM) for text in texts}:
        for found in map(readings, _MARKED.findall(form)):
            proven.update(found if len(found) == 1 else ())
    return proven.pop() if len(proven) == 1 else None


def value(numeral: str, mark: str | None) -> Decimal:
    """`mark` decides only where the numeral could be read both ways."""
    try:
        return numerals.value(numeral, mark)
    except NotationError as error:
        raise cell_error(error) from None


def cell_error(error: NotationError) -> CellError:
    """In a file, an option settles what is ambiguous."""
    if isinstance(error, AmbiguousNumeralError):
        return CellError(str(error), "decimal", *MARKS)
    return CellError(str(error))
