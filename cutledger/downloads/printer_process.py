"""Loads Django, the printouts' libraries and the fonts once, and then forks a child for each file.

So a file costs no start-up, any number are made side by side, and their memory is given back. This process has no
threads and no connection, which makes it safe to fork. Its standard input is a socket, over which the web process
hands it one connection for each file. It ends when that socket closes.
"""

import gc
import os
import signal
import socket
import sys
import traceback
from importlib import import_module
from multiprocessing.connection import Connection

import django
from django.db import OperationalError, connections

from eventlog.errors import Refusal
from eventlog.outages import is_outage
from printouts import PrintoutError

LOADED_AHEAD = ("planning.floor.printing", "planning.quick.printing", "printouts.dxf", "printouts.job")


def main() -> None:
    _load()
    signal.signal(signal.SIGCHLD, signal.SIG_IGN)  # nobody waits for the children
    orders = socket.socket(fileno=sys.stdin.fileno())
    while handed := socket.recv_fds(orders, 1, 1)[1]:
        with Connection(handed[0]) as web:
            if os.fork() == 0:
                try:
                    orders.close()
                    _answer(web)
                finally:
                    os._exit(0)


def _load() -> None:
    os.environ["OPENBLAS_NUM_THREADS"] = "1"  # NumPy, which ezdxf loads, would start threads
    # A child makes millions of objects and hardly a cycle, and then ends.
    gc.disable()
    django.setup()
    for module in LOADED_AHEAD:
        import_module(module)
    from printouts.typeface import BOLD, REGULAR, font

    font(REGULAR)
    font(BOLD)


def _answer(web: Connection) -> None:
    """With the result or the exception, of which the other is None."""
    from eventlog.log import snapshot

    try:
        call, most_seconds = web.recv()
        signal.alarm(most_seconds + 1)  # ends this process, once the web process has stopped waiting
        with snapshot():
            made = call()
        web.send((made, None))
    except (Refusal, PrintoutError) as refusal:
        web.send((None, refusal))
    except Exception as error:
        # Not every exception can be pickled, and none with its traceback.
        web.send((None, OperationalError(str(error)) if is_outage(error) else RuntimeError(traceback.format_exc())))
    finally:
        connections.close_all()


if __name__ == "__main__":
    main()
