"""The sample shop's shelves and rods: a plan that a planner revises, and the labels and files that follow it."""

SHELF = {"id": "1", "name": "shelf", "material": "mdf", "length": 1000, "width": 500, "quantity": 2, "rotate": False}
ROD = {"id": "2", "name": "rod", "material": "rod", "length": 1000, "quantity": 2}
BOARD = {"material": "mdf", "length": 1000, "width": 1004}
RECORDS = {
    "materials": {"mdf": {"kind": "sheets", "unit": "mm", "thickness": 19}, "rod": {"kind": "bars", "unit": "mm"}},
    "stock": {
        "mdf-1000": {**BOARD, "cost": 20},
        "mdf-damp": {**BOARD, "cost": 5},
        "rod-2004": {"material": "rod", "length": 2004, "cost": 8},
    },
    "machines": {"shelf-saw": {"materials": ["mdf", "rod"], "unit": "mm", "kerf": 4, "setup_cost": 1}},
    "receipts": [{"sku": sku, "quantity": 2} for sku in ("mdf-1000", "mdf-damp", "rod-2004")],
    "orders": {"SHELVES": {"due": "2030-01-31", "lines": [SHELF, ROD]}},
}


def _shelves(count, *heights):
    placements = [{"part": "1000x500-grain", "x": 0, "y": y, "rotated": False} for y in heights]
    return {"patterns": [{"stock": "mdf-1000", "count": count, "placements": placements}]}


def _proposed(do, material, **body):
    (plan,) = do.request("POST plans/", {"materials": [material], **body}, 202)["results"]
    do.work()
    return plan["id"]


def revisions_and_labels(do):
    """It leaves no work behind, so that the steps after it do not depend on it."""
    do.request("POST bulk/", RECORDS)
    first = _proposed(do, "mdf", without_stock=["mdf-damp"])
    do.request(f"POST plans/{first}/revise/", {"keep": [0]}, "forbidden", token="erp")
    do.request(f"POST plans/{first}/revise/", _shelves(1, 0, 502), "invalid")
    second = do.request(f"POST plans/{first}/revise/", _shelves(2, 0) | {"time_limit": 2}, 202)["id"]
    do.request(f"POST plans/{first}/approve/", None, "being_revised")
    do.work()
    shelves = do.request(f"POST plans/{second}/revise/", {"keep": [0], "alternative": 0}, 202)["id"]
    do.work()
    do.request(f"GET plans/{second}/")
    rods = _proposed(do, "rod")
    do.request("POST approvals/", {"plans": [shelves, rods], "reason": "one job"})
    _labels(do, shelves)
    do.request(f"GET plans/{rods}/feeder.csv")
    for plan in (shelves, rods):
        (setup,) = do.request(f"GET setups/?plan={plan}")["results"]
        do.request(f"POST setups/{setup['id']}/complete/")


def _labels(do, plan):
    (setup,) = do.request(f"GET setups/?plan={plan}")["results"]
    for printout in (f"labels.pdf?label=100x50&setup={setup['id']}", "patterns.ptx", "cutting/"):
        do.request(f"GET plans/{plan}/{printout}")
    for code in (f"{plan}-1-A", "SHELVES", "mdf-1000"):
        do.request(f"GET scans/{code}/", token="viewer")
    do.request("GET scans/no-such-code/", None, "not_found")
