"""Everything at once, on loopback: what `up` and `demo --serve` share."""

import logging
import os
import secrets
import socket
import threading
from argparse import ArgumentTypeError
from contextlib import closing, suppress
from http.client import HTTPConnection, HTTPException

from django.conf import settings
from django.contrib.auth import get_user_model
from django.core.exceptions import ImproperlyConfigured
from django.core.management import CommandError
from django.db import OperationalError, connection

from cutledger import home, processes
from cutledger.embedded import EmbeddedPostgres
from cutledger.program import program

HOST = "127.0.0.1"
DEFAULT_PORT = 8000
DEFAULT_WORKERS = 2
WATCH_SECONDS = 0.2

logger = logging.getLogger(__name__)


def port_number(text: str) -> int:
    if not text.isdecimal() or not 1 <= int(text) <= 65535:
        raise ArgumentTypeError(f"{text!r} is not a port from 1 to 65535")
    return int(text)


def require_free(port: int) -> None:
    try:
        socket.create_server((HOST, port)).close()
    except OSError as error:
        raise CommandError(
            f"Cannot use port {port}: {os.strerror(error.errno or 0)}. Choose another with --port."
        ) from None


def serve(port: int, workers: int = DEFAULT_WORKERS) -> None:
    """Until Ctrl-C."""
    require_free(port)
    stopping = processes.stop_signal()
    commands = [["web", "--port", str(port)], ["scheduler"]]
    commands += [["worker"] for _ in range(workers)]
    database = None if os.environ.get("DATABASE_URL") else EmbeddedPostgres(home.folder())
    with processes.Supervisor(commands) as supervisor:
        announced = False
        while not stopping.wait(WATCH_SECONDS):
            if database:
                _revive(database, stopping)
            supervisor.restart_the_dead()
            if not announced and answers(port):
                with suppress(OperationalError), closing(connection):
                    print(_welcome(port), flush=True)
                    announced = True


def _revive(database: EmbeddedPostgres, stopping: threading.Event) -> None:
    try:
        database.revive()
    except ImproperlyConfigured as error:  # the dead server's last processes may need a moment to leave
        logger.error("%s", error)
        stopping.wait(1)


def answers(port: int) -> bool:
    with suppress(OSError, HTTPException), closing(HTTPConnection(HOST, port, timeout=2)) as web:
        web.request("GET", "/healthz")
        return web.getresponse().status == 200
    return False


def _welcome(port: int) -> str:
    users = get_user_model().objects
    if owner := users.filter(is_superuser=True).order_by("pk").first():
        sign_in = f"as {owner.username}. To set a new password: {program()} changepassword {owner.username}"
    elif users.filter(username="admin").exists():
        sign_in = f"after making an administrator: {program()} createsuperuser"
    else:
        password = secrets.token_urlsafe(12)
        users.create_superuser("admin", password=password)
        sign_in = f"as admin with the password {password} (shown only this once)"
    url = settings.PUBLIC_URL or f"http://{HOST}:{port}"
    return (
        f"\nCutledger is running. Ctrl-C stops it.\n"
        f"  Admin    {url}/admin/\n"
        f"  Sign in  {sign_in}\n"
        f"  API      {url}/api/v1/"
    )
