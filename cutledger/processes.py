"""Starts our own commands as child processes, restarts those that die, and ends them with us."""

import logging
import os
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Self

SUPERVISED = "CUTLEDGER_SUPERVISED"
STOP_SECONDS = 10
RESTART_SECONDS = 1.0

logger = logging.getLogger(__name__)


def start_python(*arguments: str, **options: Any) -> subprocess.Popen[bytes]:
    """In a session of its own, so that Ctrl-C reaches only us and we choose the order of stopping."""
    paths = [str(Path(__file__).parents[1]), *filter(None, [os.environ.get("PYTHONPATH")])]
    environment = {**os.environ, "PYTHONPATH": os.pathsep.join(paths), SUPERVISED: "1"}
    return subprocess.Popen([sys.executable, "-P", *arguments], env=environment, start_new_session=True, **options)


@contextmanager
def compiling_kernels(home: Path) -> Iterator[None]:
    """Compiles for bars and sheets side by side while the database starts. A worker that needs them waits.

    A note in the home spares later starts the two processes. If it is wrong, the first worker compiles instead.
    """
    core = Path(__file__).parents[1] / "optimizer" / "core"
    note, version = (
        home / "kernels-compiled",
        f"{sys.version} {core} {max(p.stat().st_mtime for p in core.rglob('*.py'))}",
    )
    kinds = () if note.exists() and note.read_text() == version else ("sheets", "bars")
    quiet = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.DEVNULL)
    compilers = [
        start_python("-c", f"from optimizer.core import prepare; prepare({kind!r})", **quiet) for kind in kinds
    ]
    try:
        yield
    finally:
        for compiler in compilers:
            compiler.kill()
        if [compiler.wait() for compiler in compilers] == [0, 0]:
            note.write_text(version)


def is_supervised() -> bool:
    return bool(os.environ.get(SUPERVISED))


def stop_signal() -> threading.Event:
    """Set by Ctrl-C, SIGTERM or a closed terminal, and in a child also by its supervisor's death."""
    stopping = threading.Event()
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        if number != signal.SIGHUP or signal.getsignal(number) != signal.SIG_IGN:  # nohup keeps its meaning
            # Through a thread, because a handler that interrupts `wait` must not take the event's lock.
            signal.signal(number, lambda *_: threading.Thread(target=stopping.set).start())

    def watch_supervisor() -> None:
        os.read(sys.stdin.fileno(), 1)  # nothing is ever written, so this returns when the other end closes
        stopping.set()

    if is_supervised():
        threading.Thread(target=watch_supervisor, daemon=True).start()
    return stopping


class Supervisor:
    """Keeps commands such as `["worker"]` running for the length of a `with` block."""

    def __init__(self, commands: Sequence[Sequence[str]]) -> None:
        self._commands = commands
        self.children: list[subprocess.Popen[bytes]] = []
        self._started_at = [0.0] * len(commands)

    def __enter__(self) -> Self:
        self.children = [self._start(index) for index in range(len(self._commands))]
        return self

    def __exit__(self, *error: object) -> None:
        for child in self.children:
            child.terminate()
        deadline = time.monotonic() + STOP_SECONDS
        for child in self.children:
            try:
                child.communicate(timeout=max(0.1, deadline - time.monotonic()))
            except subprocess.TimeoutExpired:
                child.kill()
                child.wait()

    def restart_the_dead(self) -> None:
        for index, child in enumerate(self.children):
            if child.poll() is not None and time.monotonic() - self._started_at[index] > RESTART_SECONDS:
                logger.warning("The %s ended with status %s; restarting it", self._commands[index][0], child.returncode)
                child.communicate()
                self.children[index] = self._start(index)

    def _start(self, index: int) -> subprocess.Popen[bytes]:
        self._started_at[index] = time.monotonic()
        return start_python("-m", "cutledger", *self._commands[index], stdin=subprocess.PIPE)
