"""The sample shop's replan of so many materials that workers open and close it."""

from planning.commands.replans import MOST_MATERIALS


def large_replan(do):
    """No machine cuts them, so nothing is searched. It leaves no work behind."""
    _stale_proposal(do)
    codes = [f"trim-{number:02}" for number in range(MOST_MATERIALS + 1)]
    do.request("POST bulk/", {"materials": {code: {"kind": "bars", "unit": "mm"} for code in codes}})
    lines = [{"id": code, "material": code, "length": 900, "quantity": 1} for code in codes]
    do.request("PUT orders/TRIMS/", {"due": "2030-01-15", "lines": lines}, 201)
    replan = do.request("POST replans/", None, 202)["id"]
    do.work()
    do.request(f"GET events/?stream=replan/{replan}")
    do.request("POST orders/TRIMS/cancel/")


def _stale_proposal(do):
    bead = {"material": "bead", "length": 2400}
    records = {
        "materials": {"bead": {"kind": "bars", "unit": "mm"}},
        "stock": {"bead-2400": {**bead, "cost": 4, "buy_as_needed": True}},
        "machines": {"bead-saw": {"materials": ["bead"], "unit": "mm"}},
        "orders": {"BEADS": {"due": "2030-01-15", "lines": [{"id": "1", **bead, "quantity": 1}]}},
    }
    do.request("POST bulk/", records)
    do.request("POST plans/", {"orders": ["BEADS"]}, 202)
    do.work()
    do.request("POST orders/BEADS/cancel/")
