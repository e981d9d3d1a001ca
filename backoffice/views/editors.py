"""The forms for materials, stock, machines, bands, products and orders."""

from decimal import Decimal
from itertools import count
from typing import Any

from django import forms

from backoffice.kit.asking import choices
from backoffice.kit.editing import Editor, RecordForm
from backoffice.kit.form_fields import Menus, form_field
from backoffice.kit.grid_rows import GridRow
from eventlog.fields import Count
from eventlog.log import Origin
from inventory import commands as inventory
from inventory.commands import materials, stock
from inventory.models import Material, StockItem
from planning import commands as planning
from planning.commands import bands, machines, orders, products
from planning.commands.roll_lines import AMOUNTS
from planning.models import Band, Machine, Order, Product

# Some 20 seconds of a saw and its operator. It is enough to keep a plan from saving no stock with many more cuts.
USUAL_CUT_COST = Decimal("0.4")


def material_choices(empty: str = "") -> list[tuple[str, str]]:
    return choices((), empty) + Menus().choices(Material)


class MaterialForm(RecordForm):
    shape = materials.MATERIAL
    key = forms.CharField(label="Code", help_text="Such as oak-19. Stock, products and orders name it by this.")

    def prepare(self) -> None:
        self.fields["kind"].initial = "sheets"


class StockForm(RecordForm):
    shape = stock.STOCK_ITEM
    key = forms.CharField(label="SKU", help_text="One size of one material, such as oak-2800x2070.")
    quantity = form_field(Count(default=None, label="Pieces on the shelf"), min_value=0)

    def prepare(self) -> None:
        if self.row:
            del self.fields["quantity"]


def _save_stock(origin: Origin, sku: str, body: dict[str, Any]) -> None:
    pieces = body.pop("quantity", 0)
    inventory.save_stock_item(origin, sku, body)
    if pieces:
        inventory.receive_stock(origin, sku, {"quantity": pieces})


class MachineForm(RecordForm):
    shape = machines.MACHINE
    field_order = ("key", "unit")

    def prepare(self) -> None:
        if not self.row:
            self.fields["cut_cost"].initial = USUAL_CUT_COST
            self.fields["credit_remnants"].initial = True


class BandForm(RecordForm):
    shape = bands.BAND
    key = forms.CharField(label="Code", help_text="Such as abs-white-2. A part's edges name it by this.")


class ProductForm(RecordForm):
    shape = products.PRODUCT


class OrderForm(RecordForm):
    shape = orders.ORDER
    key = forms.CharField(label="Order number")


class LineForm(GridRow):
    """An ERP's keys may have spaces around them."""

    id = forms.CharField(label="Line", required=False, strip=False)

    def body(self) -> dict[str, Any]:
        """A line of rolls shows the quantities that were derived for it. Unless they were typed over, they follow."""
        line, stored = super().body(), self.stored_values()
        if any(name in line for name in AMOUNTS):
            for derived in ("quantity", "max_quantity"):
                if line.get(derived) == stored.get(derived):
                    line.pop(derived, None)
        return line


def _save_order(origin: Origin, key: str, body: dict[str, Any]) -> None:
    """Lines that were given no id get the next free numbers."""
    taken = {line.get("id") for line in body["lines"]}
    free = (str(number) for number in count(len(taken - {None}) + 1) if str(number) not in taken)
    lines = [line if "id" in line else {**line, "id": next(free)} for line in body["lines"]]
    planning.save_order(origin, key, {**body, "lines": lines})


MATERIAL = Editor("material", Material, MaterialForm, inventory.save_material)
STOCK = Editor("stock", StockItem, StockForm, _save_stock)
MACHINE = Editor("machine", Machine, MachineForm, planning.save_machine)
BAND = Editor("band", Band, BandForm, planning.save_band)
PRODUCT = Editor("product", Product, ProductForm, planning.save_product, {"parts": GridRow, "products": GridRow})
ORDER = Editor("order", Order, OrderForm, _save_order, {"lines": LineForm})
