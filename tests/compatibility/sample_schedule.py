"""The sample shop's steps for the schedule: moves, splits, downtime, and parts that change hands."""

SAW = {"materials": ["tube"], "unit": "mm", "setup_cost": 10, "cycle_minutes": 60}


def schedule(do):
    """It leaves no work behind, so that the steps after it do not depend on it."""
    records = {
        "materials": {"tube": {"kind": "bars", "unit": "mm"}},
        "stock": {"tube-6000": {"material": "tube", "length": 6000, "cost": 20}},
        "machines": {"tube-saw": SAW},
        "receipts": [{"sku": "tube-6000", "quantity": 200}],
    }
    do.request("POST bulk/", records)
    long_run = _approved(do, "TUBE-FAR", 100, "2030-03-31")
    do.request(f"POST setups/{long_run}/start/")
    rush = _approved(do, "TUBE-RUSH", 2, "2030-01-09")
    replan = do.request("POST replans/", None, 202)["id"]
    do.work()
    (moves,) = do.request(f"GET replans/{replan}/")["report"]["moves"]
    do.request(f"POST moves/{moves['id']}/approve/", {"reason": "the customer waits"})
    do.request(f"POST setups/{rush}/move/", {"pinned": True})
    do.request("POST machines/tube-saw/downtime/", {"start": "2030-01-20T06:00:00Z", "end": "2030-01-21T06:00:00Z"})
    do.request(f"POST setups/{long_run}/complete/", {"count": 1})
    do.request(f"POST setups/{rush}/complete/", {"spoiled": [{"part": "6000", "quantity": 1}]})
    do.request("GET reports/dates/")
    plan = do.request(f"GET setups/{long_run}/")["plan"]
    do.request(f"POST plans/{plan}/cancel/")
    do.request("POST orders/TUBE-FAR/cancel/")


def _approved(do, key, bars, due):
    line = {"id": "1", "material": "tube", "length": 6000, "quantity": bars}
    do.request(f"PUT orders/{key}/", {"due": due, "lines": [line]}, 201)
    (plan,) = do.request("POST plans/", {"orders": [key]}, 202)["results"]
    do.work()
    do.request(f"POST plans/{plan['id']}/approve/")
    (setup,) = do.request(f"GET setups/?plan={plan['id']}")["results"]
    return setup["id"]
