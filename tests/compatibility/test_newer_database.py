"""What a newer version has written is refused with the reason, and left as it is."""

import json
import subprocess
import zipfile

import pytest
from django.core.exceptions import ImproperlyConfigured
from django.core.management import CommandError, call_command
from django.db import connection
from django.db.migrations.recorder import MigrationRecorder

from cutledger import upgrading
from eventlog import events, log
from eventlog.errors import DamagedLog
from inventory.events import StockReceived
from tests.support.processes import cutledger, serving


def newer_migration(shop):
    MigrationRecorder(connection).record_applied("planning", "9999_teleporters")


def newer_app(shop):
    MigrationRecorder(connection).record_applied("teleporters", "0001_initial")


def newer_event(shop, name, schema_version):
    """A sound link of the chain, with an ordinary event after it."""
    with pytest.MonkeyPatch.context() as patch, log.writing(shop.origin) as locked:
        patch.setattr(StockReceived, "type", name)
        patch.setattr(StockReceived, "schema_version", schema_version)
        patch.setitem(events.EVENT_TYPES, name, StockReceived)
        locked.append(StockReceived("steel-6000", 1, ""))
    with log.writing(shop.origin) as locked:
        locked.append(StockReceived("steel-6000", 1, ""))


NEWER = {
    "the migration planning.9999_teleporters": newer_migration,
    "the migration teleporters.0001_initial": newer_app,
    "events of the type stock.teleported": lambda shop: newer_event(shop, "stock.teleported", 1),
    "stock.received events of schema version 99": lambda shop: newer_event(shop, "stock.received", 99),
}


def everything():
    with connection.cursor() as cursor:
        found = {}
        for table in connection.introspection.table_names():
            cursor.execute(f'SELECT row::text FROM "{table}" AS row ORDER BY 1')
            found[table] = cursor.fetchall()
        return found


@pytest.fixture
def live_bars(live_shop):
    """The flush after a test leaves the table of migrations alone."""
    live_shop.bars()
    yield live_shop
    MigrationRecorder(connection).record_unapplied("teleporters", "0001_initial")


@pytest.mark.parametrize("reason", NEWER)
def test_a_newer_database_is_refused_before_any_migration_of_ours(shop, reason):
    shop.bars()
    upgrading.migrate()
    NEWER[reason](shop)
    MigrationRecorder(connection).record_unapplied("sessions", "0001_initial")
    before = everything()
    with pytest.raises(ImproperlyConfigured, match=f"newer Cutledger: it has {reason}, which"):
        upgrading.migrate()
    assert everything() == before


@pytest.mark.parametrize("command", [["migrate", "planning", "zero"], ["token", "erp", "--role", "erp"]])
def test_commands_refuse_a_newer_database(live_bars, database_env, command):
    NEWER["events of the type stock.teleported"](live_bars)
    before = everything()
    done = cutledger(*command, env=database_env)
    assert (done.returncode, done.stdout) == (1, "")
    assert "newer Cutledger: it has events of the type stock.teleported" in done.stderr
    assert everything() == before


def test_a_running_process_stops_when_a_newer_version_upgrades_its_database(live_bars, database_env):
    with serving("web", env=database_env, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE) as web:
        newer_app(live_bars)
        _, said = web.communicate(timeout=60)
    assert "newer Cutledger: it has the migration teleporters.0001_initial" in said


@pytest.mark.parametrize("newer", ["format", "migration", "app", "event type", "schema version"])
def test_a_newer_backup_is_refused(shop, tmp_path, newer):
    shop.bars()
    if newer in ("event type", "schema version"):
        newer_event(shop, *(("stock.teleported", 1) if newer == "event type" else ("stock.received", 99)))
    call_command("backup", tmp_path / "ours.zip")
    with zipfile.ZipFile(tmp_path / "ours.zip") as ours, zipfile.ZipFile(tmp_path / "newer.zip", "w") as theirs:
        manifest = json.loads(ours.read("manifest.json"))
        manifest["format"] += newer == "format"
        manifest["migrations"] += {"migration": [["planning", "9999"]], "app": [["teleporters", "0001"]]}.get(newer, [])
        for name in ours.namelist():
            theirs.writestr(name, json.dumps(manifest) if name == "manifest.json" else ours.read(name))
    shop.order("since the backup", (1000, 1))
    connection.check_constraints()
    before = everything()
    with pytest.raises((CommandError, DamagedLog), match="newer Cutledger"):
        call_command("restore", tmp_path / "newer.zip", "--overwrite")
    assert everything() == before
