"""The forms for materials, stock, machines, products and orders."""

import re
from itertools import count
from typing import Any

from django import forms
from django.db.models import Q

from backoffice.kit.asking import choices, day_field
from backoffice.kit.editing import Editor, RecordForm, RowForm, Rows
from eventlog.log import Origin
from inventory import commands as inventory
from inventory.models import KINDS, UNITS, Material, StockItem
from planning import commands as planning
from planning.models import Machine, Order, Product
from planning.schedule.shifts import DAYS


def material_choices(kept: Any = (), empty: str | None = "") -> list[tuple[str, str]]:
    """The materials in service, and those retired ones that the record already names."""
    offered = Material.objects.filter(Q(retired=False) | Q(pk__in=kept)).order_by("pk")
    return choices((), empty) + [(one.code, f"{one.code} ({one.kind}, {one.unit})") for one in offered]


def _optional(label: str, help_text: str = "") -> forms.DecimalField:
    return forms.DecimalField(label=label, required=False, help_text=help_text)


class MaterialForm(RecordForm):
    key = forms.CharField(label="Code", help_text="Such as oak-19. Stock, products and orders name it by this.")
    kind = forms.ChoiceField(choices=choices(reversed(KINDS)), help_text="Rolls and profiles count as bars.")
    unit = forms.ChoiceField(choices=choices(UNITS), help_text="Of all its sizes. Fixed once the material is used.")
    grain = forms.BooleanField(label="It has a grain, so parts are not turned", required=False)
    min_remnant_length = _optional("Shortest remnant to keep", "Without a minimum, no remnant is kept.")
    min_remnant_width = _optional("Narrowest remnant to keep", "For sheets only.")


class StockForm(RecordForm):
    key = forms.CharField(label="SKU", help_text="One size of one material, such as oak-2800x2070.")
    material = forms.ChoiceField()
    length = forms.DecimalField(help_text="In the material's unit. The grain runs along it.")
    width = _optional("Width", "For sheets only.")
    cost = forms.DecimalField(label="Cost of one piece")
    quantity = forms.IntegerField(label="Pieces on the shelf", required=False, min_value=0)

    def prepare(self) -> None:
        self.fields["material"].choices = material_choices([self.row.material_id] if self.row else [])
        if self.row:
            del self.fields["quantity"]


def _save_stock(origin: Origin, sku: str, body: dict[str, Any]) -> None:
    pieces = body.pop("quantity", 0)
    inventory.save_stock_item(origin, sku, body)
    if pieces:
        inventory.receive_stock(origin, sku, {"quantity": pieces})


class DatesField(forms.CharField):
    widget = forms.Textarea({"rows": 2})

    def prepare_value(self, value: Any) -> Any:
        return ", ".join(value) if isinstance(value, list) else value

    def clean(self, value: Any) -> list[str]:
        return re.findall(r"[^\s,;]+", super().clean(value))


class MachineForm(RecordForm):
    key = forms.CharField(label="Code")
    unit = forms.ChoiceField(choices=choices(UNITS), help_text="Of the kerf and the trim.")
    materials = forms.MultipleChoiceField(
        label="Materials that it cuts", required=False, widget=forms.CheckboxSelectMultiple
    )
    kerf = _optional("Kerf", "What the blade takes with each cut.")
    trim = _optional("Trim", "Taken off each edge of new stock.")
    cuts = forms.ChoiceField(
        label="Kind of cuts", choices=[("guillotine", "Edge to edge (saw)"), ("free", "Free (router, laser)")]
    )
    max_stages = forms.IntegerField(label="Most stages", required=False, help_text="Rips, then crosscuts, are two.")
    max_parts_per_pattern = forms.IntegerField(label="Most parts in a pattern", required=False)
    setup_cost = _optional("Cost of a setup", "The higher it is, the fewer patterns a plan has.")
    setup_minutes = _optional("Minutes for a setup")
    cycle_minutes = _optional("Minutes for one piece of stock")
    closed = DatesField(label="Closed days", required=False, help_text="Such as 2030-12-25, 2030-12-26.")

    def prepare(self) -> None:
        self.fields["materials"].choices = material_choices(self.row.materials if self.row else [], None)

    def body(self) -> dict[str, Any]:
        return {"materials": [], **super().body()}


class ShiftForm(RowForm):
    days = forms.MultipleChoiceField(
        choices=[(day, day.capitalize()) for day in DAYS], required=False, widget=forms.CheckboxSelectMultiple
    )
    start = forms.CharField(required=False, widget=forms.TextInput({"placeholder": "hh:mm"}))
    end = forms.CharField(required=False, widget=forms.TextInput({"placeholder": "hh:mm"}))


class ProductForm(RecordForm):
    key = forms.CharField(label="Code")


class PartForm(RowForm):
    name = forms.CharField(label="Part", required=False)
    material = forms.ChoiceField(required=False)
    length = _optional("Length")
    width = _optional("Width")
    quantity = forms.IntegerField(required=False)
    rotate = forms.TypedChoiceField(
        label="May turn",
        choices=[("", "As material"), ("True", "Yes"), ("False", "No")],
        coerce=lambda text: text == "True",
        required=False,
    )


class OrderForm(RecordForm):
    key = forms.CharField(label="Order number")
    due = day_field()


class LineForm(PartForm):
    id = forms.CharField(label="Line", required=False, strip=False)
    product = forms.CharField(required=False, strip=False, widget=forms.TextInput({"list": "suggestions"}))
    max_quantity = forms.IntegerField(label="Up to", required=False)
    field_order = ("id", "product", "name", "material", "length", "width", "quantity", "max_quantity")


def _save_order(origin: Origin, key: str, body: dict[str, Any]) -> None:
    """Lines that were given no id get the next free numbers."""
    taken = {line.get("id") for line in body["lines"]}
    free = (str(number) for number in count(len(taken - {None}) + 1) if str(number) not in taken)
    lines = [line if "id" in line else {**line, "id": next(free)} for line in body["lines"]]
    planning.save_order(origin, key, {**body, "lines": lines})


def _materials_offered(stored: list[dict[str, Any]]) -> dict[str, Any]:
    return {"material": material_choices({entry["material"] for entry in stored if "material" in entry})}


_SHIFTS = "Without shifts the machine is always open. A shift that ends before it starts runs into the next day."
_PARTS = "Sizes are in the material's unit, with the length along the grain. Bars have no width."
_LINES = f"Give a line either a product, or a part's material and size. {_PARTS} “Up to” allows more than ordered."

MATERIAL = Editor("material", Material, MaterialForm, inventory.save_material)
STOCK = Editor("stock", StockItem, StockForm, _save_stock)
MACHINE = Editor("machine", Machine, MachineForm, planning.save_machine, Rows("shifts", "shift", ShiftForm, _SHIFTS))
PRODUCT = Editor(
    "product", Product, ProductForm, planning.save_product, Rows("parts", "part", PartForm, _PARTS, _materials_offered)
)
ORDER = Editor(
    "order",
    Order,
    OrderForm,
    _save_order,
    Rows("lines", "line", LineForm, _LINES, _materials_offered),
    lambda: Product.objects.filter(retired=False).order_by("pk").values_list("pk", flat=True),
)
