"""The time of a receipt and of a run, behind few layers and behind many."""

import time
from collections import defaultdict
from contextlib import closing
from statistics import median

from benchmarks.load.ledgers import ask
from eventlog.log import Origin
from inventory import commands as inventory
from optimizer import queue, running
from planning import commands as planning
from planning.imports import save_bulk

ORIGIN = Origin("token:erp")
LAYERS = (10, 10_000)
PASTS = ("used up", "on the shelf")
ROUNDS = 200


def _prepare(sku: str, layers: int, past: str) -> int:
    """Returns a setup with a piece for each run. The material, its stock and its machine share one name."""
    receipts = [{"sku": sku, "quantity": 1, "lot": f"old-{number}"} for number in range(layers)]
    line = {"id": "1", "material": sku, "length": 6000, "quantity": 2 * ROUNDS}
    bulk = {
        "materials": {sku: {"kind": "bars", "unit": "mm"}},
        "stock": {sku: {"material": sku, "length": 6000, "cost": 60, "buy_as_needed": True}},
        "machines": {sku: {"materials": [sku], "unit": "mm"}},
        "orders": {sku: {"due": "2100-01-01", "lines": [line]}},
        "receipts": receipts,
    }
    save_bulk(ORIGIN, bulk)
    if past == "used up":
        inventory.count_stock(ORIGIN, sku, {"counted": 0})
    inventory.receive_stock(ORIGIN, sku, {"quantity": 2 * ROUNDS, "lot": "for the plan"})
    (plan,) = planning.request_plans(ORIGIN, {"materials": [sku], "time_limit": 1})
    running.run_waiting()
    return planning.approve_plan(ORIGIN, plan.id).setups.get().id


def measure() -> None:
    """The cases take turns, so that a slow spell counts against all of them."""
    cases = {f"{layers:,} layers {past}": (layers, past) for past in PASTS for layers in LAYERS}
    with closing(queue):
        setups = {sku: _prepare(sku, *case) for sku, case in cases.items()}
    ask("ANALYZE")
    seconds: dict[tuple[str, str], list[float]] = defaultdict(list)
    for number in range(ROUNDS):
        for sku, setup in setups.items():
            lot = f"new-{number}"
            moments = [time.perf_counter()]
            inventory.receive_stock(ORIGIN, sku, {"quantity": 1, "lot": lot})
            moments.append(time.perf_counter())
            planning.complete_setup(ORIGIN, setup, {"count": 1})
            moments.append(time.perf_counter())
            planning.complete_setup(ORIGIN, setup, {"count": 1, "lot": lot})
            moments.append(time.perf_counter())
            for index, action in enumerate(("receipt", "run", "run of the newest lot")):
                seconds[sku, action].append(moments[index + 1] - moments[index])
    for (sku, action), times in seconds.items():
        print(f"{sku:28} {action:22} {median(times) * 1000:6.2f} ms")
