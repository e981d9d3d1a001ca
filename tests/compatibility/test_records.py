"""The records are complete, and those of published releases are untouched."""

from eventlog import replay
from eventlog.events import EVENT_TYPES
from tests.compatibility import stored
from tests.compatibility.releases import RECORD, ROOT, current_version, releases, seals
from tests.compatibility.surface.installation import variables

ADD_IT = (
    "Make tests/compatibility/sample_shop.py cause it, raise the version in pyproject.toml if that one is published, "
    f"and run `{RECORD}`."
)


def test_a_stored_log_holds_every_event_type_in_every_schema_version():
    held = {(event["type"], event["schema_version"]) for release in releases() for event in release.read("log.jsonl")}
    known = {(name, version + 1) for name, cls in EVENT_TYPES.items() for version in range(cls.schema_version)}
    assert not known - held, f"No stored log holds {sorted(known - held)}. {ADD_IT}"


def test_the_code_names_no_variable_that_the_manual_lacks():
    manual = (ROOT / "docs/operations.md").read_text("utf-8")
    names = {line.split()[1] for line, _ in variables()}
    assert [name for name in sorted(names) if f"| `{name}` |" not in manual] == []


def test_a_stored_log_fills_every_read_table():
    filled = {table for release in releases() for table in stored.recorded_tables(release)}
    empty = {model._meta.db_table for model in replay.projection_models()} - filled
    assert not empty, f"No record has a row of {sorted(empty)}. {ADD_IT}"


def test_this_version_is_recorded_and_the_earlier_ones_are_sealed():
    *earlier, last = [release.version for release in releases()]
    assert last == current_version(), f"The last record is of {last}, not {current_version()}. Run `{RECORD}`."
    unsealed = [version for version in earlier if version not in seals()]
    assert not unsealed, f"{unsealed} must be sealed before the next is recorded, or removed if never published."


def test_sealed_records_are_untouched():
    digests = {release.version: release.digest() for release in releases()}
    changed = [version for version, digest in seals().items() if digests.get(version) != digest]
    assert not changed, f"The records of {changed} are published and must not change. Restore them from git."
