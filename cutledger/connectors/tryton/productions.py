"""Productions as Tryton holds them, and the steps that take one to its end."""

from collections.abc import Collection, Sequence
from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple

from .rpc import Record
from .sides import Sides, UnmappableError

UNDER_WAY = ("waiting", "assigned", "running")

# The reference of the productions that book what was cut. They have no product.
CONSUMPTION_MARK = "Cutledger: "

_FIELDS = (
    "number state reference type quantity planned_date planned_start_date product.code product.rec_name unit.factor "
    "product.default_uom.factor outputs.state outputs.planned_date"
)
_QUANTITY_STEP = Decimal("1e-6")  # Tryton keeps the factors of units as floats


class Production(NamedTuple):
    """`quantity` is in the product's own unit. `outputs` has the planned date of each move that is still to be done."""

    id: int
    number: str
    state: str
    reference: str
    assembles: bool
    code: str
    product_name: str
    quantity: Decimal
    due: date | None
    start: date | None
    outputs: dict[int, date | None]

    @property
    def name(self) -> str:
        return f"Production {self.number}"


def find_productions(sides: Sides, domain: Sequence[Any]) -> list[Production]:
    return [_production(record) for record in sides.tryton.find("production", domain, _FIELDS.split())]


def here(sides: Sides) -> list[Any]:
    return [["warehouse", "=", sides.warehouse.id], ["company", "=", sides.warehouse.company]]


def _production(record: Record) -> Production:
    product, unit = record["product."] or {}, record["unit."]
    quantity = Decimal(record["quantity"] or 0)
    if product and unit:
        quantity = (quantity * unit["factor"] / product["default_uom."]["factor"]).quantize(_QUANTITY_STEP)
    return Production(
        id=record["id"],
        number=record["number"] or f"({record['id']})",
        state=record["state"],
        reference=record["reference"] or "",
        assembles=record["type"] == "assembly",
        code=product.get("code") or "",
        product_name=product.get("rec_name") or "",
        quantity=quantity,
        due=record["planned_date"],
        start=record["planned_start_date"],
        outputs={move["id"]: move["planned_date"] for move in record["outputs."] if move["state"] == "draft"},
    )


def take_to_done(sides: Sides, production: int, state: str, cut_stock: Collection[int]) -> None:
    """Goes on from `state`. The products in `cut_stock` are taken even if Tryton finds none: they are cut already."""
    tryton = sides.tryton
    if state == "draft":
        tryton.call("production", "wait", [production])
        state = "waiting"
    if state == "waiting":
        tryton.call("production", "assign_try", [production])
        unassigned = [["production_input", "=", production], ["state", "=", "draft"], ["quantity", ">", 0]]
        lacking = list(tryton.find("stock.move", unassigned, ["product", "product.rec_name"]))
        if others := [move["product."]["rec_name"] for move in lacking if move["product"] not in cut_stock]:
            raise UnmappableError(f"its parts are cut, but Tryton has too little {others[0]} to finish it")
        if lacking:
            tryton.call("production", "assign_force", [production])
        state = "assigned"
    if state == "assigned":
        tryton.call("production", "run", [production])
    tryton.call("production", "do", [production])
