from typing import Any

from django.core.management import BaseCommand, CommandError

from cutledger.program import program
from eventlog import replay


class Command(BaseCommand):
    help = "Checks the hash chain, and that the tables equal a replay of the log. Exit status 1 names what differs."
    requires_system_checks: list[str] = []

    def handle(self, **options: Any) -> None:
        if faults := replay.verify():
            self.stdout.write("\n".join(faults))
            raise CommandError(f"The ledger is not sound. `{program()} rebuild` mends tables; a log needs a backup.")
        self.stdout.write(f"The hash chain of {replay.events_written()} events holds, and the tables equal its replay.")
