"""The flags that say how to read a cut list, shared by `read` and `solve`."""

from argparse import ArgumentParser, Namespace
from collections.abc import Callable
from dataclasses import fields
from typing import TYPE_CHECKING, Any, TypeVar

from optimizer.core.units import UNITS

from .terminal import BadInputError

if TYPE_CHECKING:
    from cutlists import ReadOptions

Result = TypeVar("Result")


def add_reading_flags(parser: ArgumentParser) -> None:
    add = parser.add_argument_group("reading a cut list").add_argument
    add("--unit", choices=UNITS, help="of sizes that name none (default: mm)")
    add("--material", metavar="NAME", help="of rows that name none")
    add("--decimal", choices=("point", "comma"), help="the decimal mark, for numbers such as 1.200")
    add("--column", action="append", default=[], metavar="ROLE=HEADER", help="such as length=Maß1 or ignore=Height")
    add("--meaning", action="append", default=[], metavar="ROLE:VALUE=MEANING", help="such as grain:0=free or width=cm")
    add("--table", metavar="NUMBER", help="of a file with several tables, or all")
    add("--sheet", metavar="NAME", help="of a workbook with several lists")
    add("--encoding", metavar="NAME", help="of a text file that is not UTF-8, such as cp1250")
    add("--along-length", choices=("vertical", "horizontal"), help="the grain word that means along the length")
    add("--square", choices=("90", "0"), help="what the file's angles call a square cut")
    add("--skip-bad-rows", action="store_true", help="list rows that cannot be read as skipped, and go on")
    add("--skip-hidden-rows", action="store_true", help="leave out the rows that a workbook hides")


def read_with(
    reader: Callable[[bytes, str, "ReadOptions"], Result], file: str, content: bytes, flags: Namespace, **changes: Any
) -> Result:
    from cutlists import CutListError, ReadOptions

    given = {field.name: getattr(flags, field.name) for field in fields(ReadOptions) if hasattr(flags, field.name)}
    given |= {"column": tuple(flags.column), "meaning": tuple(flags.meaning), **changes}
    try:
        return reader(content, file, ReadOptions(**given))
    except CutListError as error:
        raise BadInputError(*(f"{file}: {line}" for line in error.lines(flags=True))) from None
