"""Rows of shortages, ready for a page."""

from collections.abc import Iterable, Mapping
from typing import Any

from planning.models import OrderPart
from printouts.wording import IMPERIAL, is_named_by_size, part_name


def with_part_names(shortages: Iterable[Mapping[str, Any]]) -> list[Mapping[str, Any]]:
    """A row has only its part's stored name. For a part in inches without a name, that is its size in decimals."""
    rows = list(shortages)
    unnamed = [row for row in rows if is_named_by_size(row["name"])]
    if not unnamed:
        return rows
    parts = OrderPart.objects.filter(
        order__in={row["order"] for row in unnamed},
        name__in={row["name"] for row in unnamed},
        material__unit__in=IMPERIAL,
    ).values_list("order", "line", "name", "length", "width", "material__unit")
    names = {(order, line, name): part_name(name, *size) for order, line, name, *size in parts}
    return [{**row, "name": names.get((row["order"], row["line"], row["name"]), row["name"])} for row in rows]
