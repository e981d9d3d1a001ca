from collections.abc import Callable, Mapping
from dataclasses import replace
from decimal import Decimal

from eventlog import records
from eventlog.errors import Conflict
from eventlog.fields import Choice, Flag, Metadata, Number, Reference
from eventlog.inputs import Fields, Shape
from eventlog.log import Origin, writing
from eventlog.records import Body, Catalogue, Outcome
from inventory.events import MaterialRetired, MaterialSaved
from inventory.fields import Length, Unit
from inventory.models import KINDS, Material, StockItem
from inventory.models.stock import ROLL

_ROLLS = "Rolls"
MATERIAL = Shape(
    {
        "kind": Choice(KINDS, help="Rolls and profiles count as bars."),
        "unit": Unit(help="Of all its sizes. Fixed once the material is used."),
        "grain": Flag(label="It has a grain, so parts are not turned"),
        "min_remnant_length": Length(
            default=None, label="Shortest remnant to keep", help="Without a minimum, no remnant is kept."
        ),
        "min_remnant_width": Length(default=None, label="Narrowest remnant to keep", help="For sheets only."),
        "keep_surplus": Flag(label="Keep good parts that no order needs, as spare parts for later orders"),
        "thickness": Length(
            default=None, positive=True, help="Of one sheet or bar. With a machine's book height it gives the book."
        ),
        "form": Choice(
            {ROLL: "Rolls, which are slit"}, default=None, section=_ROLLS, help="For bars. Each length is then a width."
        ),
        "roll_length": Length(
            default=None,
            positive=True,
            unit="m",
            label="Length of a roll in metres",
            section=_ROLLS,
            help="Lets an order ask for metres.",
        ),
        "grammage": Number(
            default=None,
            positive=True,
            label="Grammage in g/m²",
            section=_ROLLS,
            help="With the length of a roll, it lets an order ask for kg.",
        ),
        "metadata": Metadata(),
    },
    name="MaterialInput",
    example={"kind": "bars", "unit": "mm", "min_remnant_length": 500},
)
_LENGTH = Length(positive=True, help="In the material's unit. The grain runs along it.")
_WIDTH = Length(default=None, positive=True, help="Required for sheets, and left out for bars.")
# What parts and stock have in common. `read_piece` reads either.
PIECE = {"material": Reference(Material), "length": _LENGTH, "width": _WIDTH}
STOCK_PIECE = {**PIECE, "length": replace(_LENGTH, round_up=False), "width": replace(_WIDTH, round_up=False)}

# Each tells whether something holds sizes in a material's unit. The apps above this one add theirs.
USES: list[Callable[[str], bool]] = [lambda code: StockItem.objects.filter(material=code).exists()]


def save_materials(origin: Origin, bodies: Mapping[str, Body]) -> dict[str, Outcome]:
    events = {code: _read_material(code, fields) for code, fields in records.each_body(bodies, MATERIAL)}
    with writing(origin) as log:
        rows = records.existing(Material, bodies)
        for code, row in rows.items():
            if (row.kind, row.unit) != (events[code].kind, events[code].unit) and any(used(code) for used in USES):
                raise Conflict(
                    "material_in_use",
                    f"Material {code!r} is in use as {row.kind} ({row.unit}), so its kind and unit are fixed",
                )
        return records.save_changed(log, rows, events)


def save_material(origin: Origin, code: str, body: Body) -> Outcome:
    return records.save_one(save_materials, origin, code, body)


def retire_material(origin: Origin, code: str) -> None:
    records.retire(origin, Material, code, MaterialRetired(code))


def _read_material(code: str, fields: Fields) -> MaterialSaved:
    material = MaterialSaved(code, **fields.rest())
    if material.kind == "bars":
        fields.forbid("min_remnant_width", "must be left out: bars have no width")
    if material.kind == "sheets":
        fields.forbid("form", "must be left out: only bars can be rolls")
    if not fields.has("form"):
        for name in ("roll_length", "grammage"):
            fields.forbid(name, f"applies only to a material whose form is {ROLL}")
    return material


def read_piece(
    fields: Fields, materials: Catalogue[Material], already_used: Callable[[str], bool] = lambda code: False
) -> tuple[str, Decimal, Decimal | None]:
    """The `material`, `length` and `width` of stock or of a part. A retired material stays where it is already used."""
    code = fields.get("material")
    material = materials.get(code)
    # An unknown material is refused below, and its sizes only have to look like sizes.
    fields.unit = material.unit if material else "in"
    length, width = fields.get("length"), fields.get("width")
    if material is None:
        if code is not None:
            fields.fault("material", f"there is no material {code!r}")
    elif material.retired and not already_used(code):
        fields.fault("material", f"material {code!r} is retired")
    elif material.is_roll:
        fields.forbid("width", f"must be left out: {code!r} comes in rolls, whose width is given as the length")
    elif material.kind == "bars":
        fields.forbid("width", f"must be left out: {code!r} comes in bars")
    elif not fields.has("width"):
        fields.fault("width", f"is required: {code!r} comes in sheets")
    return code, length, width
