"""Everything in one ZIP file: `manifest.json`, and each table in PostgreSQL's COPY text format.

The read tables are left out, because a restore rebuilds them from the log. The file is independent of the server's
version, and a later Cutledger opens it by loading it into the schema that wrote it and migrating from there.
"""

import json
import os
import tempfile
import zipfile
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

import msgspec
from django.apps import apps
from django.contrib.contenttypes.models import ContentType
from django.core.management import call_command
from django.db import connection
from django.db.migrations.executor import MigrationExecutor
from psycopg import DataError, IntegrityError, sql

from eventlog import replay
from eventlog.log import Origin, snapshot, writing

FORMAT = 1
MANIFEST = "manifest.json"
EMPTY = "The database is empty: are DATABASE_URL and CUTLEDGER_HOME the same as the server's?"
CHUNK_BYTES = 2**20
NOT_KEPT = {
    "backoffice_failedsignins",
    "backoffice_sentform",
    "backoffice_upload",
    "django_session",
    "eventlog_pendingrefill",
}
# A new installation fills these by itself, so rows in them are nobody's data.
SELF_FILLED = {
    "auth_group",
    "auth_group_permissions",
    "auth_permission",
    "django_content_type",
    "eventlog_head",
    "planning_nightlyclock",
}


class BackupError(Exception):
    """The file or the database is not fit for the job. Nothing was changed."""


@dataclass(frozen=True)
class DumpedTable:
    columns: list[str]
    rows: int


@dataclass(frozen=True)
class Manifest:
    format: int
    migrations: list[tuple[str, str]]
    tables: dict[str, DumpedTable]


def _kept_tables() -> list[str]:
    rebuilt = {model._meta.db_table for model in replay.projection_models()}
    return sorted(set(connection.introspection.django_table_names()) - rebuilt - NOT_KEPT)


def _copy(table: str, columns: list[str], direction: str) -> sql.Composed:
    names = sql.SQL(", ").join(map(sql.Identifier, columns))
    return sql.SQL("COPY {} ({}) {}").format(sql.Identifier(table), names, sql.SQL(direction))


def write_backup(path: Path) -> int:
    """Returns the number of events. It reads one snapshot while writers go on, and the file appears only when whole.

    Raises DamagedLog if the hash chain is broken, so that a good backup is never replaced by a useless one. For the
    same reason an empty database replaces no file.
    """
    if path.exists() and not path.is_file():
        raise BackupError(f"{path} is not a plain file")
    if path.exists() and not holds_data():
        raise BackupError(f"{path} was left as it is. {EMPTY}")
    with tempfile.TemporaryDirectory(dir=path.parent, prefix=".backup-") as folder:
        draft = Path(folder) / "unfinished"
        draft.touch(mode=0o600)
        with snapshot(), zipfile.ZipFile(draft, "w", zipfile.ZIP_DEFLATED, compresslevel=3) as archive:
            events = replay.check_chain()
            tables = {table: _dump(archive, table) for table in _kept_tables()}
            migrations = MigrationExecutor(connection).loader.graph.leaf_nodes()
            archive.writestr(MANIFEST, json.dumps(msgspec.to_builtins(Manifest(FORMAT, migrations, tables)), indent=1))
        with draft.open("rb") as written:
            os.fsync(written.fileno())
        draft.replace(path)
    return events


def _dump(archive: zipfile.ZipFile, table: str) -> DumpedTable:
    with connection.cursor() as cursor, archive.open(f"{table}.tsv", "w", force_zip64=True) as member:
        columns = [column.name for column in connection.introspection.get_table_description(cursor, table)]
        with cursor.copy(_copy(table, columns, "TO STDOUT")) as rows:
            for row in rows:
                member.write(row)
        return DumpedTable(columns, cursor.rowcount)


def restore_backup(path: Path, *, overwrite: bool) -> int:
    """Returns the number of events. It is one transaction, so whatever goes wrong changes nothing."""
    try:
        with path.open("rb") as file, _checked_archive(file) as archive:
            manifest = _read_manifest(archive, path)
            with writing(Origin("system:restore")):
                if not overwrite and holds_data():
                    raise BackupError("The database already holds data. To replace all of it, add --overwrite.")
                _empty()
                executor = MigrationExecutor(connection)
                if steps_back := executor.migration_plan(manifest.migrations):
                    executor.migrate(manifest.migrations, steps_back)
                for name, table in manifest.tables.items():
                    _load(archive, name, table)
                _bring_up_to_date(manifest.tables)
                return replay.rebuild()
    except (KeyError, ValueError, DataError, IntegrityError) as error:
        raise BackupError(f"{path} is damaged, or is not a Cutledger backup: {error}") from None


def _checked_archive(file: BinaryIO) -> zipfile.ZipFile:
    try:
        archive = zipfile.ZipFile(file)
        damaged = archive.testzip()
    except Exception as error:  # zipfile and its decompressors report damage in a dozen classes
        raise ValueError(error) from None
    if damaged:
        raise ValueError(f"{damaged} fails its checksum")
    return archive


def _read_manifest(archive: zipfile.ZipFile, path: Path) -> Manifest:
    data = json.loads(archive.read(MANIFEST))
    manifest = msgspec.convert(data, Manifest) if isinstance(data, dict) and data["format"] == FORMAT else None
    known = MigrationExecutor(connection).loader.graph.nodes
    if manifest is None or any(migration not in known for migration in manifest.migrations):
        raise BackupError(f"{path} was written by a newer Cutledger. Upgrade Cutledger to restore it.")
    return manifest


def holds_data() -> bool:
    tables = set(_kept_tables()) - SELF_FILLED
    return any(model._base_manager.exists() for model in apps.get_models() if model._meta.db_table in tables)


def _empty() -> None:
    tables = ", ".join(map(connection.ops.quote_name, connection.introspection.django_table_names()))
    with connection.cursor() as cursor:
        cursor.execute("ALTER TABLE eventlog_event DISABLE TRIGGER append_only")
        cursor.execute(f"TRUNCATE {tables}")
        cursor.execute("ALTER TABLE eventlog_event ENABLE TRIGGER append_only")


def _load(archive: zipfile.ZipFile, name: str, table: DumpedTable) -> None:
    with connection.cursor() as cursor, archive.open(f"{name}.tsv") as member:
        with cursor.copy(_copy(name, table.columns, "FROM STDIN")) as rows:
            while chunk := member.read(CHUNK_BYTES):
                rows.write(chunk)
        if cursor.rowcount != table.rows:
            raise ValueError(f"{name} has {cursor.rowcount} rows, not {table.rows}")


def _bring_up_to_date(tables: Iterable[str]) -> None:
    connection.check_constraints()  # PostgreSQL alters no table while checks on it are pending
    with connection.cursor() as cursor:
        for table in tables:
            for sequence in connection.introspection.get_sequences(cursor, table):
                # A rollback does not undo this, so a counter is only ever moved forward.
                statement = sql.SQL("SELECT setval(%s, greatest(max({}), nextval(%s))) FROM {}")
                names = sql.Identifier(sequence["column"]), sql.Identifier(table)
                cursor.execute(statement.format(*names), [connection.ops.quote_name(sequence["name"])] * 2)
    ContentType.objects.clear_cache()
    call_command("migrate", verbosity=0, interactive=False, skip_checks=True)
