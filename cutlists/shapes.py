"""From the roles that the headings name to a list of sheets, bars or rolls."""

import re
from collections.abc import Collection

from .cells import Cell, Row, folded, shown
from .clues import speaks_of_allowance
from .columns import (
    ANGLE_ROLES,
    FEET_AND_INCHES_APART,
    ROLL_ROLES,
    Columns,
    are_inches_of_feet,
    match_headings,
    note_units,
)
from .contents import ROWS_JUDGED, Contents, has_numbers
from .errors import Fault
from .headers import heading
from .options import ReadOptions, chosen_columns
from .sides import THICKEST_BOARD, USUAL_ORDER, stated_order
from .suggestions import MOST_COLUMNS_JUDGED, SMALLEST_USUAL_SIZE, suggest_roles
from .vocabulary import EDGE_ROLES, UNIT_WORDS

ANGLE = re.compile(r"([-+]?\d{1,3}(?:[.,]\d+)?) ?(?:°|º|deg\.?|grad)?", re.IGNORECASE)


def find_columns(
    header: list[Cell], above: list[Cell], body: list[Row], roles: Collection[str], options: ReadOptions
) -> Columns:
    """Where no column gives a length, the columns' questions say so."""
    columns = match_headings(header, above, body, roles, options)
    chosen = dict(chosen_columns(options))
    _spread_size(columns, body)
    _take_qualified(columns, body)
    _take_portuguese_letters(columns, body, chosen)
    _settle_rolls(columns, chosen)
    _settle_sizes(columns, body)
    _settle_material(columns, chosen)
    _settle_details(columns, body, chosen)
    note_units(columns, above, options)
    if not is_readable(columns):
        _ask_for_length(columns, body)
    return columns


def is_readable(columns: Columns) -> bool:
    return bool(columns.index.keys() & {"length", "size", "product"})


def _spread_size(columns: Columns, body: list[Row]) -> None:
    """One heading may stand over a size that is written in several cells, as in 840 | x | 315."""
    index = columns.index
    start = index.get("size")
    if start is None or not Contents(body, start).sizes:
        return
    places, at = [start], start + 1
    while at < len(columns.headings) and at not in columns.settled:
        contents = Contents(body, at)
        if contents.texts and set(contents.texts) <= set("xX×*хХ"):
            columns.settled.add(at)
        elif contents.sizes and not columns.headings[at]:
            places.append(at)
        else:
            break
        at += 1
    if len(places) in (2, 3) or "width" in index:
        del index["size"]
        for role, at in zip(stated_order(columns.headings[start]) or USUAL_ORDER, places, strict=False):
            index.setdefault(role, at)
            if unit := heading(columns.headings[start]).unit:
                columns.units[role] = unit
        columns.conventions.append(f"The sizes are under {shown(columns.names[start])} and beside it.")


def _take_qualified(columns: Columns, body: list[Row]) -> None:
    """Where nothing else gives the length, "Rebar length" does, and "Glass width" with "Glass height"."""
    index = columns.index
    if is_readable(columns) or index.keys() >= {"width", "height"}:
        return
    found = [
        (*qualified, at)
        for at, text in enumerate(columns.headings)
        if (qualified := heading(text).qualified) and at not in columns.settled and not Contents(body, at).wordy
    ]
    if len({word for _, word, _ in found}) == 1:
        for role, _, at in found:
            if index.setdefault(role, at) == at:
                columns.conventions.append(f"The column {shown(columns.names[at])} is the {role}.")


def _take_portuguese_letters(columns: Columns, body: list[Row], chosen: dict[str, str]) -> None:
    """Beside a C for the length (comprimento), L is the width (largura)."""
    index = columns.index
    if "length" in chosen or index.keys() & {"width", "height"} or _letter(columns.name("length")) != "l":
        return
    for at, text in enumerate(columns.headings):
        if _letter(text) == "c" and at not in columns.settled and Contents(body, at).typical >= SMALLEST_USUAL_SIZE:
            index["length"], index["width"] = at, index["length"]
            columns.conventions = [f"The column {shown(columns.name(role))} is the {role}." for role in USUAL_ORDER[:2]]
            return


def _letter(text: str) -> str:
    """The first word, which a unit may follow."""
    return folded(text).partition(" ")[0]


def _settle_rolls(columns: Columns, chosen: dict[str, str]) -> None:
    """A slitter's list has widths and no other size. What it cuts is the width, so that takes the length's place."""
    index = columns.index
    amounts = [role for role in ("rolls", "quantity", "metres", "kg") if role in index]
    amounts.sort(key=lambda role: role not in chosen)
    one_size = ("width" in index) != ("length" in index) and not index.keys() & {"height", "size"}
    by_amount = amounts[:1] in (["metres"], ["kg"]) and one_size and ("width" in index or amounts[0] in chosen)
    if "rolls" not in index and not by_amount:
        for role in ROLL_ROLES:
            if role in index:
                columns.settled.add(index.pop(role))
        return
    for role in amounts[1:]:
        columns.settled.add(index.pop(role))
    if "rolls" in index:
        index["quantity"] = index.pop("rolls")
    if "width" in index and not chosen.keys() >= {"length", "width"}:
        if "length" in index:
            columns.conventions.append(f"{shown(columns.name('length'))} is the length of a roll, which is not cut.")
            columns.settled.add(index["length"])
        index["length"] = index.pop("width")
        columns.conventions.append(f"The list is for a slitter: {shown(columns.name('length'))} is the size to cut.")


def _settle_sizes(columns: Columns, body: list[Row]) -> None:
    index = columns.index
    height, depth = index.pop("height", None), index.pop("depth", None)
    if "length" not in index and "width" in index and height is not None:
        index["length"], index["width"], columns.upright = index["width"], height, True
        index.pop("size", None)
        if depth is not None and _is_box_of_board(body, (index["length"], index["width"]), depth):
            index.setdefault("thickness", depth)
        names = shown(columns.name("length")), shown(columns.name("width"))
        columns.conventions.append(
            "The sizes are a width and a height: {} is the length and {} the width.".format(*names)
        )
    elif "length" in index and "width" in index:
        if height is not None and index.setdefault("thickness", height) == height:
            columns.conventions.append(f"Beside a length and a width, {shown(columns.names[height])} is the thickness.")
    elif "length" in index and (other := depth if height is None else height) is not None:
        thin = Contents(body, other).typical <= THICKEST_BOARD and "thickness" not in index
        roles = ("width", "thickness", "ignore") if thin else ("width", "ignore")
        message = f"beside a length alone, this could be the width{' or the thickness' if thin else ''}"
        columns.ask(other, message, [f"{role}={columns.key(other)}" for role in roles])
        columns.settled.add(other)


def _is_box_of_board(body: list[Row], sides: tuple[int, int], depth: int) -> bool:
    """A CAD program gives the box round each part, in which an upright board's width is its thickness."""
    for row in body[:ROWS_JUDGED]:
        *planar, deep = (Contents([row], at).typical for at in (*sides, depth))
        if 0 < min(planar) < SMALLEST_USUAL_SIZE and deep > THICKEST_BOARD:
            return True
    return False


def _settle_material(columns: Columns, chosen: dict[str, str]) -> None:
    """A bar's material is its profile and its grade. On a panel, a profile is only the shape of its edge."""
    index = columns.index
    if "width" in index and "material" in index and "profile" in index and "profile" not in chosen:
        columns.settled.add(index.pop("profile"))
    if "length" in index and "width" not in index and "profile" not in index:
        used = {*index.values(), *columns.settled}
        sizes = [at for at, text in enumerate(columns.headings) if at not in used and "size" in heading(text).ranks]
        sizes = [at for at in sizes if not speaks_of_allowance(columns.headings[at])]
        if sizes:
            index["profile"] = sizes[0]
    joined = [shown(columns.name(role)) for role in ("profile", "material", "grade") if role in index]
    if len(joined) > 1:
        columns.conventions.append(f"The material is {' and '.join(joined)} together.")


def _settle_details(columns: Columns, body: list[Row], chosen: dict[str, str]) -> None:
    """Only a panel has edges and only a bar has angles. On a bent bar, L1 and L2 are its legs."""
    index = columns.index
    if "width" in index or "size" in index:
        unfit = list(ANGLE_ROLES)
    else:
        unfit = [*EDGE_ROLES, "with_bands", "grain_group"]
        numbered = [row for row in body if has_numbers(row)]
        for role in ANGLE_ROLES:
            if role in index and not all(map(ANGLE.fullmatch, Contents(numbered, index[role]).texts)):
                unfit.append(role)
    for role in unfit:
        if role in index and role not in chosen:
            columns.settled.add(index.pop(role))


def _ask_for_length(columns: Columns, body: list[Row]) -> None:
    rows, known = [row for row in body if has_numbers(row)], dict(columns.index)
    units = [UNIT_WORDS.get(folded(text)) for text in columns.headings]
    if "ft" in units and "in" in units and are_inches_of_feet(Contents(rows, units.index("in"))):
        columns.ask(units.index("ft"), FEET_AND_INCHES_APART, ())
        return
    # A width alone is the only size there is.
    lone_width = known.pop("width", None)
    used = {*known.values(), *columns.settled} - {lone_width}
    contents = {at: Contents(rows, at) for at in range(len(columns.headings[:MOST_COLUMNS_JUDGED])) if at not in used}
    choices = []
    for way in suggest_roles(columns.headings, contents, set(known)):
        if way.get("length") == lone_width and "width" in way:
            way["length"], way["width"] = way["width"], way["length"]
        choices.append(",".join(f"{role}={columns.key(at)}" for role, at in way.items()))
    if any(columns.headings):
        message = f"no heading is known to mean a length; there are {', '.join(columns.names[:30])}"
    else:
        message = "the file has no header that names a length"
    if not choices:
        message += ". Name its column as length=HEADER or length=LETTER"
    columns.questions = [Fault(message, option="column", choices=tuple(choices))]
