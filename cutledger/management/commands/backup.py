from pathlib import Path
from typing import Any

from django.core.management import BaseCommand, CommandError, CommandParser

from cutledger.backup import EMPTY, BackupError, holds_data, write_backup


class Command(BaseCommand):
    help = "Writes the log, the users, the tokens and the jobs to one file. It is safe while Cutledger runs."
    requires_system_checks: list[str] = []

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=Path)

    def handle(self, *, file: Path, **options: Any) -> None:
        try:
            events = write_backup(file)
        except OSError as error:
            raise CommandError(f"Cannot write {file}: {error.strerror}") from None
        except BackupError as error:
            raise CommandError(error) from None
        self.stdout.write(f"Wrote {events} events, and everything else, to {file}.")
        if not holds_data():
            self.stderr.write(EMPTY)
