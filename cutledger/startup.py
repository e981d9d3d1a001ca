"""Gets a Django command what it needs first: a running database with the current schema."""

import gc
import os
import sys
from contextlib import ExitStack

import django
from django.core.exceptions import ImproperlyConfigured
from django.core.management import execute_from_command_line, get_commands
from django.db import OperationalError, connection, connections

from cutledger import home, processes
from cutledger.embedded import EmbeddedPostgres
from cutledger.program import program
from cutledger.upgrading import is_migrated, migrate, refuse_newer_database, stopping_when_outdated
from eventlog.errors import DamagedLog

WITHOUT_DATABASE = {"check", "diffsettings", "findstatic", "help", "openapi", "version"}
WITHOUT_MIGRATING = {"demo", "makemigrations", "migrate", "showmigrations", "sqlmigrate"}
LONG_RUNNING = {"scheduler", "up", "web", "worker"}


def run_command(arguments: list[str]) -> int:
    command = arguments[0]
    needs_database = command not in WITHOUT_DATABASE and not {"-h", "--help"} & set(arguments)
    try:
        with ExitStack() as stack:
            if command == "demo" and needs_database:
                stack.enter_context(home.demo_home())
                os.environ.setdefault("CUTLEDGER_LOG_LEVEL", "warning")  # its reader is a person, even through a pipe
            if command in ("demo", "up") and needs_database:
                stack.enter_context(processes.compiling_kernels(home.folder()))
            os.environ["DJANGO_SETTINGS_MODULE"] = "cutledger.settings"
            django.setup()
            gc.freeze()  # what is loaded now lives to the end, so no collection need look at it
            if needs_database and command in get_commands():
                if not os.environ.get("DATABASE_URL"):
                    stack.enter_context(EmbeddedPostgres(home.folder()).in_use())
                stack.callback(connections.close_all)
                if command not in WITHOUT_MIGRATING and not processes.is_supervised():
                    migrate()
                elif command == "migrate":
                    refuse_newer_database()
                if command in LONG_RUNNING:
                    stack.enter_context(stopping_when_outdated())
            execute_from_command_line([program(), *arguments])
            if command == "migrate" and needs_database and is_migrated():
                migrate()  # for the tables that the migrations left to be refilled
    except (ImproperlyConfigured, DamagedLog) as error:
        print(error, file=sys.stderr)
        return 1
    except OperationalError as error:
        print(f"The database cannot be used: {str(error).strip()}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130
    return 0


def start_afresh() -> None:
    """Drops everything. Only for the demo's and the benchmarks' own databases."""
    with connection.cursor() as cursor:
        cursor.execute("DROP SCHEMA IF EXISTS dramatiq, public CASCADE; CREATE SCHEMA public")
    migrate()
