"""`./run` in a copy of a build that has no environment and no compiled kernels. pip's own cache is left as it is."""

import os
import shutil
import signal
import subprocess
import time

from benchmarks.beside_release.builds import Build
from benchmarks.rig.site import throwaway_site

LEFT_OUT = (".*", "__pycache__", "tests")


def seconds_of_run(build: Build, *arguments: str, until: str | None = None) -> float:
    """To the first line on the screen that begins with `until`, or else to the end."""
    with throwaway_site() as site:
        clone = shutil.copytree(build.checkout, site.folder / "clone", ignore=shutil.ignore_patterns(*LEFT_OUT))
        clone.chmod(0o755)  # like a real clone: under root, the database's own user runs programs from it
        ours = ("CUTLEDGER_", "DATABASE_URL", "BROKER_URL", "DJANGO_", "PYTHONPATH")
        variables = {name: value for name, value in os.environ.items() if not name.startswith(ours)} | site.variables
        began, screen = time.monotonic(), []
        with subprocess.Popen(
            ["./run", *arguments],
            cwd=clone,
            stdin=subprocess.DEVNULL,
            env=variables,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            start_new_session=True,
        ) as run:
            for line in run.stdout or ():
                if until and line.startswith(until):
                    seconds = time.monotonic() - began
                    os.killpg(run.pid, signal.SIGKILL)  # with the install that it may have begun
                    return seconds
                screen.append(line)
        if until or run.returncode:
            raise RuntimeError(f"./run {' '.join(arguments)} of the {build.name} build failed:\n{''.join(screen)}")
        return time.monotonic() - began
