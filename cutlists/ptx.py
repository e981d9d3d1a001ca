"""The parts or the boards of a Pattern Exchange (PTX) file, as the rows of an ordinary list."""

import re

from .cells import Cell, Row, text_of
from .delimited import comma_separated
from .errors import CutListError, Fault

_RECORD = re.compile(r'^"?(?:PARTS_REQ|BOARDS)"? *, *"?\d', re.MULTILINE)
_START = re.compile(r'\s*"?(?:HEADER|JOBS|PARTS_REQ|PARTS_INF|BOARDS|MATERIALS)"? *,')
UNITS = {"0": "mm", "": "mm", "1": "in"}
GRAINS = {"0": "none", "1": "length", "2": "width"}
# The first fields of each record that is read, after its name.
FIELDS = {
    "HEADER": "version title units",
    "JOBS": "job name description ordered cut",
    "PARTS_REQ": "job part code material length width quantity over under grain",
    "PARTS_INF": "job part description labels length width order bottom top left right"
    " p1 p2 p3 p4 face back core pallet drawing product",
    "BOARDS": "job board code material length width quantity",
    "MATERIALS": "job material code description thickness",
}

Fields = dict[str, str]


def is_ptx(text: str) -> bool:
    return bool(_START.match(text) and _RECORD.search(text))


def rows_of_ptx(text: str, *, stock: bool) -> list[Row]:
    """Each row keeps the number of its line. Patterns and cuts are passed over, since they are planned anew."""
    records: dict[str, dict[int, Fields]] = {name: {} for name in FIELDS}
    for row in comma_separated(text):
        if (name := text_of(row.cells[0])) in FIELDS:
            records[name][row.number] = {key: text_of(row.cell(at)) for at, key in enumerate(FIELDS[name].split(), 1)}
    unit = _unit(records["HEADER"])
    materials = {(one["job"], one["material"]): one for one in records["MATERIALS"].values()}
    details = {(one["job"], one["part"]): one for one in records["PARTS_INF"].values()}
    jobs = {one["job"]: one for one in records["JOBS"].values()}
    entries: dict[int, Fields] = {}
    for number, one in records["BOARDS" if stock else "PARTS_REQ"].items():
        material = materials.get((one["job"], one["material"]))
        if not material:
            raise CutListError(Fault(f"no MATERIALS record has the index {one['material']!r}", number))
        entries[number] = {
            "SKU" if stock else "Name": one["code"],
            "Material": material["code"],
            f"Cut length ({unit})": one["length"],
            f"Cut width ({unit})": one["width"],
            f"Thickness ({unit})": material["thickness"],
            "Quantity": one["quantity"],
        }
        if not stock:
            entries[number] |= _about_part(one, details.get((one["job"], one["part"]), {}), jobs.get(one["job"], {}))
    if not entries:
        raise CutListError(Fault(f"the PTX file has no {'BOARDS' if stock else 'PARTS_REQ'} record"))
    names = [name for name in next(iter(entries.values())) if any(entry[name] for entry in entries.values())]
    header: list[Cell] = list(names)
    return [Row(0, header), *(Row(number, [entry[name] for name in names]) for number, entry in entries.items())]


def _unit(headers: dict[int, Fields]) -> str:
    for number, header in headers.items():
        if header["units"] not in UNITS:
            raise CutListError(Fault(f"the units are {header['units']!r}, not 0 for mm or 1 for inches", number))
        return UNITS[header["units"]]
    return "mm"


def _about_part(part: Fields, details: Fields, job: Fields) -> Fields:
    most = ""
    if re.fullmatch(r"[0-9]{1,9} [1-9][0-9]{0,8}", f"{part['quantity']} {part['over']}"):
        most = str(int(part["quantity"]) + int(part["over"]))
    return {
        "Max quantity": most,
        "Grain": GRAINS.get(part["grain"], part["grain"]),
        "Order": details.get("order") or job.get("name", ""),
        # The format puts the day first, and so does a date with dots.
        "Due": job.get("cut", "").replace("/", "."),
        "Note": details.get("description", ""),
        "Assembly": details.get("product", ""),
        "L1": details.get("bottom", ""),
        "L2": details.get("top", ""),
        "W1": details.get("left", ""),
        "W2": details.get("right", ""),
    }
