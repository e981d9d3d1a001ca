"""Material cells that point to the row above, by a ditto mark or by being empty."""

import re
from collections.abc import Iterator

from .cells import Cell, Row, folded, label_of, shown, text_of
from .columns import Columns
from .options import ReadOptions, chosen_meanings
from .vocabulary import DITTO_WORDS, FINISH_ROLES, MATERIAL_ROLES, TOTAL_WORDS

# Such as ", '', 〃, ^ and -"-, and the -//- of Slavic lists.
_MARK = re.compile(r"""[-–— ]*(?:["'“”„″’´`〃«»^↑]+|,,|//|\|\|)[-–— ]*""")
_SUBJECT = ("empty", "material")


def is_ditto(cell: Cell) -> bool:
    return isinstance(cell, str) and (_MARK.fullmatch(cell) is not None or folded(cell) in DITTO_WORDS)


def written_out(rows: list[Row], columns: Columns, options: ReadOptions) -> Iterator[Row]:
    """The rows, with the cell above in place of each ditto mark. A mark with nothing above it stays."""
    naming = _places(columns, MATERIAL_ROLES)
    places = naming + _places(columns, FINISH_ROLES)
    fill_down = chosen_meanings(options).get(_SUBJECT) == "above"
    above = Row(0, [])
    for row in rows:
        if not places or not _is_part(row, columns, naming):
            yield row
            continue
        repeated = [at for at in places if is_ditto(row.cell(at))]
        if fill_down and not _material(row, naming):
            repeated += naming
        repeated = [at for at in repeated if above.cell(at) != ""]
        if repeated:
            cells = [above.cell(at) if at in repeated else row.cell(at) for at in range(len(columns.names))]
            above = row._replace(cells=cells + row.cells[len(cells) :])
            columns.conventions.append("A material that points to the row above is that row's.")
        else:
            above = row
        yield above


def remark_on_empty_material(rows: list[Row], columns: Columns, options: ReadOptions, read: set[int]) -> str | None:
    """Many lists name a material only beside its first part. `read` holds the rows that could take the option's.

    It is no question, because the option is there for rows that name no material, and programs rely on that.
    """
    naming = _places(columns, MATERIAL_ROLES)
    if not naming or not options.material or _SUBJECT in chosen_meanings(options):
        return None
    above = ""
    for row in rows:
        if not _is_part(row, columns, naming):
            continue
        if material := _material(row, naming):
            above = material
        elif row.number in read and above not in ("", options.material):
            return (
                f"Row {row.number} names no material, and gets {shown(options.material)}. If it means "
                f"{shown(above)} as above it, give the meaning empty:material=above."
            )
    return None


def _places(columns: Columns, roles: tuple[str, ...]) -> list[int]:
    return [columns.index[role] for role in roles if role in columns.index]


def _material(row: Row, naming: list[int]) -> str:
    return " ".join(label_of(row.cell(at)) for at in naming if row.cell(at) != "")


def _is_part(row: Row, columns: Columns, naming: list[int]) -> bool:
    """Headings and totals stand between parts without breaking the run."""
    size = text_of(row.cell(columns.index.get("length", columns.index.get("size", 0))))
    return any(map(str.isdigit, size)) and not any(folded(row.cell(at)) in TOTAL_WORDS for at in naming)
