"""A part's details in words, the same on the drawing, in the tables and on the label."""

from collections import defaultdict
from decimal import Decimal

from optimizer.core.exact import plain

from .details import PartDetails
from .wording import dimensions, one_line

SQUARE = Decimal(90)
# Going round a part that lies with its length from left to right: bottom, right, top, left.
EDGES_AROUND = ("L1", "W2", "L2", "W1")


def bands(details: PartDetails) -> dict[str, str]:
    """The band's code under the name of each banded edge."""
    if details.edges is None:
        return {}
    codes = {edge: getattr(details.edges, edge) for edge in details.edges.__struct_fields__}
    return {edge: one_line(code) for edge, code in codes.items() if code}


def angles(details: PartDetails) -> tuple[Decimal, Decimal] | None:
    """Left and right; None if both ends are square."""
    ends = details.angle_left or SQUARE, details.angle_right or SQUARE
    return None if ends == (SQUARE, SQUARE) else ends


def degrees(angle: Decimal) -> str:
    return f"{plain(angle)}°"


def edges_in_words(details: PartDetails) -> str:
    edges_of = defaultdict(list)
    for edge, code in bands(details).items():
        edges_of[code].append(edge)
    return ", ".join(
        f"{code} all round" if len(edges) == len(EDGES_AROUND) else f"{' '.join(edges)}: {code}"
        for code, edges in edges_of.items()
    )


def finish_in_words(details: PartDetails, unit: str) -> str:
    """A banded panel's finished size, or a mitred bar's angles."""
    if ends := angles(details):
        left, right = ends
        return f"Ends {degrees(left)} / {degrees(right)}"
    if details.finished_length and details.finished_width:
        return f"Finished {dimensions(details.finished_length, details.finished_width, unit)}"
    return ""


def purpose_in_words(details: PartDetails) -> str:
    """Where the part goes, and what the order says of it."""
    sequence = ""
    if details.grain_group and details.grain_position:
        sequence = f"Grain {details.grain_group}, no. {details.grain_position}"
    return one_line(" · ".join(filter(None, (details.assembly, sequence, details.note))))


def remarks(details: PartDetails, unit: str) -> list[str]:
    """Everything there is to say, in lines."""
    return list(filter(None, (finish_in_words(details, unit), edges_in_words(details), purpose_in_words(details))))
