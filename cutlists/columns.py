"""Which column plays which role."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

from .cells import Cell, Row, column_letter, folded, shown, text_of
from .errors import CutListError, Fault
from .headers import heading, stage_rank, unit_in
from .options import ReadOptions, chosen_columns
from .vocabulary import COUNT_IF_NUMBERS, NUMBER_WORDS, UNIT_WORDS

SIZE_ROLES = ("length", "width", "height", "depth", "thickness", "size")
# A table needs one of these.
LEADING_ROLES = ("length", "size", "width", "product")


@dataclass
class Columns:
    """`names` are the headings as messages show them. `index` and `units` go by role."""

    names: list[str]
    index: dict[str, int] = field(default_factory=dict)
    units: dict[str, str] = field(default_factory=dict)
    conventions: list[str] = field(default_factory=list)
    # Whether the sizes were called width and height, so that "vertical" means across the length.
    upright: bool = False

    def name(self, role: str) -> str:
        return self.names[self.index[role]] if role in self.index else role


def header_strength(cells: Sequence[Cell], roles: Collection[str], options: ReadOptions) -> int:
    """How many roles the row names, or 0 if it cannot be a header."""
    texts = [cell for cell in cells if isinstance(cell, str) and cell]
    known = [ranks for text in texts if (ranks := heading(text).ranks.keys() & roles)]
    chosen = [{role} for role, header in chosen_columns(options) if any(_is_named(text, header) for text in texts)]
    named = set().union(*known, *chosen)
    numbers = sum(text_of(cell)[:1].isdigit() for cell in cells)
    strength = len(known) + len(chosen)
    leads = chosen or named.intersection(LEADING_ROLES)
    return strength if leads and strength > numbers else 0


def _is_named(text: str, header: str) -> bool:
    return folded(text) == folded(header)


def find_columns(
    header: list[Cell], above: list[Cell], body: list[Row], roles: Collection[str], options: ReadOptions
) -> Columns:
    """`above` is the row over the header, which may group its columns or hold some of its headings."""
    groups = _spread(above, len(header))
    texts = [text_of(cell) for cell in header]
    for at, cell in enumerate(above[: len(texts)]):
        if not texts[at] and heading(cell).ranks:
            texts[at] = text_of(cell)
    columns = Columns([text or f"column {column_letter(at)}" for at, text in enumerate(texts)])
    taken = _take_chosen(columns, texts, options)
    for role in roles:
        if role in columns.index or (role == "size" and "length" in columns.index):
            continue
        ranked = sorted(
            (heading(text).ranks[role], stage_rank(folded(groups[at]).split()) if role in SIZE_ROLES else 0, at)
            for at, text in enumerate(texts)
            if at not in taken and role in heading(text).ranks and _suits(role, text, _values(body, at))
        )
        if ranked:
            best = [at for *rank, at in ranked if tuple(rank) == ranked[0][:2]]
            columns.index[role] = _only_one(columns, role, best, body)
            taken.add(columns.index[role])
            if role in ("length", "width") and len(folded(texts[columns.index[role]])) == 1:
                columns.conventions.append(f"The column {shown(columns.name(role))} is the {role}.")
            elif role in ("length", "width") and len(ranked) > len(best):
                columns.conventions.append(f"Of several columns for the {role}, {shown(columns.name(role))} is cut.")
    _settle_sizes(columns)
    _check_numbering(columns, texts, body, options)
    _settle_material(columns, texts, taken, options)
    for role, at in columns.index.items():
        if role in SIZE_ROLES and (unit := heading(texts[at]).unit or _group_unit(groups[at])):
            columns.units[role] = unit
    return columns


def _spread(above: list[Cell], width: int) -> list[str]:
    """A group's name stands over its first column only."""
    groups, current = [], ""
    for cell in [*above, *[""] * width][:width]:
        current = text_of(cell) or current
        groups.append(current)
    return groups


def _group_unit(group: str) -> str | None:
    return heading(group).unit if heading(group).ranks.keys() & set(SIZE_ROLES) else None


def _values(body: list[Row], at: int) -> list[str]:
    return [text_of(row.cells[at]) if at < len(row.cells) else "" for row in body]


def _take_chosen(columns: Columns, texts: list[str], options: ReadOptions) -> set[int]:
    taken = set()
    for role, header in chosen_columns(options):
        places = range(len(texts))
        found = (
            [at for at in places if texts[at] == header]
            or [at for at in places if _is_named(texts[at], header)]
            or [at for at in places if header.upper() in (column_letter(at), str(at + 1))]
        )
        if not found:
            listed = ", ".join(columns.names[:30])
            raise CutListError(Fault(f"no column is called {shown(header)}; there are {listed}", option="column"))
        taken.add(found[0])
        if role != "ignore":
            columns.index[role] = found[0]
    return taken


def _suits(role: str, text: str, values: list[str]) -> bool:
    filled = [value for value in values if value]
    if role == "quantity" and folded(text) in COUNT_IF_NUMBERS:
        return 2 * sum(value.isdigit() for value in filled) > len(filled)
    if role == "unit":
        return any(folded(value) in UNIT_WORDS or (len(value) == 1 and unit_in(value)) for value in filled)
    return True


def _only_one(columns: Columns, role: str, rivals: list[int], body: list[Row]) -> int:
    """Columns that tie are settled by the user, unless they agree or it does not matter what is cut."""
    names = [columns.names[at] for at in rivals]
    # French drawings write L for the length and l for the width.
    if role == "length" and [name[0] for name in names] == ["L", "l"] and folded(names[1]).split()[0] == "l":
        columns.index["width"] = rivals[1]
        return rivals[0]
    filled = [at for at in rivals if any(_values(body, at))] or rivals
    if role in ("name", "line", "kind", "depth") or len({tuple(_values(body, at)) for at in filled}) == 1:
        return filled[0]
    spelled = names if len(set(names)) == len(names) else map(column_letter, rivals)
    choices = tuple(f"{role if role != 'height' else 'width'}={name}" for name in spelled)
    message = f"more than one column could be the {role}: {' and '.join(map(shown, names))}"
    raise CutListError(Fault(message, column=names[0], option="column", choices=choices))


def _settle_sizes(columns: Columns) -> None:
    index = columns.index
    height, depth = index.pop("height", None), index.pop("depth", None)
    if "length" not in index and "width" in index and height is not None:
        index["length"], index["width"], columns.upright = index["width"], height, True
        index.pop("size", None)
        names = shown(columns.name("length")), shown(columns.name("width"))
        columns.conventions.append(
            "The sizes are a width and a height: {} is the length and {} the width.".format(*names)
        )
    elif "length" in index and "width" in index:
        if height is not None and index.setdefault("thickness", height) == height:
            columns.conventions.append(f"Beside a length and a width, {shown(columns.names[height])} is the thickness.")
    elif "length" in index and (other := depth if height is None else height) is not None:
        name = columns.names[other]
        choices = (f"width={name}", f"thickness={name}", f"ignore={name}")
        message = "beside a length alone, this could be the width or the thickness"
        raise CutListError(Fault(message, column=name, option="column", choices=choices))
    elif not index.keys() & {"length", "size", "product"}:
        message = f"no column gives the length; there are {', '.join(columns.names[:30])}"
        raise CutListError(Fault(message, option="column", choices=("length=HEADER",)))


def _check_numbering(columns: Columns, texts: list[str], body: list[Row], options: ReadOptions) -> None:
    """Before one of each is assumed: numbers under "No." that do not count the rows may well be quantities."""
    if "quantity" in columns.index:
        return
    for at, text in enumerate(texts):
        if folded(text) in NUMBER_WORDS and not any(_is_named(text, header) for _, header in chosen_columns(options)):
            numbers = [int(value) for value in _values(body, at) if value.isdecimal() and len(value) < 10]
            if any(later <= earlier for earlier, later in pairwise(numbers)):
                choices = (f"quantity={text}", f"ignore={text}")
                raise CutListError(Fault("this could be the quantity", column=text, option="column", choices=choices))


def _settle_material(columns: Columns, texts: list[str], taken: set[int], options: ReadOptions) -> None:
    """A bar's material is its profile and its grade. On a panel, a profile is only the shape of its edge."""
    index, chosen = columns.index, dict(chosen_columns(options))
    if "width" in index and "material" in index and "profile" not in chosen:
        index.pop("profile", None)
    if "length" in index and "width" not in index and "profile" not in index:
        sizes = [at for at, text in enumerate(texts) if at not in taken and "size" in heading(text).ranks]
        if sizes:
            index["profile"] = sizes[0]
    joined = [shown(columns.name(role)) for role in ("profile", "material", "grade") if role in index]
    if len(joined) > 1:
        columns.conventions.append(f"The material is {' and '.join(joined)} together.")
