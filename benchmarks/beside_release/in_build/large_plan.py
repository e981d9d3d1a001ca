"""Proposes one plan of some 340 sheet patterns, and prints its id, its patterns and a token.

The parts are small and many, so the drawings are crowded.
"""

import json
import os
import random
from contextlib import closing
from datetime import date, timedelta
from typing import Any

import django

ORDERS, LINES_PER_ORDER = 41, 25
SOLVER_SECONDS = 3


def propose() -> None:
    from api.models import Token
    from cutledger import startup
    from eventlog.log import Origin
    from inventory import commands as inventory
    from optimizer import queue, running
    from planning import commands as planning

    startup.migrate()
    chance, origin = random.Random(1), Origin("user:benchmark")
    material = {"kind": "sheets", "unit": "mm", "min_remnant_length": 600, "min_remnant_width": 300}
    inventory.save_material(origin, "board", material)
    inventory.save_stock_item(origin, "board-2800", {"material": "board", "length": 2800, "width": 2070, "cost": 60})
    inventory.receive_stock(origin, "board-2800", {"quantity": 1000})
    saw = {"materials": ["board"], "unit": "mm", "kerf": "4.4", "trim": 10, "max_stages": 3, "cycle_minutes": 5}
    planning.save_machine(origin, "saw", saw)

    def line(number: int) -> dict[str, Any]:
        size = {"length": chance.randrange(250, 1000), "width": chance.randrange(100, 500)}
        cut = {"material": "board", "quantity": chance.randrange(4, 17), "rotate": chance.random() < 0.5}
        return {"id": number, "name": f"panel {number}"} | cut | size

    def order(number: int) -> dict[str, Any]:
        return {"due": date(2099, 1, 1) + timedelta(number), "lines": [line(one) for one in range(LINES_PER_ORDER)]}

    planning.save_orders(origin, {f"order-{number}": order(number) for number in range(ORDERS)})
    with closing(queue):
        (plan,) = planning.request_plans(origin, {"time_limit": SOLVER_SECONDS})
        running.run_waiting()
    plan.refresh_from_db()
    assert plan.chosen is not None
    print(json.dumps({"plan": plan.id, "patterns": plan.chosen.patterns, "token": Token.issue("load", "planner")}))


if __name__ == "__main__":
    os.environ["DJANGO_SETTINGS_MODULE"] = "cutledger.settings"
    django.setup()
    propose()
