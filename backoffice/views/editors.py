"""The forms for materials, stock, machines, products and orders."""

from itertools import count
from typing import Any

from django import forms

from backoffice.kit.asking import choices
from backoffice.kit.editing import Editor, RecordForm, RowForm
from backoffice.kit.form_fields import Menus, form_field
from eventlog.fields import Count
from eventlog.log import Origin
from inventory import commands as inventory
from inventory.commands import materials, stock
from inventory.models import Material, StockItem
from planning import commands as planning
from planning.commands import machines, orders, products
from planning.models import Machine, Order, Product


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


class ProductForm(RecordForm):
    shape = products.PRODUCT


class OrderForm(RecordForm):
    shape = orders.ORDER
    key = forms.CharField(label="Order number")


class LineForm(RowForm):
    """An ERP's keys may have spaces around them, and there may be too many products for a menu."""

    id = forms.CharField(label="Line", required=False, strip=False)
    product = forms.CharField(required=False, strip=False, widget=forms.TextInput({"list": "suggestions"}))


def _save_order(origin: Origin, key: str, body: dict[str, Any]) -> None:
    """Lines that were given no id get the next free numbers."""
    taken = {line.get("id") for line in body["lines"]}
    free = (str(number) for number in count(len(taken - {None}) + 1) if str(number) not in taken)
    lines = [line if "id" in line else {**line, "id": next(free)} for line in body["lines"]]
    planning.save_order(origin, key, {**body, "lines": lines})


MATERIAL = Editor("material", Material, MaterialForm, inventory.save_material)
STOCK = Editor("stock", StockItem, StockForm, _save_stock)
MACHINE = Editor("machine", Machine, MachineForm, planning.save_machine)
PRODUCT = Editor("product", Product, ProductForm, planning.save_product)
ORDER = Editor(
    "order",
    Order,
    OrderForm,
    _save_order,
    {"lines": LineForm},
    lambda: Product.objects.filter(retired=False).order_by("pk").values_list("pk", flat=True),
)
