"""The sample shop's edge bands, defects and rolls. Nothing here is left open, so the nights plan none of it."""

BAND = {"unit": "mm", "thickness": 2, "premill": "0.5", "overhang": 30, "cost": "0.85"}
PANEL = {"material": "birch", "length": 600, "width": 400, "quantity": 1}
SAW = {"materials": ["birch"], "unit": "mm", "trims": {"top": 5}, "first_cut": "rip", "min_strip": 50}
SAW |= {"max_open_stacks": 4, "cut_cost": "0.4", "credit_remnants": True, "cut_seconds": 15, "book_height": 60}
PAPER = {"kind": "bars", "unit": "mm", "form": "roll", "roll_length": 4000, "grammage": 80}


def shop_rules(do):
    do.request("PUT materials/birch/", {"kind": "sheets", "unit": "mm", "thickness": 18}, 201)
    do.request("PUT materials/paper/", PAPER, 201)
    do.request("PUT machines/beam-saw/", SAW, 201)
    do.request("PUT bands/abs-2/", BAND, 201, token="erp")
    lines = [
        {"id": "1", **PANEL, "edges": {"L1": "abs-2"}, "note": "hinge side", "assembly": "B60", "grain_group": "a"},
        {"id": "2", **PANEL, "edges": {"W1": "abs-2"}, "cut_size": True, "grain_group": "a"},
        {"id": "3", "material": "paper", "length": 500, "kg": 5000, "under": 5, "over": 5},
        {"id": "4", "material": "steel", "length": 900, "quantity": 1, "angle_left": 45},
    ]
    do.request("PUT orders/SO-rules/", {"due": "2030-01-31", "lines": lines}, 201, token="erp")
    do.request("PUT bands/abs-2/", {**BAND, "thickness": 500}, "band_too_thick")
    do.request("POST orders/SO-rules/cancel/", {})
    do.request("DELETE bands/abs-2/")

    do.request("PUT stock/birch-2500/", {"material": "birch", "length": 2500, "width": 1250, "cost": 48}, 201)
    do.request("POST stock/birch-2500/receipts/", {"quantity": 2})
    do.request("POST stock/birch-2500/defects/", {"defects": [{"x": 900, "y": 300, "length": 80, "width": 60}]})
