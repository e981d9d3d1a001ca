"""Tells a form how a size that is being typed will be read."""

from decimal import Decimal

from django.http import HttpRequest, JsonResponse

from backoffice.kit.pages import page
from backoffice.kit.typed import read_length, sentence
from eventlog import records
from inventory.fields import Length
from inventory.models import UNITS, Material
from optimizer.core.notation import sides_with_unit
from optimizer.core.units import to_mm

MM_SHOWN = Decimal("0.001")


@page("inventory.view_material")
def read_size(request: HttpRequest) -> JsonResponse:
    """Takes the `text`, and its `unit` or `material`. `positive` and `down` are the terms of its declaration."""
    code = request.GET.get("material", "")
    material = records.existing(Material, [code]).get(code)
    unit = material.unit if material else request.GET.get("unit", "")
    if unit not in UNITS:
        return JsonResponse({"reading": "Choose the material." if "material" in request.GET else "", "fault": False})
    declared = Length(positive="positive" in request.GET, round_up="down" not in request.GET)
    try:
        size = declared.convert(read_length(declared, request.GET.get("text", ""), unit))
    except ValueError as error:
        return JsonResponse({"reading": sentence(str(error)), "fault": True})
    reading = sides_with_unit([size], unit)
    if unit != "mm":
        reading += f" ({sides_with_unit([to_mm(size, unit).quantize(MM_SHOWN)], 'mm')})"
    return JsonResponse({"reading": reading if reading.startswith("≈") else f"= {reading}", "fault": False})
