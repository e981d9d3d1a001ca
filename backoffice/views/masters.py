"""The pages of materials, machines, bands and products."""

from django.db.models import Sum
from django.http import HttpRequest, HttpResponse

from backoffice.display.declared import facts
from backoffice.kit.pages import page, show
from backoffice.kit.paging import history, paged
from eventlog import records
from inventory.models import LIVE_STOCK, Material
from planning.commands.bands import BAND
from planning.commands.machines import CUTTING_RULES, PRICES_AND_TIMES
from planning.demand.assemblies import recipe_of
from planning.models import Band, Machine, Product


@page("inventory.view_material")
def material(request: HttpRequest, key: str) -> HttpResponse:
    row = records.get(Material, key)
    stock = row.stock.filter(LIVE_STOCK).exclude(retired=True, on_hand=0, committed=0)
    return show(
        request,
        "records/material",
        f"Material {key}",
        row=row,
        stock=paged(request, stock.order_by("remnant", "pk")),
        machines=Machine.objects.filter(materials__contains=[key], retired=False)
        .order_by("pk")
        .values_list("pk", flat=True),
        parts_open=row.order_parts.filter(open__gt=0).aggregate(parts=Sum("open", default=0))["parts"],
        history=history(request, f"material/{key}"),
    )


@page("planning.view_machine")
def machine(request: HttpRequest, key: str) -> HttpResponse:
    row = records.get(Machine, key)
    return show(
        request,
        "records/machine",
        f"Machine {key}",
        row=row,
        facts=facts(CUTTING_RULES | PRICES_AND_TIMES, vars(row), row.unit),
        history=history(request, f"machine/{key}"),
    )


@page("planning.view_band")
def band(request: HttpRequest, key: str) -> HttpResponse:
    row = records.get(Band, key)
    shown = {name: field for name, field in BAND.fields.items() if name not in ("unit", "metadata")}
    return show(
        request,
        "records/band",
        f"Band {key}",
        row=row,
        facts=facts(shown, vars(row), row.unit),
        history=history(request, f"band/{key}"),
    )


@page("planning.view_product")
def product(request: HttpRequest, key: str) -> HttpResponse:
    row = records.get(Product, key)
    recipe = recipe_of(row, records.Catalogue(Product))
    materials = Material.objects.in_bulk({part["material"] for part in recipe})
    parts = [(part, materials[part["material"]]) for part in recipe]
    return show(
        request, "records/product", f"Product {key}", row=row, parts=parts, history=history(request, f"product/{key}")
    )
