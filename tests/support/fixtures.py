"""Fixtures for the tests that use the database."""

import shutil
import tempfile
from contextlib import closing
from datetime import UTC, datetime, timedelta
from pathlib import Path
from urllib.parse import urlencode

import pytest
from django.conf import settings
from django.db import connection, connections

from cutledger import home
from cutledger.embedded import EmbeddedPostgres
from optimizer import queue
from tests.support.processes import background
from tests.support.shop import Shop


@pytest.fixture(scope="session")
def django_db_modify_db_settings():
    """pytest-django asks for this before it makes the test database, which is the moment to start the server."""
    settings.PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
    settings.WHITENOISE_AUTOREFRESH = True  # or every test client would first list all static files
    operations = type(connection.ops)
    flush = operations.execute_sql_flush

    def flush_the_log_too(self, statements):
        flush(self, ["SET LOCAL session_replication_role = replica", *statements, "DELETE FROM dramatiq.queue"])

    with pytest.MonkeyPatch.context() as patch, EmbeddedPostgres(home.folder(), durable=False).in_use():
        patch.setattr(operations, "execute_sql_flush", flush_the_log_too)
        yield
        connections.close_all()


@pytest.fixture(scope="session")
def django_db_keepdb():
    """The whole server is thrown away, so the database need not be dropped first."""
    return True


@pytest.fixture
def shop(db):
    return Shop()


@pytest.fixture
def live_shop(transactional_db):
    """A shop whose writes are committed, so that other connections and processes see them."""
    with closing(queue):
        yield Shop()


@pytest.fixture
def database_env(live_shop):
    """Environment variables that point a child process at the test's database."""
    database = connection.settings_dict
    place = urlencode({"host": database["HOST"], "port": database["PORT"], "user": database["USER"]})
    return {"DATABASE_URL": f"postgresql:///{database['NAME']}?{place}"}


@pytest.fixture
def worker(database_env):
    with background("worker", env=database_env) as process:
        yield process


@pytest.fixture
def fresh_env():
    """Environment variables for a new installation, with a database of its own in a folder with a space."""
    folder = Path(tempfile.mkdtemp(prefix="cutledger test "))
    folder.chmod(0o711)
    yield {"CUTLEDGER_HOME": str(folder)}
    shutil.rmtree(folder)


class Clock:
    now = datetime(2030, 1, 7, 7, 0, tzinfo=UTC)  # a Monday, 08:00 in the tests' time zone

    def advance(self, **time):
        self.now += timedelta(**time)


@pytest.fixture
def clock(monkeypatch):
    clock = Clock()
    monkeypatch.setattr("django.utils.timezone.now", lambda: clock.now)
    return clock
