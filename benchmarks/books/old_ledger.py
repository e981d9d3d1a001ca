"""Grows a large ledger with the code of the working directory, which is meant to be a checkout of release 1.0.0.

    cd ../release-1.0.0 && PYTHONPATH=. python ../cutledger/benchmarks/books/old_ledger.py FOLDER EVENTS

It lives the load benchmark's days, and after each books single-piece receipts and the stock takes that use them up.
Those are quick to write and the most work for an upgrade. A run that is interrupted goes on where it was.
"""

import sys
from datetime import timedelta
from pathlib import Path

from django.db import transaction

from benchmarks.load import ledgers
from benchmarks.load.factory import Factory
from cutledger import startup

SEED = 1
ROUNDS_A_DAY = 100
RECEIPTS_A_ROUND = 40  # of each stock item


def churn_the_store() -> None:
    from benchmarks.load import growth
    from inventory import commands
    from inventory.models import StockItem

    shelves = {item.sku: item.shelf for item in StockItem.objects.filter(pk__in=Factory(SEED).stock)}
    with growth.simulation() as clock:
        for _ in range(ROUNDS_A_DAY):
            clock.move_to(clock.now + timedelta(seconds=20))
            receipts = [
                {"sku": sku, "quantity": 1, "reference": f"DN-{clock.now:%y%m%d-%H%M%S}"}
                for sku in shelves
                for _ in range(RECEIPTS_A_ROUND)
            ]
            commands.receive_many(growth.ORIGIN, receipts)
            commands.count_many(growth.ORIGIN, {sku: {"counted": pieces} for sku, pieces in shelves.items()})


def grow(folder: Path, events: int) -> None:
    with ledgers.server_in(folder):
        from benchmarks.load import growth
        from eventlog.replay import events_written

        startup.migrate()
        while events_written() < events:
            with transaction.atomic():
                growth.live_a_day(SEED)
                churn_the_store()
            print(f"Growing: {events_written():,} of {events:,} events", flush=True)
        ledgers.ask("VACUUM ANALYZE")


if __name__ == "__main__":
    grow(Path(sys.argv[1]).resolve(), int(sys.argv[2]))
