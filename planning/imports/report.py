"""What both imports share: the report, the rehearsal, and telling a command's faults by the file's rows."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

from django.db import transaction

from cutlists import CutListError, Fault, Reading
from cutlists.outline import Outline
from eventlog.errors import Invalid, Path
from eventlog.log import Origin, writing


@dataclass(frozen=True)
class ImportReport:
    """What an import did, or under `dry_run` would do. `results` has one entry for each order or stock item."""

    dry_run: bool
    reading: Reading[Any]
    results: list[dict[str, Any]]
    # The unit of each material, those that the import makes included.
    units: dict[str, str] = field(default_factory=dict)


@contextmanager
def importing(origin: Origin, dry_run: bool) -> Iterator[None]:
    """A preview runs the real commands and rolls them back, so it cannot differ from the import."""
    with writing(origin):
        yield
        if dry_run:
            transaction.set_rollback(True)


@contextmanager
def faults_by_row(reading: Reading[Any], row_of: Callable[[Path], int]) -> Iterator[None]:
    try:
        yield
    except Invalid as error:
        faults = []
        for path, message in error.faults:
            name = str(path[-1]) if len(path) > 1 else ""
            column = reading.columns.get(name)
            faults.append(Fault(message if column or not name else f"{name}: {message}", row_of(path), column))
        raise refusal(sorted(faults, key=lambda fault: fault.row or 0), reading.outline) from None


def refusal(faults: Iterable[Fault], outline: Outline | None) -> CutListError:
    error = CutListError(*faults)
    error.outline = outline
    return error
