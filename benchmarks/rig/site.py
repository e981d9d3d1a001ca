"""Cutledger's commands as real processes, and a look into their job table."""

import os
import signal
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from datetime import datetime
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

import psycopg
from psycopg.rows import args_row

CHECKOUT = Path(__file__).parents[2]
MANAGE = [sys.executable, str(CHECKOUT / "manage.py")]
STOP_SECONDS = 60
PATIENCE_SECONDS = 180  # a worker may first have to compile

Value = TypeVar("Value")


class JobRow(NamedTuple):
    id: str
    purpose: str
    status: str
    reported: bool
    attempts: int
    created_at: datetime
    started_at: datetime
    heartbeat_at: datetime
    finished_at: datetime


def free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def wait_for(what: str, condition: Callable[[], Value | None], pause: float = 0.1) -> Value:
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not (value := condition()):
        if time.monotonic() > deadline:
            raise TimeoutError(f"Waited {PATIENCE_SECONDS} s in vain for {what}")
        time.sleep(pause)
    return value


class Site:
    """A folder with one log for all its processes, which end with it. They run the code in `checkout`."""

    def __init__(self, folder: Path, stack: ExitStack, checkout: Path = CHECKOUT) -> None:
        self.folder, self._stack, self.checkout = folder, stack, checkout
        self._manage = [sys.executable, str(checkout / "manage.py")]
        self.log = folder / "processes.log"
        self.variables = {"CUTLEDGER_HOME": str(folder), "TIME_ZONE": "UTC", "CUTLEDGER_WEBHOOK_HOSTS": "127.0.0.1"}
        self.database = ""

    def launch(self, *command: str, stop_with: int = signal.SIGTERM, **options: Any) -> subprocess.Popen[bytes]:
        with self.log.open("ab") as log:
            process = subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=log, stderr=log, **options)
        self._stack.callback(_stop, process, stop_with)
        return process

    def start(self, *arguments: str, **variables: str) -> subprocess.Popen[bytes]:
        return self.launch(*self._manage, *arguments, env=self._environment(variables))

    def run(self, *arguments: str) -> subprocess.CompletedProcess[str]:
        return subprocess.run([*self._manage, *arguments], env=self._environment({}), capture_output=True, text=True)

    def python(self, *arguments: str) -> str:
        """Runs a script or a module on the checkout's code, and gives what it printed."""
        variables = self._environment({"PYTHONPATH": str(self.checkout), "CUTLEDGER_LOG_LEVEL": "warning"})
        command = [sys.executable, *arguments]
        ended = subprocess.run(command, env=variables, cwd=self.checkout, capture_output=True, text=True)
        if ended.returncode:
            raise RuntimeError(f"{' '.join(arguments)} failed in {self.checkout}:\n{ended.stdout}{ended.stderr}")
        return ended.stdout

    def token(self) -> str:
        issued = self.run("token", "rig", "--role", "planner")
        if issued.returncode:
            raise RuntimeError(issued.stderr)
        return issued.stdout.strip()

    def jobs(self) -> list[JobRow]:
        columns = ", ".join(["id::text", *JobRow._fields[1:]])
        with psycopg.connect(self.database, row_factory=args_row(JobRow)) as database:
            return database.execute(f"SELECT {columns} FROM optimizer_job").fetchall()

    def _environment(self, variables: Mapping[str, str]) -> dict[str, str]:
        """Without whatever points the caller's shell at a real installation."""
        ours = ("CUTLEDGER_", "DATABASE_URL", "BROKER_URL", "DJANGO_")
        inherited = {name: value for name, value in os.environ.items() if not name.startswith(ours)}
        return {**inherited, **self.variables, **variables}


def _stop(process: subprocess.Popen[bytes], number: int) -> None:
    process.send_signal(number)
    try:
        process.wait(STOP_SECONDS)
    except subprocess.TimeoutExpired:
        process.kill()
        raise


@contextmanager
def throwaway_site(checkout: Path = CHECKOUT) -> Iterator[Site]:
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="cutledger-rig-"))).resolve()
        folder.chmod(0o711)
        site = Site(folder, stack, checkout)
        try:
            yield site
        except Exception as error:
            if site.log.exists():
                error.add_note(f"The processes' log ends:\n{site.log.read_text(errors='replace')[-4000:]}")
            raise
