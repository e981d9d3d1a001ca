"""Our own commands as real processes, and real concurrency."""

import os
import subprocess
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from urllib.request import urlopen

import pytest
from django.db import connection

from benchmarks.rig.servers import INSTALLED
from benchmarks.rig.site import MANAGE, free_port


def cutledger(*arguments, env):
    """Runs a command to its end."""
    return subprocess.run([*MANAGE, *arguments], env=os.environ | env, capture_output=True, text=True, timeout=300)


@contextmanager
def background(*arguments, env, **options):
    process = subprocess.Popen([*MANAGE, *arguments], env=os.environ | env, text=True, **options)
    try:
        yield process
    finally:
        process.terminate()
        try:
            process.communicate(timeout=30)
        except subprocess.TimeoutExpired:
            process.kill()
            raise


def needs_debian(package):
    missing = not INSTALLED[package] and not os.environ.get("CI")
    return pytest.mark.skipif(missing, reason=f"needs Debian's package {package}")


def wait_for(condition, seconds=180):
    """The condition's first true value. The limit is generous, since a worker may first have to compile."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.05)
    return value


def is_healthy(url):
    with suppress(OSError), urlopen(f"{url}/healthz", timeout=5):
        return True
    return False


@contextmanager
def serving(command="up", *, env, **options):
    """`up` or `web` on a free port. Gives the process, with the server's address as `url`."""
    port = free_port()
    with background(command, "--port", str(port), env=env, **options) as process:
        process.url = f"http://127.0.0.1:{port}"
        wait_for(lambda: process.poll() is not None or is_healthy(process.url))
        assert process.poll() is None
        yield process


def at_once(*actions):
    """Runs each action on a connection of its own, all released together. Gives their results or exceptions."""
    start = threading.Barrier(len(actions))

    def run(action):
        try:
            connection.ensure_connection()
            start.wait()
            return action()
        except Exception as error:
            return error
        finally:
            connection.close()

    with ThreadPoolExecutor(len(actions)) as pool:
        return list(pool.map(run, actions))
