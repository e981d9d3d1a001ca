import json
import random
import zipfile
from contextlib import suppress

import pytest
from django.contrib.auth.models import User
from django.db import DatabaseError, connection

from cutledger.backup import MANIFEST, BackupError, restore_backup, write_backup
from eventlog import replay
from eventlog.errors import DamagedLog
from eventlog.models import Event
from inventory.commands import receive_stock
from planning import commands
from tests.support.processes import at_once, cutledger


def everything():
    models = [*replay.projection_models(), Event, User]
    return {model: list(model._base_manager.order_by("pk").values()) for model in models}


def rewritten(path, name, change):
    with zipfile.ZipFile(path) as archive:
        members = {member: archive.read(member) for member in archive.namelist()}
    with zipfile.ZipFile(path, "w") as archive:
        for member, content in members.items():
            archive.writestr(member, change(content) if member == name else content)


def with_migration(path, app, name):
    def change(content):
        manifest = json.loads(content)
        manifest["migrations"] = [[app, name] if entry[0] == app else entry for entry in manifest["migrations"]]
        return json.dumps(manifest)

    rewritten(path, MANIFEST, change)


@pytest.fixture
def backup(live_shop, tmp_path):
    User.objects.create_user("anna", password="secret")
    live_shop.bars(min_remnant_length=500)
    live_shop.order('tab\\t "ü"', (2500, 3))
    commands.complete_setup(live_shop.origin, live_shop.setups(live_shop.approved())[0].id)
    write_backup(tmp_path / "shop.zip")
    return tmp_path / "shop.zip"


def test_a_restore_needs_leave_to_overwrite_and_then_gives_back_everything(live_shop, backup):
    before = everything()
    assert backup.stat().st_mode & 0o077 == 0
    receive_stock(live_shop.origin, "steel-6000", {"quantity": 5})
    with pytest.raises(BackupError, match="--overwrite"):
        restore_backup(backup, overwrite=False)
    assert restore_backup(backup, overwrite=True) == len(before[Event])
    assert everything() == before
    assert User.objects.create_user("ben").pk > before[User][0]["id"]
    with pytest.raises(DatabaseError, match="append-only"):
        Event.objects.update(actor="")


def test_a_shop_moves_between_the_embedded_database_and_an_external_one(backup, fresh_env, database_env):
    before = everything()
    assert cutledger("restore", str(backup), env=fresh_env).returncode == 0
    assert cutledger("backup", str(backup), env=fresh_env).returncode == 0
    done = cutledger("restore", str(backup), "--overwrite", env=fresh_env | database_env)
    assert done.stdout.startswith(f"Restored {len(before[Event])} events"), done.stderr
    assert everything() == before


def test_a_backup_taken_under_writes_is_consistent(live_shop, backup):
    def receive():
        for _ in range(60):
            receive_stock(live_shop.origin, "steel-6000", {"quantity": 1})

    _, events = at_once(receive, lambda: write_backup(backup))
    assert restore_backup(backup, overwrite=True) == events


def test_a_damaged_file_is_refused_and_changes_nothing(live_shop, backup):
    receive_stock(live_shop.origin, "steel-6000", {"quantity": 5})
    whole, before = backup.read_bytes(), everything()
    with zipfile.ZipFile(backup) as archive:
        inside = archive.getinfo("eventlog_event.tsv").header_offset + 200
    flipped = whole[:inside] + bytes([whole[inside] ^ 1]) + whole[inside + 1 :]
    for content in (b"", b"not a backup", whole[: len(whole) // 2], whole[:-1], flipped):
        backup.write_bytes(content)
        with pytest.raises(BackupError, match="is damaged"):
            restore_backup(backup, overwrite=True)
    backup.write_bytes(whole)
    rewritten(backup, "eventlog_event.tsv", lambda content: content.replace(b"user:test", b"user:else", 1))
    with pytest.raises(DamagedLog, match="was altered"):
        restore_backup(backup, overwrite=True)
    assert everything() == before


def test_damage_to_the_files_index_is_refused_or_harmless(backup):
    whole, before, chance = backup.read_bytes(), everything(), random.Random(1)
    for _ in range(8):
        content = bytearray(whole)
        for _ in range(6):
            content[-chance.randint(1, 600)] = chance.randrange(256)
        backup.write_bytes(content)
        with suppress(BackupError):
            restore_backup(backup, overwrite=True)
        assert everything() == before


def test_a_backup_of_an_older_schema_is_migrated_and_one_of_a_newer_is_refused(backup):
    before = everything()
    with_migration(backup, "auth", "0011_update_proxy_permissions")
    restore_backup(backup, overwrite=True)
    assert everything() == before
    User.objects.create_user("long", first_name="x" * 100)  # too long for the older schema
    with_migration(backup, "planning", "9999_teleporters")
    with pytest.raises(BackupError, match="newer Cutledger"):
        restore_backup(backup, overwrite=True)


def test_a_broken_log_does_not_replace_a_good_backup(backup):
    good = backup.read_bytes()
    with connection.cursor() as cursor:
        cursor.execute("UPDATE eventlog_head SET position = position + 1")
    with pytest.raises(DamagedLog):
        write_backup(backup)
    assert [path.read_bytes() for path in backup.parent.iterdir()] == [good]


def test_an_empty_database_replaces_no_backup(backup, fresh_env):
    good = backup.read_bytes()
    for file, status in ((backup, 1), (backup.with_name("new.zip"), 0)):
        done = cutledger("backup", file, env=fresh_env)
        assert (done.returncode, "database is empty" in done.stderr) == (status, True)
    assert backup.read_bytes() == good
