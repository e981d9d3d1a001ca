"""Which way a part's grain runs, and whether it may turn."""

from .cells import Cell, folded, shown, text_of
from .entries import Entry, yes_or_no
from .errors import CellError
from .headers import phrase_of
from .options import CHOICES
from .vocabulary import AS_MATERIAL, GRAIN_WORDS

# The words for the size that an upright list calls its width, which is read as the length.
_WIDTH_WORDS = (
    "w",
    "b",
    "width",
    "breite",
    "largeur",
    "ancho",
    "larghezza",
    "largura",
    "breedte",
    "szerokosc",
    "sirka",
)


def grain_of(entry: Entry) -> str | None:
    """`length`, `width` or `free`, or None where it is left to the material."""
    grain = entry.word("grain", lambda cell: _grain(entry, cell))
    return None if grain == "material" else grain


def may_turn(entry: Entry) -> bool | None:
    answer = entry.word("rotate", lambda cell: None if folded(cell) in AS_MATERIAL else yes_or_no(cell))
    return None if answer in (None, "material") else answer == "yes"


def _grain(entry: Entry, cell: Cell) -> str | None:
    """The size that the grain follows, length or width; or free."""
    direction = GRAIN_WORDS.get(phrase_of(text_of(cell)))
    if direction in CHOICES["along_length"]:
        return "length" if direction == _along_length(entry, cell, direction) else "width"
    if direction == "width" and entry.columns.upright and folded(cell) in _WIDTH_WORDS:
        return "length"
    if direction:
        return direction
    try:
        grained = yes_or_no(cell)
    except CellError:
        raise CellError(f"{shown(cell)} is no grain direction") from None
    return None if grained is None else "length" if grained == "yes" else "free"


def _along_length(entry: Entry, cell: Cell, direction: str) -> str:
    """Tools differ in which way up they draw a part."""
    if entry.options.along_length:
        return entry.options.along_length
    if entry.columns.upright:
        return "horizontal"
    if entry.habits.grain_directions.issuperset(CHOICES["along_length"]):
        message = f"{shown(cell)} could be along the length or across it"
        raise CellError(message, "along_length", *CHOICES["along_length"])
    entry.habits.say(f"A {direction} grain runs along the length; if not, set along_length.")
    return direction
