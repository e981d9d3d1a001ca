import atexit
import os
from typing import Any

from django.core.management import BaseCommand

from cutledger import processes, side_worker
from optimizer.worker import Worker


class Command(BaseCommand):
    help = "Solves queued jobs, one at a time. Start one of these for each core."
    requires_system_checks: list[str] = []

    def handle(self, **options: Any) -> None:
        status = 1
        try:
            status = Worker(processes.stop_signal(), side_worker.start).work()
        finally:
            # A solver thread may still be inside compiled code, which the interpreter's shutdown cannot wait for.
            atexit.register(os._exit, status)
