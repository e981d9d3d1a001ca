"""Private instances of Debian's PostgreSQL, Redis and RabbitMQ, on loopback, that end with their site."""

import os
import secrets
import shutil
import signal
import socket
import subprocess
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, Protocol

import psutil
import psycopg

from benchmarks.rig.site import Site, free_port, wait_for

POSTGRES = max(Path("/usr/lib/postgresql").glob("*/bin/postgres"), default=None)
RABBITMQ = Path("/usr/lib/rabbitmq/bin/rabbitmq-server")
INSTALLED = {
    "postgresql": POSTGRES is not None,
    "redis-server": shutil.which("redis-server") is not None,
    "rabbitmq-server": RABBITMQ.exists(),
}


def start_postgres(site: Site) -> str:
    """Gives the URL of an empty database, whose owner has a password and is no superuser."""
    assert POSTGRES is not None
    folder, port, password = site.folder / "external-postgres", free_port(), secrets.token_hex()
    folder.mkdir(mode=0o700)
    as_owner: dict[str, Any] = {"cwd": "/"}
    if os.geteuid() == 0:
        shutil.chown(folder, "postgres")
        as_owner["user"] = "postgres"
    setup = [str(POSTGRES.with_name("initdb")), f"{folder}/data", "--username=postgres", "--encoding=UTF8", "--no-sync"]
    setup += ["--locale=C.UTF-8", "--auth-local=trust", "--auth-host=scram-sha-256"]
    subprocess.run(setup, check=True, capture_output=True, **as_owner)
    listen = ["-h", "127.0.0.1", "-p", str(port), "-k", str(folder)]
    # SIGTERM would wait for every client to leave.
    site.launch(str(POSTGRES), "-D", f"{folder}/data", *listen, stop_with=signal.SIGINT, **as_owner)

    def connect() -> psycopg.Connection[Any] | None:
        with suppress(psycopg.OperationalError):
            return psycopg.connect(host=str(folder), port=port, user="postgres", autocommit=True)
        return None

    with wait_for("PostgreSQL", connect) as database:
        database.execute(f"CREATE ROLE factory LOGIN PASSWORD '{password}'")
        database.execute("CREATE DATABASE cutledger OWNER factory")
    return f"postgresql://factory:{password}@127.0.0.1:{port}/cutledger"


class Broker(Protocol):
    @property
    def url(self) -> str: ...

    def start(self) -> None:
        """Empty, whatever it held before."""

    def lose(self) -> None: ...


class DatabaseBroker:
    """It cannot die apart from the database, so its table is taken away instead."""

    url = ""

    def __init__(self, site: Site) -> None:
        self._site = site

    def start(self) -> None:
        self._execute("ALTER TABLE IF EXISTS dramatiq.lost RENAME TO queue")

    def lose(self) -> None:
        self._execute("TRUNCATE dramatiq.queue; ALTER TABLE dramatiq.queue RENAME TO lost")

    def _execute(self, statement: str) -> None:
        with psycopg.connect(self._site.database) as database:
            database.execute(statement)


class _Server:
    _process: subprocess.Popen[bytes]

    def __init__(self, site: Site) -> None:
        self._site, self._port = site, free_port()

    def lose(self) -> None:
        for child in psutil.Process(self._process.pid).children(recursive=True):
            with suppress(psutil.NoSuchProcess):
                child.kill()
        self._process.kill()
        self._process.wait()

    def _wait_until_it_listens(self) -> None:
        def listens() -> bool:
            if self._process.poll() is not None:
                raise RuntimeError(f"{type(self).__name__} did not start")
            with suppress(OSError), socket.create_connection(("127.0.0.1", self._port)):
                return True
            return False

        wait_for(type(self).__name__, listens)


class Redis(_Server):
    @property
    def url(self) -> str:
        return f"redis://127.0.0.1:{self._port}/0"

    def start(self) -> None:
        options = ["--bind", "127.0.0.1", "--port", str(self._port), "--save", ""]
        self._process = self._site.launch("redis-server", *options, cwd=self._site.folder)
        self._wait_until_it_listens()


class RabbitMQ(_Server):
    def __init__(self, site: Site) -> None:
        super().__init__(site)
        # Erlang would otherwise start a name server that listens everywhere and outlives us.
        self._names_port = str(free_port())
        site.launch("epmd", "-address", "127.0.0.1", "-port", self._names_port)

    @property
    def url(self) -> str:
        return f"amqp://guest:guest@127.0.0.1:{self._port}/"

    def start(self) -> None:
        folder = self._site.folder / f"rabbitmq-{secrets.token_hex(4)}"
        folder.mkdir(mode=0o700)
        settings = {
            "NODENAME": "rig@localhost",
            "NODE_IP_ADDRESS": "127.0.0.1",
            "NODE_PORT": str(self._port),
            "DIST_PORT": str(free_port()),
            "SERVER_ADDITIONAL_ERL_ARGS": "-start_epmd false -kernel inet_dist_use_interface {127,0,0,1}",
            "MNESIA_BASE": str(folder),
            "LOG_BASE": str(folder),
            **{name: str(folder / name.lower()) for name in ("CONFIG_FILE", "CONF_ENV_FILE", "ENABLED_PLUGINS_FILE")},
        }
        variables = {f"RABBITMQ_{name}": value for name, value in settings.items()}
        variables |= {"HOME": str(folder), "PATH": os.defpath, "LANG": "C.UTF-8", "ERL_EPMD_PORT": self._names_port}
        self._process = self._site.launch(str(RABBITMQ), env=variables, cwd=folder)
        self._wait_until_it_listens()


# Each with the Debian package that it needs.
BROKERS: dict[str, tuple[Callable[[Site], Broker], str]] = {
    "database": (DatabaseBroker, "postgresql"),
    "redis": (Redis, "redis-server"),
    "rabbitmq": (RabbitMQ, "rabbitmq-server"),
}
