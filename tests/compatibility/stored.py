"""A release's database as readable text: its log, and the tables that it had made of it."""

from collections import defaultdict

from django.db import connection
from django.db.migrations.executor import MigrationExecutor

from eventlog import exactjson, replay
from eventlog.models import Event, Head
from tests.compatibility.sessions import differences

USER, PASSWORD = "planner", "example password"
WEBHOOK_SECRET = "whsec_ZXhhbXBsZSwgbm90IGEgc2VjcmV0"  # "example, not a secret"


def record(release):
    release.write("log.jsonl", _rows(Event))
    release.write("tables.jsonl", ([table, row] for table, rows in tables().items() for row in rows))


def tables():
    return {model._meta.db_table: _rows(model) for model in (Head, *replay.projection_models())}


def recorded_tables(release):
    found = defaultdict(list)
    for table, row in release.read("tables.jsonl"):
        found[table].append(row)
    return found


def table_differences(release):
    return list(differences(recorded_tables(release), tables(), "table"))


def load(release):
    """Turns an empty database into the one that the release left behind, its schema included."""
    released = {name for name, _ in release.read("surface.jsonl")}
    executor = MigrationExecutor(connection)
    for leaf in executor.loader.graph.leaf_nodes():
        line = [(app, name) for app, name in executor.loader.graph.forwards_plan(leaf) if app == leaf[0]]
        had = [(app, name) for app, name in line if f"migration {app}.{name}" in released]
        if had != line:
            MigrationExecutor(connection).migrate([had[-1] if had else (leaf[0], None)])
    with connection.cursor() as cursor:
        cursor.execute("DELETE FROM eventlog_head")
        for table, rows in {"eventlog_event": release.read("log.jsonl"), **recorded_tables(release)}.items():
            statement = f'INSERT INTO "{table}" SELECT * FROM jsonb_populate_recordset(NULL::"{table}", %s::jsonb)'
            cursor.execute(statement, [exactjson.dumps(rows)])
    connection.check_constraints()  # PostgreSQL alters no table while checks on it are pending


def _rows(model):
    with connection.cursor() as cursor:
        cursor.execute(f'SELECT to_jsonb(t)::text FROM "{model._meta.db_table}" t ORDER BY "{model._meta.pk.column}"')
        return [exactjson.loads(text) for (text,) in cursor.fetchall()]
