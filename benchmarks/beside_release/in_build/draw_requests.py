"""Upgrades the load benchmark's ledger, leaves a day's proposals waiting, and prints a token and seeded requests.

The argument is a JSON object that says how many to draw of each route, where `writes` stands for the mix of writes.
"""

import json
import os
import random
import sys

import django

SEED = 1
SECONDS_TO_SEARCH = 0.2


def draw(counts: dict[str, int]) -> None:
    from api.models import Token
    from benchmarks.load import growth, ledgers, reads, writes
    from benchmarks.load.factory import Factory
    from cutledger import startup
    from planning import commands

    startup.migrate()
    now = growth.last_moment()
    assert now is not None
    commands.save_policy(growth.ORIGIN, {"time_limit": SECONDS_TO_SEARCH})
    writes.plan_ahead(now)
    ledgers.ask("VACUUM ANALYZE")
    known = (Factory(SEED), random.Random(SEED), now)
    reading, writing = reads.Reads(*known), writes.Writes(*known)
    requests = {}
    for route, count in counts.items():
        drawn = writing.requests(None, count) if route == "writes" else reading.requests(route, count)
        requests[route] = [(one.method, one.route, one.body.decode()) for one in drawn]
    print(json.dumps({"token": Token.issue("load", "planner"), "requests": requests}))


if __name__ == "__main__":
    os.environ["DJANGO_SETTINGS_MODULE"] = "cutledger.settings"
    django.setup()
    draw(json.loads(sys.argv[1]))
