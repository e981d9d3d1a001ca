"""Finds the tables among a file's rows, and sets aside titles, headings and rules."""

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field, replace

from . import limits
from .cells import Cell, Row, folded, is_error, text_of
from .columns import SIZE_ROLES, Columns, header_strength
from .contents import has_numbers, is_nothing
from .dittos import written_out
from .errors import CutListError, Fault
from .headers import heading, is_idle, unit_in
from .material_headings import is_lone_text, materials_by_heading
from .options import ReadOptions, chosen_columns
from .records import Skipped
from .shapes import find_columns
from .vocabulary import HEADER_WORDS, MATERIAL_IF_TEXT, STOCK_TITLES, SUMMARY_TITLES, UNIT_WORDS

# Such as "All dimensions in cm" and "Einheit: mm".
_UNIT_NOTE = re.compile(
    r"\b(?:units?|einheit|masseinheit|unites?|unidad(?:es)?|dimensions?|dimensiones|sizes|measurements|lengths|masse"
    r"|massangaben|angaben|abmessungen|cotes|mesures|medidas|cotas|misure|maten|wymiary|rozmery|mjere|olculer"
    r"|размеры|розміри|单位)(?: are| sont)?(?: in| en| em| w| v| u| в| у)? (\w+)"
    r"|\b(?:in|en) (mm|cm|inches|zoll|pouces|pulgadas)$"
)
# A row that shares its size with the row above is a part of its own only if it has one of these to itself.
_OWN_ROLES = ("quantity", "name", "width", "material")


@dataclass
class Table:
    """The rows under one header. `materials` holds what a heading such as "Material: Oak" says, by row number.

    `title` is the row above the header, folded. `set_aside` lists its rows that are no entries.
    """

    columns: Columns
    header_row: int
    title: str = ""
    rows: list[Row] = field(default_factory=list)
    materials: dict[int, str] = field(default_factory=dict)
    unit: str | None = None
    set_aside: list[Skipped] = field(default_factory=list)


def find_tables(
    rows: list[Row], roles: Collection[str], options: ReadOptions, *, stock: bool
) -> tuple[list[Table], list[Skipped]]:
    """Every table with its columns, and the rows that belong to none."""
    if not rows:
        raise CutListError(Fault("the file is empty"))
    starts = _header_positions(rows, roles, options)
    if not starts:
        rows, starts = _with_unknown_header(rows)
    titles = rows[: starts[0]]
    skipped = [Skipped(row.number, "above the header") for row in titles]
    unit = next(filter(None, map(_unit_note, titles)), None)
    material = next(filter(None, map(_material_note, reversed(titles))), None)
    tables: list[Table] = []
    for start, end in zip(starts, [*starts[1:], len(rows)], strict=True):
        header, body = rows[start], rows[start + 1 : end]
        above = rows[start - 1] if start else Row(0, [])
        title = "" if has_numbers(above) else folded(_joined(above.cells))
        if not stock and len(starts) > 1 and is_stock_title(title):
            skipped += [Skipped(row.number, "in a table of stock") for row in (header, *body)]
            continue
        groups = above.cells if above.number == header.number - 1 and not has_numbers(above) else []
        own = options
        if (tables or options.table) and not _has_chosen_columns(header, options):
            # The columns that the user named are those of another table.
            own = replace(options, column=())
        columns = _columns(header, groups, body, roles, own)
        cut = _start_of_other_table(body, columns)
        if cut < len(body):
            skipped += [Skipped(row.number, "in another table") for row in body[cut:]]
            columns = _columns(header, groups, body[:cut], roles, own)
        table = Table(columns, header.number, title, unit=unit)
        material = _fill(table, body[:cut], material, options)
        tables.append(table)
    if not options.material:
        _take_material_headings(tables, rows)
    return tables, skipped


def is_stock_title(title: str) -> bool:
    """Such as "Offcuts" and "Available panels", but not "Parts from 4/4 stock"."""
    words = title.split()
    return title in STOCK_TITLES or (len(words) == 2 and words[0] in STOCK_TITLES and words[1].isalpha())


def _take_material_headings(tables: list[Table], rows: list[Row]) -> None:
    if any(table.materials or table.columns.index.keys() & {"material", "profile", "grade"} for table in tables):
        return
    entries = [row for table in tables for row in table.rows if not is_lone_text(row)]
    found = materials_by_heading(rows, entries)
    for table in tables:
        table.materials = {row.number: found[row.number] for row in table.rows if row.number in found}


def _has_chosen_columns(header: Row, options: ReadOptions) -> bool:
    columns = Columns([text_of(cell) for cell in header.cells])
    return all(columns.find(key) is not None for _, key in chosen_columns(options))


def _columns(header: Row, above: list[Cell], body: list[Row], roles: Collection[str], options: ReadOptions) -> Columns:
    try:
        return find_columns(header.cells, above, body, roles, options)
    except CutListError as error:
        raise CutListError(*(replace(fault, row=header.number or None) for fault in error.faults)) from None


def _fill(table: Table, body: list[Row], material: str | None, options: ReadOptions) -> str | None:
    """Sorts the rows into entries and others. `material` is that of the last heading, which is given back."""
    marked = sum(text_of(row.cell(0)).startswith("#") for row in body)
    for row in written_out(body, table.columns, options):
        named = _material_note(row)
        material = named or material
        if named:
            reason: str | None = "a heading that names the material"
        elif row.hidden and options.skip_hidden_rows:
            reason = "hidden"
        elif _continues(row, table.columns):
            reason = "merged with the row above"
        elif _is_comment(row, table.columns, all_marked=marked == len(body)):
            reason = "commented out"
        else:
            reason = _furniture(row, table)
        if reason:
            table.set_aside.append(Skipped(row.number, reason))
            continue
        table.rows.append(row)
        if material:
            table.materials[row.number] = material
    return material


def _header_positions(rows: list[Row], roles: Collection[str], options: ReadOptions) -> list[int]:
    strengths = [header_strength(row.cells, roles, options) for row in rows[: limits.HEADER_ROWS]]
    if not any(strengths):
        return []
    # A title may use a column's word too, so a weak header counts only if there is no better.
    first = next(at for at, strength in enumerate(strengths) if strength >= min(3, max(strengths)))
    if first + 1 < len(strengths) and strengths[first + 1] >= strengths[first]:
        # An entry's marks, such as A and B, are not a better header.
        next_is_entry = has_numbers(rows[first + 1]) and not has_numbers(rows[first]) and strengths[first] > 1
        if not next_is_entry:
            first += 1
    needed = min(2, strengths[first])
    later = [
        at
        for at in range(first + 1, len(rows))
        if not has_numbers(rows[at]) and header_strength(rows[at].cells, roles, options) >= needed
    ]
    if first + 1 < len(rows) and not has_numbers(rows[first + 1]) and _is_lower_header(rows[first], rows[first + 1]):
        return [first + 1, *(at for at in later if at > first + 1)]
    return [first, *later]


def _is_lower_header(upper: Row, lower: Row) -> bool:
    """Whether the row spells out length and width under a heading such as "Size"."""
    return all("length" not in heading(cell).ranks for cell in upper.cells) and any(
        "length" in heading(cell).ranks for cell in lower.cells
    )


def _with_unknown_header(rows: list[Row]) -> tuple[list[Row], list[int]]:
    """The widest row of words above the first numbers is the header. If there is none, an empty one is added."""
    first = next((at for at, row in enumerate(rows[: limits.HEADER_ROWS]) if _mostly_numbers(row)), 1)
    width = max(len(row.cells) for row in rows)
    filled = [len(row.cells) - row.cells.count("") for row in rows[: first + 1]]
    candidates = [at for at in range(first) if not has_numbers(rows[at]) and 2 * filled[at] > filled[-1]]
    if candidates:
        return rows, [candidates[-1]]
    return [*rows[:first], Row(0, [""] * width), *rows[first:]], [first]


def _mostly_numbers(row: Row) -> bool:
    """Unlike a title that begins with a year, an entry has a cell that is little but a number."""
    return any(re.fullmatch(r"~? ?\d[\d .,/x×*'\"-]*[^\W\d]{0,4}", text_of(cell)) for cell in row.cells)


def _start_of_other_table(body: list[Row], columns: Columns) -> int:
    """Where a table without sizes begins, such as one of hardware. Its numbers must not be read as sizes."""
    leading = columns.index.get("length", columns.index.get("size", 0))
    seen_entry = False
    for at, row in enumerate(body):
        if has_numbers(row):
            seen_entry = True
            continue
        texts = [text_of(cell) for cell in row.cells if not is_nothing(cell)]
        if seen_entry and len(texts) == 1 and folded(texts[0]) in SUMMARY_TITLES:
            return at
        if not seen_entry or len(texts) < 2 or len(set(texts)) < len(texts) or any(map(is_error, texts)):
            continue
        known = sum(bool(heading(text).ranks) or is_idle(text) for text in texts)
        before = body[at - 1]
        apart = before.number < row.number - 1 or len(before.cells) - before.cells.count("") == 1
        in_the_way = not is_nothing(row.cell(leading))
        follows = at + 1 < len(body) and has_numbers(body[at + 1])
        counted = any("quantity" in heading(text).ranks for text in texts)
        if follows and ((in_the_way and (known > 1 or (apart and known))) or (apart and counted and known > 1)):
            return at
    return len(body)


def _continues(row: Row, columns: Columns) -> bool:
    """Whether the row is only the lower part of a tall one, whose cells are merged downwards."""
    if not row.merged:
        return False
    if all(cell == "" or at in row.merged for at, cell in enumerate(row.cells)):
        return True
    index = columns.index
    if index.get("length", index.get("size")) not in row.merged:
        return False
    own = [
        role for role in _OWN_ROLES if role in index and index[role] not in row.merged and row.cell(index[role]) != ""
    ]
    return not own or (own == ["name"] and index.get("quantity") in row.merged)


def _is_comment(row: Row, columns: Columns, *, all_marked: bool) -> bool:
    """A # before a number is a comment only where a size or a count belongs, for #4 is also a part or a rebar."""
    first = row.cell(0)
    if not isinstance(first, str) or not first.startswith(("#", "//")) or is_error(first):
        return False
    numeric = any(columns.index.get(role) == 0 for role in (*SIZE_ROLES, "quantity"))
    return numeric or not (all_marked or first[1:2].isdigit())


def _joined(cells: list[Cell], separator: str = " ") -> str:
    return separator.join(text_of(cell) for cell in cells if cell != "")


def _unit_note(row: Row) -> str | None:
    notes: Iterator[str] = (found[1] or found[2] for found in _UNIT_NOTE.finditer(folded(_joined(row.cells))))
    return next((UNIT_WORDS[word] for word in notes if word in UNIT_WORDS), None)


def _material_note(row: Row) -> str | None:
    if len(row.cells) - row.cells.count("") > 2:
        return None
    label, colon, name = _joined(row.cells).replace("：", ":").partition(":")
    if colon and folded(label) in HEADER_WORDS["material"] and folded(label) not in MATERIAL_IF_TEXT:
        return name.strip() or None
    return None


def _furniture(row: Row, table: Table) -> str | None:
    """Why the row is no entry, if it is only a rule, a comment or the columns' units."""
    if has_numbers(row):
        return None
    text = _joined(row.cells)
    if not any(map(str.isalnum, text)):
        return "a dividing line"
    sizes = {role: at for role, at in table.columns.index.items() if role in SIZE_ROLES and at < len(row.cells)}
    units = {role: unit for role, at in sizes.items() if (unit := unit_in(text_of(row.cells[at])))}
    if units and not table.rows and not any(map(str.isdigit, _joined([row.cells[at] for at in sizes.values()]))):
        table.columns.units.update(units)
        return "the columns' units"
    if unit := _unit_note(row):
        table.unit = table.unit or unit
        return "a note on the unit"
    return None
