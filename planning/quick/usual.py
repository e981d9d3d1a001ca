"""What a quick job starts with: the last job's figures, or else the ledger's, or else the usual ones of the trade."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from typing import Any

from cutlists import in_unit
from cutlists.contents import mentions
from inventory.models import Material, StockItem
from optimizer.core.units import to_mm
from planning.models import Band, Machine, QuickJob
from planning.quick.content import (
    MAX_BANDS,
    MAX_MATERIALS,
    SAW_PRICES,
    SAW_RULES,
    UNITS,
    Content,
    Entry,
    material_of,
    name_key,
)

# Imperial sheets are used to their factory edge so often that a trim would turn away parts of a full 96 or 48 inches.
SAWS = {
    "mm": {"kerf": Decimal("3.2"), "trim": Decimal(10)},
    "cm": {"kerf": Decimal("0.32"), "trim": Decimal(1)},
    "in": {"kerf": Decimal("0.125"), "trim": Decimal(0)},
}
SHEETS = {"mm": [(2800, 2070), (5600, 2070)], "cm": [(280, 207), (560, 207)], "in": [(96, 48), (120, 60), (144, 60)]}
BARS = {"mm": [6000, 12000], "cm": [600, 1200], "in": [96, 144, 192, 240]}
# A door that is cut across its grain is spoiled, so a board that is named after a wood starts with a grain.
GRAINED = frozenset(
    """oak walnut ash cherry maple beech birch pine larch spruce teak mahogany alder elm veneer veneered woodgrain
    eiche nussbaum esche kirsche ahorn buche birke kiefer fichte furnier chene noyer frene hetre roble nogal rovere
    noce eiken dab dub""".split()  # noqa: SIM905
)
THICKEST_BAND_MM = 3
JOBS_RECALLED = 20
_MILLIMETRES = re.compile(r"(?<![\d.,/])(\d+(?:[.,]\d+)?) ?mm\b", re.IGNORECASE)


def usual_settings(unit: str | None = None) -> Entry:
    """The unit, the saw and its prices. With a `unit`, only a job or a machine in that unit is followed."""
    units = [unit] if unit else UNITS
    names = ("unit", *SAW_RULES, *SAW_PRICES)
    if last := QuickJob.objects.filter(content__unit__in=units).only("content").order_by("-updated_at").first():
        return {name: last.content[name] for name in names if name in last.content}
    if machine := Machine.objects.filter(retired=False, unit__in=units).order_by("pk").first():
        return {name: getattr(machine, name) for name in names}
    return {"unit": unit or "mm", **SAWS[unit or "mm"]}


def missing_stock(parts: Sequence[Mapping[str, Any]], listed: Iterable[str], unit: str) -> list[Entry]:
    """Rows of stock for the parts' materials, except for those that are `listed` already."""
    by_material, known = defaultdict(list), set(map(name_key, listed))
    for part in parts:
        if (key := name_key(material_of(part))) not in known:
            by_material[key].append(part)
    if not by_material:
        return []
    in_ledger = {name_key(material.code): material for material in Material.objects.filter(retired=False)}
    earlier, rows = _recent_jobs(unit), []
    for key, own in list(by_material.items())[: MAX_MATERIALS + 1]:
        name = material_of(own[0])
        sizes = _sizes_in_ledger(in_ledger[key], unit) if key in in_ledger else []
        sizes = sizes or _sizes_in_jobs(earlier, key) or [_usual_size(name, own, unit, in_ledger.get(key))]
        rows += [{**size, "material": name} for size in sizes]
    return rows


def missing_bands(parts: Sequence[Mapping[str, Any]], listed: Iterable[str], unit: str) -> list[Entry]:
    """Rows of bands for the parts' edges, except for those that are `listed` already."""
    codes: dict[str, str] = {}
    known = set(map(name_key, listed))
    for part in parts:
        for code in (part.get("edges") or {}).values():
            if code and name_key(code) not in known:
                codes.setdefault(name_key(code), code)
    if not codes:
        return []
    bands = {name_key(band["code"]): band for job in reversed(_recent_jobs(unit)) for band in job.values["bands"]}
    for band in Band.objects.filter(retired=False):
        sizes = {
            name: _converted(getattr(band, name), band.unit, unit) for name in ("thickness", "premill", "overhang")
        }
        bands[name_key(band.code)] = {**sizes, "cost": band.cost}
    rows = [{**(bands.get(key) or _band_by_name(code, unit)), "code": code} for key, code in codes.items()]
    return [{name: value for name, value in row.items() if value} for row in rows[:MAX_BANDS]]


def _recent_jobs(unit: str) -> list[Content]:
    jobs = QuickJob.objects.filter(content__unit=unit).order_by("-updated_at")
    return [Content(values) for values in jobs.values_list("content", flat=True)[:JOBS_RECALLED]]


def _converted(size: Decimal, unit: str, into: str) -> Decimal:
    return in_unit(to_mm(size, unit), into, round_up=False)


def _sizes_in_ledger(material: Material, unit: str) -> list[Entry]:
    """What is on the shelf is left open, since a quick job reserves none of it."""
    sizes: dict[tuple[Decimal, Decimal | None], Entry] = {}
    for item in StockItem.objects.filter(material=material, remnant=False, retired=False).order_by("pk"):
        length, width = (side and _converted(side, material.unit, unit) for side in (item.length, item.width))
        sizes.setdefault(
            (length, width), {"length": length, "width": width, "cost": item.cost, "grain": material.grain}
        )
    return list(sizes.values())


def _sizes_in_jobs(jobs: Sequence[Content], key: str) -> list[Entry]:
    """Without the pieces of which there were only so many: that job has probably used them."""
    for job in jobs:
        stock = (item for item in job.values["stock"] if name_key(item["material"]) == key)
        if sizes := [item for item in stock if "quantity" not in item]:
            return sizes
    return []


def _usual_size(name: str, parts: Sequence[Mapping[str, Any]], unit: str, material: Material | None) -> Entry:
    """The smallest that holds every part, or the smallest of all if a size is so large that it must be a slip."""
    trims = 2 * SAWS[unit]["trim"]
    longest = max(max(part.get("length") or 0, part.get("width") or 0) for part in parts) + trims
    if not (material.kind == "sheets" if material else any(part.get("width") for part in parts)):
        return {"length": next((length for length in BARS[unit] if length >= longest), BARS[unit][0])}
    widest = max(min(part.get("length") or 0, part.get("width") or 0) for part in parts) + trims
    length, width = next((one for one in SHEETS[unit] if one[0] >= longest and one[1] >= widest), SHEETS[unit][0])
    return {"length": length, "width": width, "grain": material.grain if material else mentions(name, GRAINED)}


def _band_by_name(code: str, unit: str) -> Entry:
    """Only a name such as “ABS 2 mm” gives a thickness. Any other takes nothing off, and the job's page says so."""
    sizes = {Decimal(size.replace(",", ".")) for size in _MILLIMETRES.findall(code)}
    thin = [size for size in sizes if size <= THICKEST_BAND_MM]
    return {"thickness": _converted(thin[0], "mm", unit)} if len(thin) == 1 else {}
