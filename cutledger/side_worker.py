"""The process that a busy worker starts for more urgent jobs. Its worker has seen to the database."""

import gc
import os
import subprocess
import sys

import django

from cutledger import processes


def start(urgency: int) -> subprocess.Popen[bytes]:
    return processes.start_python("-m", __name__, str(urgency), stdin=subprocess.PIPE)


def main() -> None:
    stopping = processes.stop_signal()
    django.setup()
    gc.freeze()
    from optimizer.worker import work_beside

    # A solver thread may still be inside compiled code, which the interpreter's shutdown cannot wait for.
    os._exit(work_beside(int(sys.argv[1]), stopping))


if __name__ == "__main__":
    main()
