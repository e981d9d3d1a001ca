"""Seeded layouts that are valid by construction, under a random mix of the shop rules."""

import random
from decimal import Decimal

from optimizer.core import Placement, Problem


def random_layout(seed, size=60, most_parts=12):
    """A problem and the placements of one sheet. It is made by cutting, with gaps and defects between the parts."""
    chance = random.Random(seed)
    kerf, stages, first_axis = chance.choice((0, 1, 2)), chance.choice((1, 2, 3, 3, 4)), chance.randrange(2)
    trims = {side: chance.choice((0, 0, 1, 3)) for side in ("left", "right", "bottom", "top")}
    min_strip = chance.choice((0, 0, size // 6))
    parts, waste = [], []

    def divide(box, axis, stage):
        if stage > stages or len(parts) >= most_parts - 1 or (stage > 1 and chance.random() < 0.25):
            shrunk = [chance.choice((side, side, chance.randint(1, side))) for side in box[2:]]
            if len(parts) < most_parts:
                parts.append((*box[:2], *shrunk))
            return
        at, end = box[axis], box[axis] + box[axis + 2]
        least = max(2, min_strip if stage == 1 else 0)
        while at + least <= end:
            width = chance.randint(least, max(least, min(end - at, size // 2)))
            piece = (at, box[1], width, box[3]) if axis == 0 else (box[0], at, box[2], width)
            if parts and chance.random() < 0.25:
                waste.append(piece)
            else:
                divide(piece, 1 - axis, stage + 1)
            at += width + kerf

    length, width = size, size * 3 // 4
    usable = (length - trims["left"] - trims["right"], width - trims["bottom"] - trims["top"])
    divide((trims["left"], trims["bottom"], *usable), first_axis, 1)
    defects = [{"x": x, "y": y, "length": 1, "width": 1} for x, y, _, _ in waste if chance.random() < 0.4]
    problem = Problem.from_dict(
        {
            "kind": "sheets",
            "kerf": kerf,
            "trims": trims,
            "max_stages": chance.choice((stages, stages + 2, None)),
            "first_cut": chance.choice((None, ("cross", "rip")[first_axis])),
            "min_strip": min_strip,
            "cut_cost": chance.choice((0, "0.2")),
            "book": chance.choice((1, 2)),
            "remnants": chance.choice((None, {"min_length": size // 5, "min_width": size // 10, "credit": "0.5"})),
            "stock": [{"id": "sheet", "length": length, "width": width, "cost": 50, "defects": defects}],
            "parts": [
                {"id": f"p{index}", "length": along, "width": across, "quantity": 3}
                for index, (_, _, along, across) in enumerate(parts)
            ],
        }
    )
    placements = (Placement(part=f"p{index}", x=Decimal(x), y=Decimal(y)) for index, (x, y, _, _) in enumerate(parts))
    return problem, tuple(placements)
