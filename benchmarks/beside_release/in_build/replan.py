"""With a number, stores so many orders of the replanning benchmark. With names of stages, goes through those.

It solves the jobs in its own process, and prints when each stage began and ended, as JSON.
"""

import json
import os
import sys
import time

import django

SEED = 1
# The search takes no lock, so it may be brief.
SECONDS_TO_SEARCH = 0.1


def store_orders(orders: int) -> None:
    from benchmarks.replanning import factory
    from eventlog.log import Origin
    from inventory import commands as inventory
    from planning import commands as planning

    origin, data = Origin("benchmark"), factory(orders, SEED)
    inventory.save_materials(origin, data["materials"])
    inventory.save_stock_items(origin, data["stock"])
    inventory.receive_many(origin, [{"sku": sku, "quantity": 100_000} for sku in data["stock"]])
    planning.save_machines(origin, data["machines"])
    planning.save_orders(origin, data["orders"])
    planning.save_policy(origin, {"time_limit": SECONDS_TO_SEARCH})


def go_through(stage: str) -> None:
    """`start` ends when every plan is asked for, `rest` with the report, and `unchanged` is a whole second replan."""
    from eventlog.log import Origin
    from optimizer import running
    from planning import commands
    from planning.models import Plan, Replan

    if stage != "rest":
        commands.start_replan(Origin("benchmark"))
        running.run_waiting("replan-opening")
    if stage != "start":
        running.run_waiting()
        replan = Replan.objects.latest("pk")
        if replan.status != "done" or replan.report["failed"]:
            raise SystemExit(f"The replan has not ended well: {replan.report}")
    if not Plan.objects.exists():
        raise SystemExit("The replan has asked for no plan")


def main(arguments: list[str]) -> None:
    from benchmarks.load.ledgers import ask
    from cutledger import startup
    from optimizer import queue

    startup.migrate()
    if arguments[0].isdecimal():
        store_orders(int(arguments[0]))
        return
    ask("VACUUM ANALYZE")
    times = {}
    for stage in arguments:
        began = time.time()
        go_through(stage)
        times[stage] = began, time.time()
    queue.close()
    print(json.dumps(times))


if __name__ == "__main__":
    os.environ["DJANGO_SETTINGS_MODULE"] = "cutledger.settings"
    django.setup()
    main(sys.argv[1:])
