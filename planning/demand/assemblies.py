"""Products that are made of other products."""

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from graphlib import TopologicalSorter
from typing import Any, NamedTuple

from eventlog.records import Catalogue
from planning.models import Product

# By product, how many of each other product it holds directly.
Structure = Mapping[str, Mapping[str, int]]


def held_by(entries: Sequence[Mapping[str, Any]]) -> Counter[str]:
    held: Counter[str] = Counter()
    for entry in entries:
        held[entry["product"]] += entry["quantity"]
    return held


def bottom_up(structure: Structure) -> list[str]:
    """Each product after all that it holds. Raises graphlib.CycleError."""
    return list(TopologicalSorter(structure).static_order())


def recipe_of(product: Product, products: Catalogue[Product]) -> Sequence[Mapping[str, Any]]:
    """The parts of one unit, with those of its sub-assemblies. One that is held in two places is listed once."""
    if not product.products:
        return product.parts
    structure: dict[str, Counter[str]] = {}
    level = [product.code]
    while level:
        products.expect(level)
        structure |= {code: held_by(products[code].products) for code in level}
        level = list(dict.fromkeys(held for code in level for held in structure[code] if held not in structure))
    units = Counter({product.code: 1})
    for code in reversed(bottom_up(structure)):
        for held, quantity in structure[code].items():
            units[held] += units[code] * quantity
    recipe = list(product.parts)
    for code in list(structure)[1:]:
        recipe += (_in_assembly(part, code, units[code]) for part in products[code].parts)
    return recipe


class Recipe(NamedTuple):
    parts: Sequence[Mapping[str, Any]]
    most_of_one_part: int


class Recipes:
    """Works each product out once, since thousands of lines may name one that has thousands of parts."""

    def __init__(self, products: Catalogue[Product]) -> None:
        self._products = products
        self._known: dict[str, Recipe] = {}
        self.kinds_from_assemblies = 0

    def of(self, product: Product) -> Recipe:
        if product.code not in self._known:
            parts = recipe_of(product, self._products)
            self._known[product.code] = Recipe(parts, max(part["quantity"] for part in parts))
            self.kinds_from_assemblies += len(parts) - len(product.parts)
        return self._known[product.code]


def _in_assembly(part: Mapping[str, Any], code: str, units: int) -> dict[str, Any]:
    """Its labels name the sub-assembly, and its grain group stays apart from another product's of the same name."""
    placed = {**part, "assembly": part.get("assembly") or code, "quantity": part["quantity"] * units}
    if part.get("grain_group"):
        placed["grain_group"] = f"{code}: {part['grain_group']}"
    return placed


def with_holders(codes: Collection[str], structure: Structure) -> set[str]:
    """These products, and all that hold one of them at any depth."""
    found = set(codes)
    for code in bottom_up(structure):
        if not found.isdisjoint(structure.get(code, ())):
            found.add(code)
    return found
