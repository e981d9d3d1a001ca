from typing import Any

from django.conf import settings
from django.core.management import BaseCommand
from django.db import connection
from django.utils.module_loading import import_string

from cutledger import processes
from optimizer import chores, queue

STOP_SECONDS = 3


class Command(BaseCommand):
    help = "Starts the nightly replan, and does the other timed work. Two may run at once."
    requires_system_checks: list[str] = []

    def handle(self, **options: Any) -> None:
        stopping = processes.stop_signal()
        connection.close()
        tasks = settings.SCHEDULED_TASKS.items()
        threads = [chores.repeat(import_string(name), seconds, stopping) for name, seconds in tasks]
        stopping.wait()
        for thread in threads:
            thread.join(STOP_SECONDS)
        queue.close()
