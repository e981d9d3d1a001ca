"""Lists that name their materials only in headings, such as "18 mm birch plywood" over its parts."""

from .cells import Row
from .contents import mentions, sounds_like_material
from .vocabulary import FURNITURE_PARTS


def materials_by_heading(rows: list[Row], entries: list[Row]) -> dict[int, str]:
    """Each entry's material, by row number. One such heading may be a title, so it takes two, and all entries."""
    under: dict[int, str] = {}
    material = None
    for row in rows:
        material = _material_named(row) or material
        if material:
            under[row.number] = material
    if any(row.number not in under for row in entries):
        return {}
    found = {row.number: under[row.number] for row in entries}
    return found if len(set(found.values())) > 1 else {}


def is_lone_text(row: Row) -> bool:
    return len(row.cells) - row.cells.count("") == 1


def _material_named(row: Row) -> str | None:
    if not is_lone_text(row):
        return None
    text = next(cell for cell in row.cells if cell != "")
    if isinstance(text, str) and sounds_like_material(text) and not mentions(text, FURNITURE_PARTS):
        return text.rstrip(": ")
    return None
