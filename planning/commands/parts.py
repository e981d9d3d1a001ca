"""What a part takes beside its material, size and quantity, whether it is on an order line or in a product."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from decimal import Decimal
from typing import Any

import msgspec

from eventlog.fields import Choice, Flag, FreeText, Key, Number, Reference
from eventlog.inputs import Field, Fields, Object, Shape
from eventlog.records import Catalogue
from inventory.models import Material
from optimizer.core.limits import MAX_PARTS_IN_GROUP
from planning.demand.banding import sizes_of
from planning.models import Band
from printouts.details import Edges

SIZES_HELP = (
    "Sizes are in the material's unit, with the length along the grain. Bars have no width, and a roll's width goes "
    "under Length."
)
LEAST_ANGLE, MOST_ANGLE = 1, 179
# A row of a form folds all of them away under one heading.
_MORE = "Edges, notes, angles and grain"


def _check_angle(degrees: Decimal) -> None:
    if not LEAST_ANGLE <= degrees <= MOST_ANGLE:
        raise ValueError(f"must be from {LEAST_ANGLE} to {MOST_ANGLE} degrees, where 90 is square")


def _angle(label: str) -> Number:
    explained = "For bars, in degrees; 90 is square. The length is to the long points."
    return Number(default=None, most=MOST_ANGLE, check=_check_angle, label=label, section=_MORE, help=explained)


EDGES = Shape({edge: Reference(Band, default=None) for edge in Edges.__struct_fields__}, into=Edges, name="EdgesInput")

# Each has the default None, since a stored line holds only what was given.
PART_DETAILS: dict[str, Field] = {
    "rotate": Flag(
        default=None,
        label="May turn",
        undecided="As material",
        help="By default false if the material has grain, else true.",
    ),
    "edges": Object(
        EDGES,
        default=None,
        section=_MORE,
        help="The band on each edge: L1 and L2 run along the length. The part's sizes are then the finished ones.",
    ),
    "cut_size": Flag(default=None, label="Given as cut size", section=_MORE, help="The bands are already taken off."),
    "note": FreeText(default=None, section=_MORE, help="Printed on its labels."),
    "assembly": FreeText(default=None, section=_MORE, help="The cabinet or frame that it belongs to."),
    "angle_left": _angle("Left angle"),
    "angle_right": _angle("Right angle"),
    "grain_group": Key(
        default=None, section=_MORE, help="Parts with the same value are cut in line, so that the grain runs on."
    ),
    "grain_along": Choice(
        {"length": "End to end", "width": "Side by side"},
        default=None,
        label="Group lies",
        section=_MORE,
        help="How the parts of a grain group follow each other; by default along their length.",
    ),
}


def read_details(
    entry: Fields, piece: Mapping[str, Any], material: Material | None, bands: Catalogue[Band], in_use: Collection[str]
) -> dict[str, Any]:
    """Those of PART_DETAILS that are given. `piece` has the part's sizes. A retired band stays where it is `in_use`."""
    details = {name: entry.get(name) for name in PART_DETAILS if entry.has(name)}
    if details.get("edges") is not None:
        details["edges"] = msgspec.to_builtins(details["edges"]) or None
    if not entry.has("grain_group"):
        entry.forbid("grain_along", "applies only to a part with a grain_group")
    if material is not None:
        if material.kind == "sheets" or material.is_roll:
            for name in ("angle_left", "angle_right"):
                entry.forbid(name, "applies only to bars that are sawn")
        if details.get("edges"):
            _check_edges(entry, {**piece, **details}, material, bands, in_use)
    return details


def _check_edges(
    entry: Fields, part: Mapping[str, Any], material: Material, bands: Catalogue[Band], in_use: Collection[str]
) -> None:
    if material.kind == "bars":
        entry.fault("edges", f"must be left out: {material.code!r} comes in bars")
        return
    faults_before = len(entry.faults)
    for edge, code in part["edges"].items():
        band = bands.get(code)
        if band is None:
            entry.fault("edges", f"there is no band {code!r}", edge)
        elif band.retired and code not in in_use:
            entry.fault("edges", f"band {code!r} is retired", edge)
    if len(entry.faults) == faults_before and part["length"] and part["width"]:
        cut, finished = sizes_of(part, material.unit, bands)
        if min(*cut, *finished) <= 0:
            entry.fault("edges", "leave nothing of the part: check its sizes and the unit of its bands")


def bands_named(parts: Iterable[Mapping[str, Any]]) -> set[str]:
    return {code for part in parts for code in part.get("edges", {}).values()}


def check_grain_groups(parts: Sequence[tuple[Fields, Mapping[str, Any]]]) -> None:
    """For the lines of an order or the parts of a product, each with its reader. A group is cut as one piece."""
    groups = defaultdict(list)
    for entry, part in parts:
        if part.get("grain_group") is not None:
            groups[part["grain_group"]].append((entry, part))
    for group, members in groups.items():
        first = members[0][1]
        for entry, part in members[1:]:
            for name in ("material", "quantity"):
                if None not in (part.get(name), first.get(name)) and part[name] != first[name]:
                    entry.fault(name, f"must be {first[name]}, as for the first part of grain group {group!r}")
            if part.get("grain_along") not in (None, first.get("grain_along") or "length"):
                entry.fault("grain_along", f"must be as for the first part of grain group {group!r}")
        if len(members) > MAX_PARTS_IN_GROUP:
            members[MAX_PARTS_IN_GROUP][0].fault("grain_group", f"may have at most {MAX_PARTS_IN_GROUP} parts")
