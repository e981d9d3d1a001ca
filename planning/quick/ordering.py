"""Turns a quick job into an order. What the ledger lacks for it is made, and what it has is used as it is."""

from collections.abc import Collection, Iterable, Iterator
from decimal import Decimal
from itertools import count
from typing import Any, NamedTuple

from cutlists import in_unit
from eventlog.errors import Conflict, Fault, Invalid
from eventlog.fields import Day, Key
from eventlog.inputs import Shape, read_body
from eventlog.log import Origin, writing
from eventlog.records import Body
from inventory.commands import receive_many, save_materials, save_stock_items
from inventory.models import Material, StockItem
from optimizer.core.units import to_mm
from planning.commands import save_bands, save_machines, save_order
from planning.commands.machines import MACHINE
from planning.models import Band, Machine, Order, QuickJob
from planning.quick.content import SAME_MM, SAW_PRICES, SAW_RULES, Content, Entry, name_key
from planning.quick.problems import stock_id
from planning.quick.searching import locked_job
from printouts.wording import counted, dimensions_with_unit

QUICK_ORDER = Shape({"key": Key(label="Order number"), "due": Day()})


class Ordered(NamedTuple):
    """`made` names the records that are new. `cautions` say where the order's plans may differ from the job's."""

    key: str
    is_new: bool
    made: list[str]
    cautions: list[str]


def standing_order(job: QuickJob) -> str | None:
    """The order that the job became, unless that was cancelled or the job's parts have changed since."""
    orders = Order.objects.filter(pk=job.order).exclude(status=Order.Status.CANCELLED)
    return job.order if job.order and not job.changed_since_order and orders.exists() else None


def free_order_key(job: QuickJob) -> str:
    return _free(job.name, set(Order.objects.filter(pk__startswith=job.name).values_list("pk", flat=True)))


def pieces_to_receive(content: Content) -> list[str]:
    """What an order would put on the shelf, in words, so that the user is told before and not after."""
    materials, pieces = list(Material.objects.all()), []
    for name in content.material_names:
        material = _known(name, materials)
        known = _stock_items(material) if material else []
        for size in content.stock_of(name):
            if "quantity" in size and not any(_is_size(item, material, size, content.unit) for item in known):
                sides = dimensions_with_unit(size["length"], size.get("width"), content.unit)
                pieces.append(f"{counted(size['quantity'], 'piece')} of {name}, {sides}")
    return pieces


def order_quick_job(origin: Origin, number: int, body: Body) -> Ordered:
    """All or nothing. A job that is an order already gives that order again."""
    with writing(origin):
        job = locked_job(number)
        if key := standing_order(job):
            return Ordered(key, False, [], [])
        values = read_body(body, QUICK_ORDER)
        if Order.objects.filter(pk=values["key"]).exists():
            raise Invalid([Fault(("key",), f"there is an order {values['key']} already; choose another number")])
        shop = _Shop(origin, Content(job.content))
        shop.add_materials()
        shop.add_stock(f"Quick job {job.name}")
        shop.add_bands()
        shop.add_machines()
        save_order(origin, values["key"], {"due": values["due"], "lines": shop.lines()})
        QuickJob.objects.filter(pk=number).update(order=values["key"], changed_since_order=False)
        return Ordered(values["key"], True, shop.made, shop.cautions)


def _free(name: str, taken: Collection[str]) -> str:
    numbered = (f"{name} ({number})" for number in count(2))
    return name if name not in taken else next(one for one in numbered if one not in taken)


def _known(name: str, rows: Iterable[Any]) -> Any:
    """The record of that code, or else one in service whose code differs only in letter case or spaces."""
    alike = [row for row in rows if name_key(row.pk) == name_key(name) and (row.pk == name or not row.retired)]
    return min(alike, key=lambda row: (row.pk != name, row.pk), default=None)


def _is_same(size: Any, unit: str, other: Any, other_unit: str) -> bool:
    return abs(to_mm(Decimal(size or 0), unit) - to_mm(Decimal(other or 0), other_unit)) < SAME_MM


def _stock_items(material: Material) -> list[StockItem]:
    return list(StockItem.objects.filter(material=material.code, remnant=False, retired=False))


def _is_size(item: StockItem, material: Material, size: Entry, unit: str) -> bool:
    return all(_is_same(getattr(item, side), material.unit, size.get(side), unit) for side in ("length", "width"))


class _Shop:
    """The ledger's side of one job. `_materials` and `_bands` give its records by the job's names."""

    def __init__(self, origin: Origin, content: Content) -> None:
        self._origin, self._content, self._unit = origin, content, content.unit
        self._materials: dict[str, Material] = {}
        self._bands: dict[str, str] = {}
        self.made: list[str] = []
        self.cautions: list[str] = []

    def add_materials(self) -> None:
        known, new = list(Material.objects.all()), {}
        for name, own in self._content.materials().items():
            material = self._materials[name] = _known(name, known) or own
            if material is own:
                new[name] = {"kind": own.kind, "unit": own.unit, "grain": own.grain}
            elif material.retired or material.comes_in != own.kind:
                state = "is retired" if material.retired else f"comes in {material.comes_in}, not in {own.kind}"
                raise Conflict("material_differs", f"The material {material.code} {state}. Rename it in this job.")
        save_materials(self._origin, new)
        self.made += [f"the material {name}" for name in new]

    def add_stock(self, reference: str) -> None:
        """A new size is bought as needed, unless the job has only so many of it: those are put on the shelf."""
        new: dict[str, Entry] = {}
        receipts = []
        for name, material in self._materials.items():
            known = _stock_items(material)
            can_be_cut = any(item.buy_as_needed or item.on_hand for item in known)
            for size in self._content.stock_of(name):
                if same := [item for item in known if _is_size(item, material, size, self._unit)]:
                    on_hand = sum(item.on_hand for item in same)
                    if on_hand < size.get("quantity", 0):
                        self.cautions.append(
                            f"The job has {counted(size['quantity'], 'piece')} of {same[0].sku}, but the books have "
                            f"{on_hand:,} on hand. Receive the others on that item's page."
                        )
                    continue
                wanted = stock_id(size | {"material": material.code})
                sku = _free(
                    wanted, {*StockItem.objects.filter(pk__startswith=wanted).values_list("pk", flat=True), *new}
                )
                new[sku] = {
                    "material": material.code,
                    **self._sides(size, material, round_up=False),
                    "cost": size.get("cost", 0),
                    "buy_as_needed": "quantity" not in size,
                }
                if "quantity" in size:
                    receipts.append({"sku": sku, "quantity": size["quantity"], "reference": reference})
                shelf = f", with {counted(size['quantity'], 'piece')} on the shelf" if "quantity" in size else ""
                self.made.append(f"the stock {sku}{shelf}")
                if "cost" not in size:
                    self.cautions.append(f"The stock {sku} has no price yet, so plans take it as free.")
                can_be_cut = True
            if not can_be_cut:
                self.cautions.append(f"No {material.code} is on hand, so its plan will say what to buy.")
        save_stock_items(self._origin, new)
        receive_many(self._origin, receipts)

    def _sides(self, piece: Entry, material: Material, *, round_up: bool) -> Entry:
        return {
            side: in_unit(to_mm(Decimal(piece[side]), self._unit), material.unit, round_up=round_up)
            for side in ("length", "width")
            if side in piece
        }

    def add_bands(self) -> None:
        known, new = list(Band.objects.all()), {}
        for code, own in self._content.bands().items():
            band = _known(code, known) or own
            self._bands[code] = band.code
            if band is own:
                new[code] = {name: getattr(own, name) for name in ("unit", "thickness", "premill", "overhang", "cost")}
            elif band.retired:
                raise Conflict("band_differs", f"The band {band.code} is retired. Rename it in this job.")
            elif not _is_same(band.thickness - band.premill, band.unit, own.thickness - own.premill, own.unit):
                thickness, premill = (
                    dimensions_with_unit(one, None, band.unit) for one in (band.thickness, band.premill)
                )
                raise Conflict(
                    "band_differs",
                    f"Your band {band.code} is {thickness} thick, with {premill} of pre-milling, so the order would be "
                    "cut to other sizes than this job. Give the job's band those figures, or another name.",
                )
        save_bands(self._origin, new)
        self.made += [f"the band {code}" for code in new]

    def add_machines(self) -> None:
        """A saw that is like the job's gets the new materials, since a second one would double the shop's hours."""
        for kind in ("sheets", "bars"):
            machines = list(Machine.objects.filter(retired=False).order_by("pk"))
            codes = [material.code for material in self._materials.values() if material.kind == kind]
            uncut = [code for code in codes if not any(code in machine.materials for machine in machines)]
            self.cautions += self._other_saws(machines, codes, kind)
            if not uncut:
                continue
            of_kind = set(Material.objects.filter(kind=kind, form=None).values_list("pk", flat=True))
            saws = (one for one in machines if of_kind.intersection(one.materials) and self._is_saw(one, kind))
            if saw := next(saws, None):
                code, body = saw.code, {name: getattr(saw, name) for name in MACHINE.fields}
                self.cautions.append(f"The machine {code} now cuts {', '.join(uncut)} too.")
            else:
                code, body = self._new_saw(kind)
                self.made.append(f"the machine {code}")
            save_machines(self._origin, {code: body | {"materials": [*body["materials"], *uncut]}})

    def _is_saw(self, machine: Machine, kind: str) -> bool:
        values = self._content.values
        alike = all(
            _is_same(getattr(machine, name), machine.unit, values[name], self._unit) for name in ("kerf", "trim")
        )
        return alike and (kind == "bars" or machine.cuts == values["cuts"])

    def _other_saws(self, machines: list[Machine], codes: list[str], kind: str) -> Iterator[str]:
        for code in codes:
            own = [machine for machine in machines if code in machine.materials]
            if own and not any(self._is_saw(machine, kind) for machine in own):
                yield f"{code} is cut on {own[0].code}, whose kerf, trim or kind of cuts is not this job's."

    def _new_saw(self, kind: str) -> tuple[str, Entry]:
        values = self._content.values
        names = (*SAW_RULES, *SAW_PRICES) if kind == "sheets" else ("kerf", "trim", *SAW_PRICES)
        name = "Bar saw" if kind == "bars" else "Router" if values["cuts"] == "free" else "Panel saw"
        code = _free(name, set(Machine.objects.values_list("pk", flat=True)))
        return code, {"unit": self._unit, "materials": [], **{name: values.get(name) for name in names}}

    def lines(self) -> list[Entry]:
        own_materials, lines = self._content.materials(), []
        for line in self._content.lines():
            own, material = own_materials[line["material"]], self._materials[line["material"]]
            line |= {"material": material.code, **self._sides(line, material, round_up=True)}
            if own.kind == "sheets" and own.grain != material.grain:
                line.setdefault("rotate", not own.grain)
            if "edges" in line:
                line["edges"] = {edge: self._bands[code] for edge, code in line["edges"].items()}
            lines.append(line)
        return lines
