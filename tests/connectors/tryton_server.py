"""A real Tryton on loopback. Its environment and an empty database are made once, inside ours.

Run as a module, this makes them ahead of the tests.
"""

import os
import shutil
import socket
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import fasteners

from benchmarks.rig.site import free_port

REQUIREMENTS = Path(__file__).with_name("requirements-tryton.txt")
HOME = Path(sys.prefix) / "tryton"
DATABASE = "erp"
ADMIN_PASSWORD = "sample-password-of-admin"
HOW_TO_INSTALL = (
    f"Tryton could not be installed. With access to PyPI, run `.venv/bin/python -m {__spec__.name}`, which installs "
    f"{REQUIREMENTS.name} into an environment of its own."
)


def _run(*command, **variables):
    subprocess.run(command, check=True, capture_output=True, text=True, env=os.environ | variables)


def _settings(folder, port=0):
    file = folder / "trytond.conf"
    file.write_text(f"[web]\nlisten = 127.0.0.1:{port}\n[database]\nuri = sqlite://\npath = {folder}\n")
    return file


def install():
    """Raises CalledProcessError."""
    with fasteners.InterProcessLock(HOME.with_suffix(".lock")):
        installed = HOME / REQUIREMENTS.name
        if installed.exists() and installed.read_bytes() == REQUIREMENTS.read_bytes():
            return
        _run(sys.executable, "-m", "venv", "--clear", "--without-pip", HOME)
        python = HOME / "bin/python"
        _run(sys.executable, "-m", "pip", "--python", python, "install", "--no-compile", "-r", REQUIREMENTS)
        (HOME / f"{DATABASE}.sqlite").touch()
        (HOME / "password").write_text(ADMIN_PASSWORD)
        _run(
            *(python, HOME / "bin/trytond-admin", "-c", _settings(HOME), "-d", DATABASE),
            *("-u", "production", "stock_lot", "--activate-dependencies", "--email", "admin@example.invalid", "-p"),
            TRYTONPASSFILE=str(HOME / "password"),
        )
        shutil.copy(REQUIREMENTS, installed)


@contextmanager
def serving_tryton(folder, wait_for):
    """Gives the port of a server with an empty database."""
    port = free_port()
    shutil.copy(HOME / f"{DATABASE}.sqlite", folder)
    command = [HOME / "bin/python", HOME / "bin/trytond", "-c", _settings(folder, port), "-d", DATABASE]

    def listens():
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", port)) == 0

    with (folder / "trytond.log").open("w") as log, subprocess.Popen(command, stdout=log, stderr=log) as server:
        try:
            wait_for(lambda: server.poll() is not None or listens())
            assert server.poll() is None, (folder / "trytond.log").read_text()
            yield port
        finally:
            server.kill()


if __name__ == "__main__":
    try:
        install()
    except subprocess.CalledProcessError as error:
        sys.exit(error.stderr)
