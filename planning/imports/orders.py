from collections import defaultdict
from collections.abc import Sequence

from cutlists import ReadOptions, order_bodies, read_orders
from cutlists.details import DETAILS
from eventlog import records
from eventlog.errors import Path
from eventlog.log import Origin
from planning.commands import save_orders
from planning.imports.names import KnownNames
from planning.imports.report import ImportReport, faults_by_row, importing
from planning.models import Order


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

    Each result has `order`, `outcome`, `due` and `lines`.
    """
    names = KnownNames(new_material)
    reading = names.read(read_orders, content, file_name, options)
    bodies = order_bodies(reading.rows, names.units)
    for body in bodies.values():
        body["lines"] = [{key: line[key] for key in line if key not in DETAILS} for line in body["lines"]]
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
    results = [
        {"order": key, "outcome": outcomes[key], "due": body["due"], "lines": body["lines"]}
        for key, body in bodies.items()
    ]
    return ImportReport(dry_run, reading, results, names.units)
