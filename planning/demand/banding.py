"""What edge bands do to a part: the size at which it is cut, and the band that it uses."""

from collections.abc import Iterator, Mapping
from decimal import Decimal
from typing import Any, NamedTuple

from eventlog.exactjson import trimmed
from eventlog.records import Catalogue
from optimizer.core.exact import ZERO, exactly
from optimizer.core.notation.reading import in_unit
from optimizer.core.units import to_mm
from planning.models import Band
from printouts.details import Edges, PartDetails, details_in


class PanelSize(NamedTuple):
    length: Decimal
    width: Decimal


class BandedSizes(NamedTuple):
    cut: PanelSize
    finished: PanelSize


@exactly
def sizes_of(part: Mapping[str, Any], unit: str, bands: Catalogue[Band]) -> BandedSizes:
    """For a line or a product's part of a sheet material in `unit`. Its own sizes are finished, unless `cut_size`."""
    edges = details_in(part).edges or Edges()
    given = PanelSize(Decimal(part["length"]), Decimal(part["width"]))
    # The edges W1 and W2 lie at the two ends of its length.
    lengthwise, across = _growth(bands, unit, edges.W1, edges.W2), _growth(bands, unit, edges.L1, edges.L2)
    if part.get("cut_size"):
        return BandedSizes(given, PanelSize(trimmed(given.length + lengthwise), trimmed(given.width + across)))
    return BandedSizes(PanelSize(trimmed(given.length - lengthwise), trimmed(given.width - across)), given)


def _growth(bands: Catalogue[Band], unit: str, *codes: str | None) -> Decimal:
    """From the cut size to the finished one. It is rounded down, so that a part is never cut short."""
    used = [bands[code] for code in codes if code is not None]
    millimetres = sum((to_mm(band.thickness - band.premill, band.unit) for band in used), ZERO)
    return in_unit(millimetres, unit, round_up=False)


def band_used(details: PartDetails, unit: str, bands: Catalogue[Band]) -> Iterator[tuple[str, Decimal]]:
    """For each banded edge of one part, the band's code and the millimetres that it takes."""
    edges = details.edges or Edges()
    length, width = details.finished_length or ZERO, details.finished_width or ZERO
    for code, size in ((edges.L1, length), (edges.L2, length), (edges.W1, width), (edges.W2, width)):
        if code is not None:
            yield code, to_mm(size, unit) + to_mm(bands[code].overhang, bands[code].unit)
