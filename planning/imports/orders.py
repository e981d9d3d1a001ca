from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from cutlists import ReadOptions, order_bodies, read_orders
from eventlog import records
from eventlog.errors import Path
from eventlog.log import Origin
from planning.commands import save_orders
from planning.demand.banding import sizes_of
from planning.imports.names import KnownNames
from planning.imports.report import ImportReport, faults_by_row, importing
from planning.models import Band, Order


def import_orders(
    origin: Origin,
    content: bytes,
    file_name: str = "",
    options: ReadOptions | None = None,
    *,
    dry_run: bool = False,
    new_material: Sequence[str] = (),
) -> ImportReport:
    """Each order becomes what the file says, as with a PUT. Raises CutListError, or a command's Conflict.

    Each result has `order`, `outcome`, `due` and `lines`. A banded line has its sizes both as cut and as finished.
    """
    names = KnownNames(new_material)
    reading = names.read(read_orders, content, file_name, options)
    bodies = order_bodies(reading.rows, names.units)
    for body in bodies.values():
        for line in body["lines"]:
            if "edges" in line:
                line["edges"] = {side: names.band(name) for side, name in line["edges"].items()}
    rows = defaultdict(list)
    for line in reading.rows:
        rows[line.order].append(line.row)

    def row_of(path: Path) -> int:
        return rows[str(path[0])][int(path[2]) if len(path) > 2 else 0]

    with importing(origin, dry_run), faults_by_row(reading, row_of):
        reading = names.make_materials(origin, reading)
        # A file has no metadata, so it must not wipe what the ERP attached.
        for key, order in records.existing(Order, bodies).items():
            attached = {line["id"]: line["metadata"] for line in order.lines if "metadata" in line}
            lines = [
                {**one, "metadata": attached[one["id"]]} if one["id"] in attached else one
                for one in bodies[key]["lines"]
            ]
            bodies[key] |= {"lines": lines, "metadata": order.metadata}
        outcomes = save_orders(origin, bodies)
        _add_rolls(bodies)
        _add_both_sizes(bodies, names.units)
    results = [
        {"order": key, "outcome": outcomes[key], "due": body["due"], "lines": body["lines"]}
        for key, body in bodies.items()
    ]
    return ImportReport(dry_run, reading, results, names.units)


def _add_rolls(bodies: dict[str, dict[str, Any]]) -> None:
    """Gives each saved line of metres or kg the quantity that the ledger derived."""
    keys = [key for key, body in bodies.items() if any("quantity" not in line for line in body["lines"])]
    for key, order in records.existing(Order, keys).items():
        saved = {line["id"]: line for line in order.lines}
        for line in bodies[key]["lines"]:
            line |= {
                name: saved[line["id"]][name] for name in ("quantity", "max_quantity") if name in saved[line["id"]]
            }


def _add_both_sizes(bodies: dict[str, dict[str, Any]], units: dict[str, str]) -> None:
    """Gives each banded line its sizes as cut and as finished."""
    bands = records.Catalogue(Band)
    for body in bodies.values():
        for line in body["lines"]:
            if "edges" in line:
                cut, finished = sizes_of(line, units[line["material"]], bands)
                line |= {"cut_length": cut.length, "cut_width": cut.width}
                line |= {"finished_length": finished.length, "finished_width": finished.width}
