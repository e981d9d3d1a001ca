"""Where things go in the chart of a plan's alternatives. The template draws it in SVG, so it needs no script."""

import math
from collections.abc import Mapping, Sequence, Sized
from typing import Any

from planning.models import Alternative

LEFT, RIGHT, TOP, BOTTOM = 70, 420, 28, 165
MARKER_WIDTH = 26


def setups_of(alternative: Alternative) -> int:
    """In a plan of release 1.0.0 each pattern is one setup."""
    return len(alternative.setups) or alternative.patterns


def trade_off(alternatives: Sequence[Alternative], late: Mapping[int, Sized]) -> dict[str, Any]:
    """Waste, as a share of the stock, against setups. `late` gives the late orders by the alternative's number."""
    alternatives = sorted(alternatives, key=setups_of)
    wastes = [100 * float(1 - one.yield_share) for one in alternatives]
    ticks = _round_ticks(min(wastes), max(wastes))
    fewest, most = setups_of(alternatives[0]), setups_of(alternatives[-1])

    def height(waste: float) -> float:
        return round(BOTTOM - (waste - ticks[0]) / (ticks[-1] - ticks[0]) * (BOTTOM - TOP), 1)

    # Each marker gets its own width first and the scale shares out the rest, so that no two overlap.
    spare = RIGHT - LEFT - MARKER_WIDTH * (len(alternatives) - 1)
    points = [
        {
            "x": round(LEFT + MARKER_WIDTH * index + spare * (setups_of(one) - fewest) / max(1, most - fewest), 1),
            "y": height(waste),
            "alternative": one,
            "setups": setups_of(one),
            "late": len(late.get(one.number, ())),
            "waste": f"{waste:.1f}%",
        }
        for index, (one, waste) in enumerate(zip(alternatives, wastes, strict=True))
    ]
    return {"points": points, "ticks": [{"y": height(tick), "label": f"{tick:g}%"} for tick in ticks]}


def _round_ticks(low: float, high: float) -> list[float]:
    step = next(step for step in (0.1, 0.2, 0.5, 1, 2, 5, 10, 25) if high - low <= 4 * step)
    first = math.floor(low / step)
    return [round(index * step, 1) for index in range(first, max(first + 1, math.ceil(high / step)) + 1)]
