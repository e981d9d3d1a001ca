"""The web process's end of `printer_process.py`."""

import socket
import subprocess
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from multiprocessing import Pipe
from typing import Any

from cutledger import processes
from planning.floor import apart

# The server's own start goes first. A download that comes sooner starts the printer itself.
START_AFTER_SECONDS = 4
# Without a limit, a few files that never end would hold every thread for downloads until the next restart.
MOST_SECONDS = 600


class PrinterError(Exception):
    """The file was not made, and the request is not at fault."""


class Printer:
    """Any number of threads may share it. Its process is started anew if it has died."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._process: subprocess.Popen[bytes] | None = None

    def start(self) -> None:
        with self._lock:
            self._start_unless_running()

    def run(self, call: Callable[[], Any]) -> Any:
        """The call's result, or its exception."""
        ours, theirs = Pipe()
        with ours:
            try:
                with theirs, self._lock:
                    self._start_unless_running()
                    socket.send_fds(self._orders, [b"."], [theirs.fileno()])
                ours.send((call, MOST_SECONDS))
                if not ours.poll(MOST_SECONDS):
                    raise PrinterError(f"The file was not finished after {MOST_SECONDS} s, and is given up")
                made, error = ours.recv()
            except (EOFError, OSError):
                raise PrinterError("The process that made the file has died, perhaps for lack of memory") from None
        if error:
            raise error
        return made

    def stop(self) -> None:
        with self._lock:
            self._stop()

    def _start_unless_running(self) -> None:
        if self._process is None or self._process.poll() is not None:
            self._stop()
            self._orders, theirs = socket.socketpair()
            with theirs:
                self._process = processes.start_python("-m", f"{__package__}.printer_process", stdin=theirs)

    def _stop(self) -> None:
        if self._process is not None:
            self._orders.close()
            self._process.kill()
            self._process.wait()
            self._process = None


@contextmanager
def printing_apart() -> Iterator[None]:
    """Inside the block, functions that are marked `apart` run in other processes."""
    printer = Printer()
    warming = threading.Timer(START_AFTER_SECONDS, printer.start)
    warming.start()
    apart.run_with(printer.run)
    try:
        yield
    finally:
        apart.run_with(None)
        warming.cancel()
        warming.join()
        printer.stop()
