"""From a cut list and the stock flags to one problem for each material."""

import re
from argparse import Namespace
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from decimal import Decimal
from functools import partial
from time import perf_counter
from typing import NamedTuple

from cutlists import PartRow, StockRow, in_unit, numerals, read_parts, read_stock
from cutlists.errors import CellError
from cutlists.sizes import Size, millimetres, parse_size, split_sizes
from optimizer.core import Problem, ProblemError, fields
from optimizer.core.exact import ZERO, plain
from optimizer.core.units import to_mm
from printouts.wording import unit_to_show

from .cut_list_details import (
    BANDS_NOT_DEDUCTED,
    grain_groups,
    length_on_the_bar,
    names_bands,
    part_details,
    thickness_in,
)
from .cut_list_flags import read_with
from .problem_files import SourcedProblem, fault_lines, read_bytes
from .read import account_of
from .rule_flags import rules_given, unused_flags
from .terminal import BadInputError, note

_STOCK = re.compile(r"(?:(?P<material>.+)=)?(?P<size>[^:@]+)(?::(?P<quantity>\d{1,9}))?(?:@(?P<cost>.+))?")
SMALL_STOCK = 500
STOCK_FORM = "[MATERIAL=]LENGTH[xWIDTH][:QUANTITY][@COST], such as 2800x2070, 6000:12 or Oak=2440x1220@54.90"


class PartFamily(NamedTuple):
    """Parts that can come from the same stock. A bar's `section` is the width that the list gives it."""

    material: str | None
    thickness: str | None
    section: Decimal | None
    sheets: bool

    @property
    def name(self) -> str:
        section = f"{plain(self.section)} mm wide" if self.section else None
        return ", ".join(filter(None, (self.material, section, self.thickness)))


def read_jobs(file: str, content: bytes, flags: Namespace) -> list[SourcedProblem]:
    started = perf_counter()
    stock = _stock(flags)
    reading = read_with(read_parts, file, content, flags, any_scale=_is_small(stock, flags), edges=False)
    if not stock:
        raise BadInputError(
            "a cut list needs stock to cut from: add --stock 2800x2070 for sheets, --stock 6000 for bars"
        )
    for line in account_of(reading):
        note(line)
    materials = {(part.material or "").casefold() for part in reading.rows}
    for item in stock[: len(flags.stock)]:
        if item.material and item.material.casefold() not in materials:
            raise BadInputError(f"--stock {item.material}={item.sku}: no part in {file} is of that material")
    batches = defaultdict(list)
    for part in reading.rows:
        sheets = bool(part.width) and any(item.width for item in _stock_for(part.material, part.thickness, stock))
        batches[PartFamily(part.material, part.thickness, None if sheets else part.width, sheets)].append(part)
    if any(batch.section for batch in batches):
        note("The stock has no width, so parts are cut to length only, with a plan for each width.")
    if any(batch.sheets for batch in batches) and names_bands(reading.outline):
        note(BANDS_NOT_DEDUCTED)
    jobs = {batch: _job(file, batch, parts, stock, flags) for batch, parts in batches.items()}
    kinds = {job.problem.kind for job in jobs.values()}
    for flag in unused_flags(flags, kinds):
        note(f"{flag} does not apply to {' or '.join(kinds)}, and is not used.")
    seconds = (perf_counter() - started) / len(jobs)
    shop_unit = "in" if _stock_is_in_inches(flags) else reading.outline.unit
    return [
        replace(
            job,
            parse_seconds=seconds,
            material=_label(batch, batches),
            shown_unit=unit_to_show(job.problem.unit, shop_unit),
        )
        for batch, job in jobs.items()
    ]


def _label(batch: PartFamily, batches: Iterable[PartFamily]) -> str | None:
    """The thickness is named only where it tells two plans apart."""
    alone = sum(other.material == batch.material for other in batches) == 1
    return batch.material if alone and batch.material else batch.name or None


def _is_small(stock: list[StockRow], flags: Namespace) -> bool:
    """Parts of 33 from bars of 96 give the same plan in any unit, so there is no need to ask for it."""
    bare = all(re.fullmatch(r"(?:.+=)?[\d.,x× ]+(?:[:@].*)?", text) for text in flags.stock)
    return bare and all(item.length <= SMALL_STOCK for item in stock)


def _stock(flags: Namespace) -> list[StockRow]:
    stock = [_stock_of_flag(text, flags.unit or "mm") for text in flags.stock]
    if flags.stock_file:
        reader, content = partial(read_stock, for_import=False), read_bytes(flags.stock_file)
        own = {"column": tuple(flags.stock_column), "meaning": (), "sheet": None, "table": None, "material": None}
        try:
            reading = read_with(reader, flags.stock_file, content, flags, any_scale=True, **own)
        except BadInputError as error:
            raise BadInputError(*(line.replace("--column ", "--stock-column ") for line in error.args)) from None
        for skip in reading.skipped:
            note(f"{flags.stock_file}: skipped row {skip.row}: {skip.reason}")
        stock += reading.rows
    return stock


def _stock_of_flag(text: str, unit: str) -> StockRow:
    found = _STOCK.fullmatch(text.strip())
    try:
        cells = split_sizes(found["size"].strip()) if found else []
        sizes = [_in_mm(str(cell), parse_size(cell, None, unit), unit) for cell in cells]
        if not found or len(sizes) > 2 or min(sizes) <= 0:
            raise ValueError(f"write it as {STOCK_FORM}")
        cost = _cost(found["cost"].strip()) if found["cost"] else None
    except ValueError as error:
        raise BadInputError(f"--stock {text}: {error}") from None
    return StockRow(
        row=0,
        sku=found["size"].strip(),
        material=found["material"],
        length=sizes[0],
        width=sizes[1] if len(sizes) > 1 else None,
        thickness=None,
        quantity=int(found["quantity"]) if found["quantity"] else None,
        cost=cost,
        reference=None,
    )


def _cost(text: str) -> Decimal:
    """A lone point is a decimal point. A comma may be one too, so 1,200 is refused as it is in a file."""
    if "," in text and re.fullmatch(numerals.NUMBER, text):
        return fields.money(numerals.value(text, None))
    return fields.money(text)


def _in_mm(text: str, size: Size, unit: str) -> Decimal:
    if size.fraction and not size.unit and unit == "mm":
        raise CellError(f"a fraction needs its unit, as in {text}in")
    return millimetres(size.amount, size.unit or unit)


def _rule_in_mm(text: str, flags: Namespace) -> Decimal:
    # A kerf or a trim is never in the thousands, so either mark is a decimal mark.
    size = parse_size(text or "0", "," if "," in text else ".", mark_is_stated=True)
    is_inch_fraction = size.fraction and not flags.unit and _stock_is_in_inches(flags)
    return fields.margin(_in_mm(text, size, "in" if is_inch_fraction else flags.unit or "mm"))


def _sizes_of_rules(flags: Namespace, kind: str) -> list[Decimal]:
    """In mm."""
    sizes = []

    def read(text: str) -> Decimal:
        sizes.append(_rule_in_mm(text, flags))
        return sizes[-1]

    rules_given(flags, kind, read)
    return sizes


def _stock_for(material: str | None, thickness: str | None, stock: list[StockRow]) -> list[StockRow]:
    """The material's own stock if it has any, and otherwise the stock that names no material."""
    suitable = [item for item in stock if not item.thickness or not thickness or item.thickness == thickness]
    own = [item for item in suitable if item.material and item.material.casefold() == (material or "").casefold()]
    return own or [item for item in suitable if not item.material]


def _job(file: str, batch: PartFamily, parts: list[PartRow], stock: list[StockRow], flags: Namespace) -> SourcedProblem:
    source = f"{file}, {batch.name}" if batch.name else file
    items = [item for item in _stock_for(batch.material, batch.thickness, stock) if bool(item.width) == batch.sheets]
    if not items:
        size = "LENGTHxWIDTH" if parts[0].width else "LENGTH"
        cause = "no stock is of this material" if parts[0].width else "its parts have no width, so they need bars"
        named = f'"{batch.material}={size}"' if batch.material else size
        raise BadInputError(f"{source}: {cause} (row {parts[0].row}); add --stock {named}")
    if len({item.cost is None for item in items}) > 1:
        raise BadInputError(f"{source}: some of its stock has a cost and some has none; give all or none a cost")
    kind = "sheets" if batch.sheets else "bars"
    records: list[PartRow | StockRow] = [*parts, *items]
    sides = [size for record in records for size in (record.length, record.width) if size]
    unit = _plan_unit(flags, [*_sizes_of_rules(flags, kind), *sides])

    def sizes(record: PartRow | StockRow) -> dict[str, Decimal | None]:
        width = in_unit(record.width, unit) if batch.sheets and record.width else None
        return {"length": in_unit(record.length, unit), "width": width}

    rules = rules_given(flags, kind, lambda text: in_unit(_rule_in_mm(text, flags), unit))
    rows = dict(zip(_unique((part.name or f"row {part.row}", f"row {part.row}") for part in parts), parts, strict=True))

    def part_sizes(part: PartRow) -> dict[str, Decimal | None]:
        return sizes(part) if batch.sheets else {"length": length_on_the_bar(part, rules.get("kerf", ZERO), unit)}

    data = {
        "kind": kind,
        "unit": unit,
        **rules,
        "stock": [
            {"id": key, **sizes(item), "quantity": item.quantity, "cost": item.cost}
            for key, item in zip(_unique((item.sku, at) for at, item in enumerate(items, 1)), items, strict=True)
        ],
        "parts": [
            {
                "id": key,
                **part_sizes(part),
                "quantity": part.quantity,
                "max_quantity": part.max_quantity,
                "rotate": not flags.grain if part.rotate is None else part.rotate,
            }
            for key, part in rows.items()
        ],
        "groups": [{"parts": members} for members in grain_groups(rows).values()],
    }
    try:
        problem = Problem.from_dict(data)
    except ProblemError as error:
        raise BadInputError(*fault_lines(source, error)) from None
    details, thickness = part_details(rows, unit, batch.sheets), thickness_in(unit, batch.thickness)
    return SourcedProblem(problem, file, from_cut_list=True, thickness=thickness, part_details=details)


def _stock_is_in_inches(flags: Namespace) -> bool:
    matches = filter(None, (_STOCK.fullmatch(text.strip()) for text in flags.stock))
    sides = (side for found in matches for side in split_sizes(found["size"].strip()))
    return any(parse_size(side, None, flags.unit or "mm").unit in ("in", "ft") for side in sides)


def _plan_unit(flags: Namespace, sizes_mm: list[Decimal]) -> str:
    """The user's own unit if every size is exact in it, so that an inch shop gets its plan in inches."""
    unit = flags.unit or ("in" if _stock_is_in_inches(flags) else "mm")
    return unit if all(to_mm(in_unit(size, unit), unit) == size for size in sizes_mm) else "mm"


def _unique(names: Iterable[tuple[str, object]]) -> list[str]:
    """Each name, with its mark added if an earlier one is the same."""
    ids: dict[str, None] = {}
    for name, mark in names:
        while name in ids:
            name = f"{name[:400]} ({mark})"
        ids[name] = None
    return list(ids)
