"""Each guard fails when it is given a break, and passes an addition."""

import argparse
import copy
import shutil
from dataclasses import dataclass, replace
from functools import cache
from typing import Literal

import pytest

from api import limits
from api.models import Token
from cutledger import environment
from eventlog import replay
from eventlog.errors import DamagedLog
from eventlog.events import EVENT_TYPES
from tests.compatibility import record, releases, stored, test_records, test_stored_data
from tests.compatibility.promises import broken
from tests.compatibility.sessions import differences, playing
from tests.compatibility.surface import command_line, installation, library, rest

FIRST = releases.releases()[0]
ROUTE = "PUT /api/v1/materials/{code}/"
SENT, EVENT = (f"#/components/schemas/{name}" for name in ("MaterialInput", "StockReceived"))
GONE = object()


def check(breaks, expected):
    """`expected` is a part of the one break, or None if there must be none."""
    breaks = list(breaks)
    assert breaks == [] if expected is None else len(breaks) == 1 and expected in breaks[0], breaks


@cache
def small_document():
    entries = dict(FIRST.read("openapi.jsonl"))
    return {name: entries[name] for name in entries if name[0] == "#" or name in (ROUTE, "delivery of stock.received")}


@pytest.mark.parametrize(
    ("path", "value", "expected"),
    [
        ((ROUTE,), GONE, f"{ROUTE}: is gone"),
        ((ROUTE, "role"), "planner", '`role` was "erp", and is now "planner"'),
        ((ROUTE, "responses", "201"), GONE, "201: is gone"),
        ((ROUTE, "responses", "418"), {}, None),
        ((ROUTE, "parameters", 0, "schema", "maxLength"), 20, "path code > (value): `most` was 200, and is now 20"),
        ((ROUTE, "parameters", 0, "schema", "maxLength"), 999, None),
        ((ROUTE, "parameters", 0, "schema", "minLength"), 2, "`least` was 1, and is now 2"),
        ((ROUTE, "parameters", 0, "schema", "pattern"), "^a", "`must match`"),
        (("#/components/parameters/If-Match", "required"), True, "header If-Match: `required`"),
        ((SENT, "properties", "grain"), GONE, "grain: is gone"),
        ((SENT, "properties", "colour"), {"type": "string"}, None),
        ((SENT, "required"), ["kind", "unit", "grain"], "grain: `required`"),
        ((SENT, "required"), ["kind"], None),
        ((SENT, "properties", "unit", "enum"), ["mm", "cm", "m", "in"], "no longer accepts ft"),
        ((SENT, "properties", "unit", "enum"), ["mm", "cm", "m", "in", "ft", "yd"], None),
        ((SENT, "properties", "min_remnant_width", "type"), "number", "no longer accepts string"),
        ((SENT, "properties", "min_remnant_width", "maximum"), 5, "`most` was null, and is now 5"),
        ((EVENT, "properties", "reference"), GONE, "delivery of stock.received > data > reference: is gone"),
        ((EVENT, "properties", "quantity", "type"), "number", "quantity: `gives`"),
        ((EVENT, "properties", "sku", "type"), ["string", "null"], "sku: `gives`"),
        ((EVENT, "required"), ["sku", "quantity"], "reference: `always there`"),
        ((EVENT, "properties", "supplier"), {"type": "string"}, None),
    ],
)
def test_changes_to_the_api(path, value, expected):
    place = changed = copy.deepcopy(small_document())
    for key in path[:-1]:
        place = place[key]
    if value is GONE:
        del place[path[-1]]
    else:
        place[path[-1]] = value
    check(broken(rest.operations(small_document()), rest.operations(changed)), expected)


def cut(length: int, count: int = 1, *, way: Literal["rip", "cross"] = "rip") -> int: ...
def wider(length: int | str, count: int = 1, way: Literal["rip", "cross", "mitre"] = "rip", kerf: int = 0) -> int: ...
def by_keyword(length: int, *, count: int = 1, way: Literal["rip", "cross"] = "rip") -> int: ...
def inserted(length: int, kerf: int = 0, count: int = 1, *, way: Literal["rip", "cross"] = "rip") -> int: ...
def renamed(length: int, times: int = 1, *, way: Literal["rip", "cross"] = "rip") -> int: ...
def other_default(length: int, count: int = 2, *, way: Literal["rip", "cross"] = "rip") -> int: ...
def narrower(length: int, count: int = 1, *, way: Literal["rip"] = "rip") -> int: ...
def needs_more(length: int, count: int = 1, *, way: Literal["rip", "cross"] = "rip", kerf: int) -> int: ...
def may_give_none(length: int, count: int = 1, *, way: Literal["rip", "cross"] = "rip") -> int | None: ...


@dataclass
class Bar:
    length: int = 0

    @property
    def size(self) -> int: ...


@dataclass
class BarWithMethod:
    length: int = 0

    def size(self) -> int: ...


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        (cut, wider, None),
        (cut, by_keyword, "count: no longer has position 1"),
        (cut, inserted, "count: no longer has position 1"),
        (cut, renamed, "count: is gone"),
        (cut, other_default, 'count: `default` was "1", and is now "2"'),
        (cut, narrower, "way: no longer accepts 'cross'"),
        (cut, needs_more, "kerf: is new, and required"),
        (cut, may_give_none, "`gives`"),
        (Bar, BarWithMethod, 'size: `is` was "attribute", and is now "function"'),
        (KeyError, ValueError, "no longer has the base LookupError"),
        (("auto", "shp"), ("auto",), "no longer has shp"),
    ],
)
def test_changes_to_a_python_name(old, new, expected):
    check(broken(dict(library.described("name", old)), dict(library.described("name", new))), expected)


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        ({"flags": ["--threads", "-t"], "type": float}, None),
        ({"flags": ["--cores"]}, "--threads: is gone"),
        ({"default": 8}, "`default` was 1, and is now 8"),
        ({"choices": range(65)}, "no longer accepts -1, 100"),
        ({"nargs": 2}, "`least` was 1, and is now 2"),
    ],
)
def test_changes_to_a_flag(change, expected):
    def surface(flags=("--threads",), **terms):
        parser = argparse.ArgumentParser()
        parser.add_argument(*flags, **{"type": int, "default": 1, **terms})
        return dict(command_line.arguments("web", parser))

    check(broken(surface(), surface(**change)), expected)


def rewrite(old, new):
    def change(patch):
        sources = {path: text.replace(old, new) for path, text in installation._sources().items()}
        patch.setattr(installation, "_sources", lambda: sources)

    return change


@pytest.mark.parametrize(
    ("part", "change", "expected"),
    [
        (installation.variables, rewrite("CUTLEDGER_HOSTS", "HOSTS"), "variable CUTLEDGER_HOSTS: is gone"),
        (installation.variables, lambda patch: patch.setattr(environment, "time_zone", lambda: "UTC"), "Asia/Tokyo"),
        (installation.error_codes, rewrite("queue_full", "busy"), "error code queue_full: is gone"),
        (installation.limits, lambda patch: patch.setattr(limits, "MAX_NESTING", 3), "MAX_NESTING of api: `most`"),
        (installation.events, lambda patch: patch.delitem(EVENT_TYPES, "plan.reopened"), "plan.reopened: is gone"),
        (installation.pages, lambda patch: patch.setattr("cutledger.urls.urlpatterns", []), "page /healthz: is gone"),
    ],
)
def test_changes_to_an_installation(part, change, expected, monkeypatch):
    before = dict(part())
    change(monkeypatch)
    assert expected in "\n".join(broken(before, dict(part())))


def test_an_edited_migration(monkeypatch, tmp_path):
    before, edited = dict(installation.migrations()), tmp_path / "0001_initial.py"
    edited.write_text("pass")
    monkeypatch.setattr("eventlog.migrations.0001_initial.__file__", str(edited))
    check(broken(before, dict(installation.migrations())), "migration eventlog.0001_initial: `checksum`")


@pytest.mark.parametrize(
    ("found", "expected"),
    [
        ({"on_hand": 1, "detail": "any words", "rows": [{"a": None, "new": 1}], "new": 1}, None),
        ({"on_hand": 2, "detail": "", "rows": [{"a": None}]}, "on_hand was 1, and is now 2"),
        ({"on_hand": True, "detail": "", "rows": [{"a": None}]}, "on_hand was 1, and is now true"),
        ({"on_hand": 1, "detail": None, "rows": [{"a": None}]}, "detail was"),
        ({"on_hand": 1, "detail": "", "rows": [{}]}, "rows[0] a is gone"),
        ({"on_hand": 1, "detail": "", "rows": []}, "rows had 1 entries, and now has 0"),
    ],
)
def test_changes_to_an_answer(found, expected):
    check(differences({"on_hand": 1, "detail": "<text>", "rows": [{"a": None}]}, found, ""), expected)


def test_a_lost_metric_and_a_changed_status(db):
    step = {"request": "GET /metrics", "as": "ops"}
    answer = {"status": 200, "body": {"cutledger_queue_depth": {"type": "gauge"}, "cutledger_saws": {}}}
    with playing() as player:
        player.play({"at": "2030-01-07T07:00:00Z"})
        check(player.differences([{**step, "answer": {"status": 200}}]), "status was 200, and is now 401")
        player.tokens["ops"] = Token.issue("ops", "viewer")
        check(player.differences([{**step, "answer": answer}]), "GET /metrics: body cutledger_saws is gone")


@pytest.fixture
def copied(tmp_path, monkeypatch):
    """The first release, as the only one, in a folder that may be changed."""
    monkeypatch.setattr(releases, "FOLDER", tmp_path)
    monkeypatch.setattr(releases, "SEALS", tmp_path / "sealed.txt")
    monkeypatch.setattr(releases, "current_version", lambda: FIRST.version)
    return replace(FIRST, folder=shutil.copytree(FIRST.folder, tmp_path / FIRST.version))


def edit(path, old, new):
    path.write_bytes(path.read_bytes().replace(old.encode(), new.encode(), 1))


def test_a_replay_that_gives_other_tables(db, copied):
    edit(copied.folder / "tables.jsonl", "S235", "S355")
    with pytest.raises(pytest.fail.Exception, match=r'inventory_material.* was "S355", and is now "S235"'):
        test_stored_data.test_its_log_replays_to_its_tables(db, copied)


def test_a_hash_that_no_longer_fits(db, copied):
    edit(copied.folder / "log.jsonl", "S235", "S355")
    stored.load(copied)
    with pytest.raises(DamagedLog, match="was altered"):
        replay.check_chain()


@pytest.mark.parametrize("name", ["stock.teleported", "stock.received"])
def test_an_event_that_no_stored_log_holds(name, monkeypatch):
    monkeypatch.setitem(EVENT_TYPES, name, argparse.Namespace(schema_version=99))
    with pytest.raises(AssertionError, match=rf"No stored log holds.*'{name}', 99"):
        test_records.test_a_stored_log_holds_every_event_type_in_every_schema_version()


def test_only_the_very_break_is_waived_and_only_with_a_reason(monkeypatch):
    monkeypatch.setattr(releases, "waivers", lambda: {FIRST.version: {"a: is gone": "It never worked", "b": ""}})
    with pytest.raises(pytest.fail.Exception, match=r":\n  b\n  c\nMend it"):
        releases.require_none(["a: is gone", "b", "c"], FIRST, "Mend it.")


def test_a_record_is_replaced_only_as_asked_and_never_once_it_is_sealed(copied, monkeypatch):
    written, results = [], []
    monkeypatch.setattr(record, "_write", written.append)
    monkeypatch.setattr(record, "_passes", lambda *tests: results.pop(0))
    with pytest.raises(SystemExit, match="add --overwrite"):
        record.main([])
    results[:] = [False]
    with pytest.raises(SystemExit, match="would hide the breaks"):
        record.main(["--overwrite"])
    assert written == []

    results[:] = [False, True]
    record.main(["--overwrite", "--accept-breaks", "--seal"])
    with pytest.raises(SystemExit, match="is published"):
        record.main(["--overwrite", "--accept-breaks"])
    assert written == [copied]

    test_records.test_sealed_records_are_untouched()
    edit(copied.folder / "surface.jsonl", "--seed", "--sown")
    with pytest.raises(AssertionError, match="must not change"):
        test_records.test_sealed_records_are_untouched()
