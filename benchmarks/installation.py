"""A throwaway installation, for the benchmarks that need the database."""

import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import django
from django.db import connections

from cutledger import startup
from cutledger.embedded import EmbeddedPostgres
from cutledger.home import move_to


@contextmanager
def throwaway_installation() -> Iterator[None]:
    """Sets Django up on an empty embedded database that syncs to disk. Import models only inside the block."""
    with tempfile.TemporaryDirectory(prefix="cutledger-benchmark-") as folder:
        home = Path(folder).resolve()
        home.chmod(0o711)
        move_to(home)
        os.environ.update(CUTLEDGER_LOG_LEVEL="warning", TIME_ZONE="UTC", DJANGO_SETTINGS_MODULE="cutledger.settings")
        django.setup()
        with EmbeddedPostgres(home).in_use():
            startup.migrate()
            try:
                yield
            finally:
                connections.close_all()
