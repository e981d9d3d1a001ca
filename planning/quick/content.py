"""What a quick job holds. It brings its own materials, stock and bands, so its names refer to no record."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from decimal import Decimal
from typing import Any, NamedTuple

from eventlog import exactjson
from eventlog.fields import Count, Flag, Key, Money, Number
from eventlog.inputs import Fields, Object, Objects, Shape
from eventlog.records import Body, Catalogue
from eventlog.rows import Row
from inventory.fields import Length, Unit
from inventory.models import Material
from optimizer.core.notation import UNIT_NAMES
from optimizer.core.units import to_mm
from planning.commands.bands import BAND
from planning.commands.machines import CUTTING_RULES, PRICES_AND_TIMES
from planning.commands.parts import PART_DETAILS, check_grain_groups, read_details
from planning.demand.assemblies import Recipes
from planning.demand.explosion import Masters
from planning.models import Band, Product
from printouts.details import Edges

MAX_PARTS, MAX_STOCK, MAX_BANDS, MAX_MATERIALS = 2000, 500, 100, 50
# Leaves room for a size after the name, which together become a SKU.
MAX_NAME_LENGTH = 150
MAX_SECONDS = 300
ZERO = Decimal(0)
UNITS = ("mm", "cm", "in")
SAW_RULES = ("kerf", "trim", "cuts", "max_stages")
SAW_PRICES = ("cut_cost", "setup_cost")
# A size that came from another unit is rounded in its seventh place, and is still the same size.
SAME_MM = Decimal("0.001")
# Beyond these, a size in inches or cm was more likely meant in mm.
WIDEST_SHEET_MM, LONGEST_BAR_MM = 3300, 15000

Entry = dict[str, Any]


def _check_name(name: str) -> None:
    if len(name) > MAX_NAME_LENGTH:
        raise ValueError(f"must have at most {MAX_NAME_LENGTH} characters")


_DETAILS = "Notes, angles and grain groups"
_EDGES = Shape({edge: Key(default=None) for edge in Edges.__struct_fields__}, into=Edges)
PART = Shape(
    {
        "name": Key(default=None, label="Part"),
        "length": Length(positive=True, help="Along the grain."),
        "width": Length(default=None, positive=True, help="Empty for a part that is cut from a bar."),
        "quantity": Count(),
        "material": Key(default=None, check=_check_name),
        **{name: replace(field, section=field.section and _DETAILS) for name, field in PART_DETAILS.items()},
        "edges": Object(_EDGES, default=None, section="Edge bands", help=PART_DETAILS["edges"].help),
    }
)
STOCK = Shape(
    {
        "material": Key(check=_check_name),
        "length": Length(positive=True, round_up=False),
        "width": Length(default=None, positive=True, round_up=False, help="Empty for bars."),
        "cost": Money(default=None, label="Price of one"),
        "grain": Flag(help="Its parts are not turned."),
        "quantity": Count(default=None, label="Only so many", help="Empty if you buy as many as the job needs."),
    }
)
QUICK_BAND = Shape(
    {
        "code": Key(label="Band"),
        "thickness": replace(BAND.fields["thickness"], default=ZERO),
        "cost": replace(BAND.fields["cost"], label="Price per m"),
        "premill": replace(BAND.fields["premill"], section="More"),
        "overhang": replace(BAND.fields["overhang"], section="More"),
    }
)
_MORE = "More about the saw and the search"
QUICK_JOB = Shape(
    {
        "name": Key(default=None, label="Name of the job", check=_check_name),
        "unit": Unit(options={unit: UNIT_NAMES[unit] for unit in UNITS}, default="mm", label="Sizes are in"),
        "kerf": replace(CUTTING_RULES["kerf"], help=""),
        "trim": replace(CUTTING_RULES["trim"], label="Trim at each edge", help=""),
        "cut_cost": replace(PRICES_AND_TIMES["cut_cost"], label="Price of a cut", help=""),
        "setup_cost": replace(PRICES_AND_TIMES["setup_cost"], label="Price of a setup", help=""),
        "cuts": replace(CUTTING_RULES["cuts"], section=_MORE),
        "max_stages": replace(CUTTING_RULES["max_stages"], section=_MORE),
        "time_limit": Number(
            default=Decimal(10),
            positive=True,
            most=MAX_SECONDS,
            label="Seconds to search",
            section=_MORE,
            help="For all materials together.",
        ),
        "parts": Objects(PART, least=1, most=MAX_PARTS, noun="part"),
        "stock": Objects(STOCK, default=(), most=MAX_STOCK, noun="size"),
        "bands": Objects(QUICK_BAND, default=(), most=MAX_BANDS, noun="band"),
    }
)


class Unsaved(Catalogue[Row]):
    """Records that only this job has, for the code that would otherwise look them up in the ledger."""

    def __init__(self, model: type[Row], rows: Iterable[Row]) -> None:
        super().__init__(model)
        self.rows = {name_key(row.pk): row for row in rows}

    def get(self, key: str) -> Row | None:
        return self.rows.get(name_key(key))


class Spellings:
    """“Oak” and “oak” in one list are one material, which keeps the spelling that came first."""

    def __init__(self) -> None:
        self._first: dict[str, str] = {}

    def __call__(self, name: str) -> str:
        return self._first.setdefault(name_key(name), name.strip())


def name_key(name: str) -> str:
    return " ".join(name.casefold().split())


def material_of(part: Mapping[str, Any]) -> str:
    return part.get("material") or ("Sheet" if part.get("width") else "Bar")


def is_outsize(length: Decimal, width: Decimal | None, unit: str) -> bool:
    if width:
        return to_mm(Decimal(min(length, width)), unit) > WIDEST_SHEET_MM
    return to_mm(Decimal(length), unit) > LONGEST_BAR_MM


class Content(NamedTuple):
    """A job that has been checked. `values` has the shape of QUICK_JOB, without what was left empty."""

    values: Entry

    @property
    def unit(self) -> str:
        return self.values["unit"]

    @property
    def material_names(self) -> list[str]:
        """In the order of the list."""
        return list(dict.fromkeys(part["material"] for part in self.values["parts"]))

    def stock_of(self, material: str) -> list[Entry]:
        return [item for item in self.values["stock"] if item["material"] == material]

    def materials(self) -> dict[str, Material]:
        return {name: _material(name, self.stock_of(name), self.unit) for name in self.material_names}

    def bands(self) -> dict[str, Band]:
        """Those that a part has."""
        used = {code for part in self.values["parts"] for code in part.get("edges", {}).values()}
        return {band["code"]: Band(unit=self.unit, **band) for band in self.values["bands"] if band["code"] in used}

    def masters(self) -> Masters:
        materials, bands = self.materials().values(), self.bands().values()
        products = Unsaved(Product, ())
        return Masters(Unsaved(Material, materials), products, Unsaved(Band, bands), Recipes(products))

    def lines(self) -> list[Entry]:
        """The parts as order lines, numbered as their rows are. A bar's width only names its section."""
        materials = self.materials()
        lines = [{**part, "id": str(number)} for number, part in enumerate(self.values["parts"], 1)]
        for line in lines:
            if materials[line["material"]].kind == "bars":
                line.pop("width", None)
                line.pop("rotate", None)
        return lines


def _material(name: str, stock: list[Entry], unit: str) -> Material:
    kind = "sheets" if stock[0].get("width") else "bars"
    return Material(code=name, kind=kind, unit=unit, grain=kind == "sheets" and any(item["grain"] for item in stock))


def read_content(body: Body) -> Content:
    """Raises Invalid with the path of every bad cell."""
    fields = Fields(body, QUICK_JOB)
    unit = fields.unit = fields.get("unit") or "mm"
    material_named, band_named = Spellings(), Spellings()
    stock = _read_stock(fields, material_named)
    bands = _read_bands(fields, band_named)
    parts = [
        (entry, {name: entry.get(name) for name in PART.fields if name not in PART_DETAILS} | _details(entry))
        for entry in fields.each("parts")
    ]
    values = fields.rest()
    if values["cuts"] == "free":
        fields.forbid("max_stages", "applies only to edge-to-edge cuts")
    # What follows compares cells with each other, and would only repeat the faults of single ones.
    fields.check()
    for _, part in parts:
        part["material"] = material_named(material_of(part))
        if "edges" in part:
            part["edges"] = {edge: band_named(code) for edge, code in part["edges"].items()}
    _check_parts(parts, stock, Unsaved(Band, (Band(unit=unit, **band) for band in bands)), unit)
    fields.check()
    lists = {"parts": [_given(part) for _, part in parts], "stock": list(map(_given, stock)), "bands": bands}
    return Content(exactjson.plain(_given({**values, "unit": unit, **lists})))


def _given(entry: Entry) -> Entry:
    return {name: value for name, value in entry.items() if value is not None}


def _details(entry: Fields) -> Entry:
    """Their checks against the material follow once that is known."""
    return _given(read_details(entry, {}, None, Unsaved(Band, ()), ()))


def _read_stock(fields: Fields, material_named: Spellings) -> list[Entry]:
    stock: list[Entry] = []
    for entry in fields.each("stock"):
        faults_before, item = len(fields.faults), entry.rest()
        if len(fields.faults) > faults_before:
            continue
        name = item["material"] = material_named(item["material"])
        for other in (other for other in stock if other["material"] == name):
            if bool(other["width"]) != bool(item["width"]):
                entry.fault("width", f"{name} cannot come both as sheets, with a width, and as bars, without one")
            elif (other["length"], other["width"]) == (item["length"], item["width"]):
                entry.fault("length", f"this size of {name} is in the list twice")
            elif (other["cost"] is None) != (item["cost"] is None):
                entry.fault("cost", f"give every size of {name} a price, or none; an offcut may cost 0")
            else:
                continue
            break
        stock.append(item)
    return stock


def _read_bands(fields: Fields, band_named: Spellings) -> list[Entry]:
    bands: dict[str, Entry] = {}
    for entry in fields.each("bands"):
        band = entry.rest()
        if band["code"] is not None:
            code = band["code"] = band_named(band["code"])
            if code in bands:
                entry.fault("code", f"{code} is in the list twice")
            bands[code] = band
    return list(bands.values())


def _check_parts(parts: list[tuple[Fields, Entry]], stock: list[Entry], bands: Catalogue[Band], unit: str) -> None:
    first_parts: dict[str, Entry] = {}
    for entry, part in parts:
        name = part["material"]
        first = first_parts.setdefault(name, part)
        if part is first and len(first_parts) == MAX_MATERIALS + 1:
            entry.fault("material", f"a quick job has at most {MAX_MATERIALS} materials")
        if not (own := [item for item in stock if item["material"] == name]):
            entry.fault("material", f"there is no sheet or bar of {name} to cut it from")
            continue
        material = _material(name, own, unit)
        if material.kind == "sheets" and not part["width"]:
            entry.fault("width", f"is required, since {name} comes in sheets; give bars a material of their own")
        elif material.kind == "bars" and part["width"] != first["width"]:
            entry.fault(
                "width", f"{name} comes in bars, which are only cut to length; give each width its own material"
            )
        else:
            read_details(entry, part, material, bands, ())
    check_grain_groups(parts)
