"""Times the nightly replan of many orders over 50 materials, through the real queue with two workers.

The time outside the solver is the wall time, less the seconds inside `solve` shared over the workers.
"""

import argparse
import random
import time
from contextlib import closing
from datetime import UTC, date, datetime, timedelta
from typing import Any

from benchmarks.installation import throwaway_installation
from cutledger import processes
from cutledger.startup import start_afresh
from optimizer.core import prepare

MATERIALS = 50
WORKERS = 2
SIZES_PER_MATERIAL = 40
LINES_PER_ORDER = 3
ORDERS_FOR_A_RUSH_ORDER = 50


def factory(orders: int, seed: int) -> dict[str, dict[str, Any]]:
    """Half of the materials are bars and half sheets. Orders draw on each material's catalogue of sizes."""
    chance = random.Random(seed)
    materials, stock, catalogue = {}, {}, []
    for number in range(MATERIALS):
        code, sheets = f"material-{number:02}", number % 2
        materials[code] = {"kind": "sheets" if sheets else "bars", "unit": "mm"}
        for length, width, cost in (
            ((2800, 2070, 60), (2440, 1220, 33)) if sheets else ((6000, None, 30), (4000, None, 21))
        ):
            stock[f"{code}-{length}"] = {"material": code, "length": length, "width": width, "cost": cost}
        for _ in range(SIZES_PER_MATERIAL):
            width = chance.randrange(100, 900) if sheets else None
            catalogue.append({"material": code, "length": chance.randrange(250, 2200), "width": width})
    saw = {"materials": list(materials), "unit": "mm", "kerf": 4, "trim": 10, "setup_cost": 5, "setup_minutes": 5}
    return {
        "materials": materials,
        "stock": stock,
        "machines": {f"saw-{number}": {**saw, "cycle_minutes": 2} for number in range(4)},
        "orders": {
            f"SO-{number:05}": {
                "due": date(2100, 1, 1) + timedelta(days=chance.randrange(30)),
                "lines": [
                    {"id": str(line), "quantity": chance.randint(1, 8), **chance.choice(catalogue)}
                    for line in range(LINES_PER_ORDER)
                ],
            }
            for number in range(orders)
        },
    }


def measure(orders: int, time_limit: float, seed: int, next_night: bool) -> float:
    from eventlog.log import Origin
    from inventory import commands as inventory
    from optimizer import jobs, queue
    from optimizer.models import Job
    from planning import commands as planning
    from planning.models import Plan

    origin, data = Origin("benchmark"), factory(orders, seed)
    inventory.save_materials(origin, data["materials"])
    inventory.save_stock_items(origin, data["stock"])
    inventory.receive_many(origin, [{"sku": sku, "quantity": 100_000} for sku in data["stock"]])
    planning.save_machines(origin, data["machines"])
    planning.save_orders(origin, data["orders"])
    planning.save_policy(origin, {"time_limit": time_limit})

    with processes.Supervisor([["worker"]] * WORKERS), closing(queue):
        # As on any night but the first, the workers have started and have solved both kinds before.
        for width in (None, None, 900, 900):
            part = {"id": "part", "length": 700, "width": width and 400, "quantity": 9}
            problem = {"kind": "sheets" if width else "bars", "parts": [part]}
            jobs.submit_solve(origin, {"problem": {**problem, "stock": [{"id": "s", "length": 2000, "width": width}]}})
        while Job.objects.filter(status__in=Job.UNFINISHED).exists():
            time.sleep(0.1)

        outside = _night(f"{orders}", origin)
        proposed = list(Plan.objects.filter(status=Plan.Status.PROPOSED, shortages=[]).values_list("pk", flat=True))
        if len(proposed) != Plan.objects.count():
            raise SystemExit(f"Only {len(proposed)} of {Plan.objects.count()} plans are complete proposals")
        _night("unchanged", origin)
        if next_night:
            planning.approve_plans(origin, {"plans": proposed})
            new = list(data["orders"].values())[: orders // ORDERS_FOR_A_RUSH_ORDER]
            today = datetime.now(UTC).date()
            planning.save_orders(origin, {f"RUSH-{number}": {**one, "due": today} for number, one in enumerate(new)})
            _night("next night", origin)
    return outside


def _night(name: str, origin: Any) -> float:
    """Prints one replan's row, and gives its time outside the solver."""
    from optimizer.models import Job
    from planning import commands as planning
    from planning.models import Replan

    earlier = list(Job.objects.values_list("pk", flat=True))
    began = time.perf_counter()
    planning.start_replan(origin)
    queued = time.perf_counter() - began
    while Replan.objects.filter(status=Replan.Status.RUNNING).exists():
        time.sleep(0.1)
    wall = time.perf_counter() - began
    if failed := Replan.objects.latest("pk").report["failed"]:
        raise SystemExit(f"The replan failed: {failed[0]}")
    jobs = list(Job.objects.exclude(pk__in=earlier).values_list("solver_seconds", flat=True))
    solver = sum(jobs) / WORKERS
    print(f"{name:>10} {len(jobs):>5} {wall:>7.1f} {solver:>7.1f} {wall - solver:>8.1f} {queued:>9.1f}", flush=True)
    return wall - solver


def main(argv: list[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.replanning", description=__doc__)
    parser.add_argument("--orders", type=int, nargs="+", default=[2000, 20_000])
    parser.add_argument("--time-limit", type=float, default=0.5, help="solver seconds for each material")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--next-night", action="store_true", help="then approve all, add rush orders and replan again")
    options = parser.parse_args(argv)
    for kind in ("bars", "sheets"):
        prepare(kind)
    print("    orders  jobs  wall s  solver  outside  to queue")
    outside = []
    with throwaway_installation():
        for orders in options.orders:
            start_afresh()
            outside.append(measure(orders, options.time_limit, options.seed, options.next_night))
    if len(outside) > 1:
        growth = options.orders[-1] / options.orders[0]
        print(f"{growth:g} times the orders cost {outside[-1] / outside[0]:.1f} times the time outside the solver.")
    return 0


if __name__ == "__main__":
    raise SystemExit(main())
