"""What a row says beside its size: edge bands, notes, angles, and a roll's metres or kilograms."""

from decimal import Decimal
from typing import Any

from . import limits
from .cells import Cell, folded, is_error, label_of, shown, text_of
from .columns import ANGLE_ROLES, ROLL_ROLES
from .contents import is_nothing
from .entries import Entry, SkipRow, yes_or_no
from .errors import CellError
from .options import NO_BAND
from .records import PartRow
from .shapes import ANGLE
from .vocabulary import EDGE_ROLES, NO, SIZE_WORDS

TEXT_ROLES = ("note", "assembly", "grain_group")
DETAIL_ROLES = (*TEXT_ROLES, *EDGE_ROLES, "with_bands", *ANGLE_ROLES, *ROLL_ROLES)
DETAILS = ("edges", "cut_size", *TEXT_ROLES, *ANGLE_ROLES, "metres", "kg", "under", "over")
SQUARE = Decimal(90)
_TURNED = {"L1": "W1", "L2": "W2", "W1": "L1", "W2": "L2"}
_SHAPING_ROLES = frozenset(DETAIL_ROLES).difference(TEXT_ROLES)


def details_of(entry: Entry, *, sheet: bool, turned: bool) -> dict[str, Any]:
    """The fields of a PartRow. A part is `turned` if its sizes were swapped, and its edges then go with them."""
    details: dict[str, Any] = {role: _remark(entry, role) for role in TEXT_ROLES if entry.has(role)}
    if _SHAPING_ROLES.isdisjoint(entry.columns.index):
        return details
    if not sheet:
        details |= {role: _angle(entry, role) for role in ANGLE_ROLES} | _amount_of_roll(entry)
    elif edges := _edges(entry, turned):
        details |= {"edges": edges, "cut_size": _is_cut_size(entry)}
    return details


def given_details(part: PartRow) -> dict[str, Any]:
    """Those that the part has, under the names that an order line gives them."""
    details = {name: getattr(part, name) for name in DETAILS}
    return {name: value for name, value in details.items() if value or isinstance(value, Decimal)}


def written_band(cell: Cell) -> str | None:
    """The band that an edge's cell names. Lists write "no band" in many ways."""
    if is_nothing(cell) or folded(cell) in NO or not text_of(cell).strip("0.,"):
        return None
    return label_of(cell)


def _remark(entry: Entry, role: str) -> str | None:
    """It changes no cut, so a flaw in it does not stop the reading."""
    text = label_of(entry.cell(role))
    if entry.blank(role) or is_error(text):
        return None
    if len(text) > limits.MAX_TEXT_LENGTH:
        entry.habits.say(f"Texts under {shown(entry.columns.name(role))} end at {limits.MAX_TEXT_LENGTH} characters.")
    return text[: limits.MAX_TEXT_LENGTH].strip()


def _edges(entry: Entry, turned: bool) -> dict[str, str]:
    if _names_edges_upright(entry):
        turned = not turned
    edges = {}
    for role, side in EDGE_ROLES.items():
        if written := written_band(entry.sound(role)):
            band = entry.habits.meanings.get(("band", written), written)
            if band != NO_BAND:
                edges[_TURNED[side] if turned else side] = band
    return dict(sorted(edges.items()))


def _names_edges_upright(entry: Entry) -> bool:
    """Where the sizes are a width and a height, W1 lies along that width, which is read as the length."""
    if not entry.columns.upright:
        return False
    names = [folded(entry.columns.name(role)) for role in EDGE_ROLES if entry.has(role)]
    return any(name[-1] in "12" or not SIZE_WORDS.keys().isdisjoint(name.split()) for name in names)


def _is_cut_size(entry: Entry) -> bool:
    if entry.options.sizes:
        return entry.options.sizes == "cut"
    if included := entry.read("with_bands", yes_or_no):
        name = shown(entry.columns.name("with_bands"))
        entry.habits.say(f"Where {name} says yes, the sizes are the finished ones; where no, those as cut.")
        return included == "no"
    if entry.columns.as_cut:
        entry.habits.say("The sizes are those as cut, so no edge band is taken off them.")
    else:
        entry.habits.say("The sizes of banded parts are the finished ones; if they are as cut, set sizes to cut.")
    return entry.columns.as_cut


def _angle(entry: Entry, role: str) -> Decimal | None:
    """None is square."""
    written = entry.read(role, _degrees)
    if written is None:
        return None
    angle = SQUARE - written if _square_is_0(entry, role, written) else written
    if not 0 < angle < 2 * SQUARE:
        if not entry.options.square and written in (0, SQUARE):
            return None
        raise entry.error(role, f"{shown(entry.cell(role))} is not an angle at which a bar can be cut")
    return None if angle == SQUARE else angle


def _degrees(cell: Cell) -> Decimal:
    if not (found := ANGLE.fullmatch(text_of(cell))):
        raise CellError(f"{shown(cell)} is not an angle")
    return Decimal(found[1].replace(",", "."))


def _square_is_0(entry: Entry, role: str, written: Decimal) -> bool:
    """Some programs call a square cut 90 and others 0. Only a mitre of 45 is the same to both."""
    if entry.options.square:
        return entry.options.square == "0"
    angles = entry.habits.angles
    from_square, from_edge = min(angles, default=1) <= 0, max(angles, default=0) >= SQUARE
    if from_square and not from_edge:
        entry.habits.say("The file calls a square cut 0°, so its angles were taken from 90°.")
        return True
    if from_square == from_edge and written not in (0, 45, SQUARE):
        raise entry.error(role, "the angles do not show whether a square cut is called 90 or 0", "square", "90", "0")
    return False


def _amount_of_roll(entry: Entry) -> dict[str, Decimal | None]:
    role = next((role for role in ("metres", "kg") if entry.has(role)), None)
    if not role:
        return {}
    amount = entry.amount(role)
    if amount is None:
        raise entry.error(role, "the amount is missing")
    if not amount:
        raise SkipRow("the amount is 0")
    tolerances = {side: entry.amount(side if entry.has(side) else "tolerance") for side in ("under", "over")}
    return {role: amount, **tolerances}
