"""Times an operator's reports on one saw, as its queue grows. Each report moves every setup behind it."""

import argparse
import time
from collections.abc import Callable
from datetime import UTC, datetime, timedelta
from functools import partial
from statistics import median

from benchmarks.installation import throwaway_installation
from cutledger.startup import start_afresh

REPORTS = 15
BARS_FOR_AN_ORDER = 3


def milliseconds(action: Callable[[], object]) -> float:
    began = time.perf_counter()
    action()
    return 1000 * (time.perf_counter() - began)


def measure(setups: int) -> None:
    from eventlog.log import Origin
    from inventory import commands as inventory
    from optimizer import running
    from planning import commands as planning
    from planning.commands import clock
    from planning.schedule.slots import pending_setups

    origin, due = Origin("benchmark"), datetime.now(UTC).date() + timedelta(days=365)
    inventory.save_material(origin, "steel", {"kind": "bars", "unit": "mm"})
    inventory.save_stock_item(origin, "bar", {"material": "steel", "length": 12_000, "cost": 60})
    inventory.receive_stock(origin, "bar", {"quantity": setups * BARS_FOR_AN_ORDER})
    saw = {"materials": ["steel"], "unit": "mm", "setup_minutes": 5, "cycle_minutes": 5}
    planning.save_machine(origin, "saw", saw)
    # Each order takes over half a bar in a length of its own, and so makes a setup.
    line = {"id": "1", "material": "steel", "quantity": BARS_FOR_AN_ORDER}
    orders = {f"SO-{number}": {"due": due, "lines": [{**line, "length": 7000 + number}]} for number in range(setups)}
    planning.save_orders(origin, orders)
    keys = list(orders)
    for first in range(0, setups, 100):
        (plan,) = planning.request_plans(origin, {"orders": keys[first : first + 100], "time_limit": "0.1"})
        running.run_waiting()
        planning.approve_plan(origin, plan.id)

    partly, done, following = [], [], []
    for setup in pending_setups().order_by("turn")[:REPORTS]:
        partly.append(milliseconds(partial(planning.complete_setup, origin, setup.id, {"count": 1})))
        done.append(milliseconds(partial(planning.complete_setup, origin, setup.id)))
        following.append(milliseconds(clock.tick))
    print(f"{setups:>7} {median(partly):>10.0f} {median(done):>8.0f} {median(following):>13.0f}", flush=True)


def main(argv: list[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.long_queues", description=__doc__)
    parser.add_argument("--setups", type=int, nargs="+", default=[20, 200, 2000])
    options = parser.parse_args(argv)
    print(" setups  partly ms  done ms  scheduler ms")
    with throwaway_installation():
        for setups in options.setups:
            start_afresh()
            measure(setups)
    return 0


if __name__ == "__main__":
    raise SystemExit(main())
