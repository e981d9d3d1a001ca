"""Installs the last commit as a user would, and tries it outside the checkout: `python3 -m scripts.check_install`.

It needs only the standard library, git and pip's index. Each installation takes about two minutes. The source `lowest`
is the wheel with the oldest version of each library that pyproject.toml allows.
"""

import argparse
import os
import pwd
import re
import shutil
import socket
import subprocess
import sys
import tempfile
import tomllib
from dataclasses import dataclass
from http.cookiejar import CookieJar
from pathlib import Path
from threading import Timer
from typing import Any
from urllib.parse import urlencode, urljoin
from urllib.request import HTTPCookieProcessor, ProxyHandler, Request, build_opener

ROOT = Path(__file__).parents[1]
SOURCES = ("wheel", "git", "lowest")
PATIENCE_SECONDS = 900
# With --warn-unused-ignores, mypy passes this only if it sees the real types.
TYPED_CLIENT = """
from decimal import Decimal
from typing import assert_type
from optimizer.core import Solution, verify

assert_type(plan, Solution)
assert_type(plan.cost, Decimal | None)
assert_type(plan.patterns[0].placements[0].x, Decimal)
assert plan.patterns and not verify(problem, plan)

def wrong() -> None:
    solve(problem, time_limit="long")  # type: ignore[arg-type]
"""


def require(condition: object, fault: str) -> None:
    if not condition:
        raise SystemExit(f"Failed: {fault}")


def lowest_versions() -> list[str]:
    """`Django>=5.2,<5.3` gives `Django==5.2`, so each range must begin at a version that exists."""
    ranges = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
    return [allowed.partition(",<")[0].replace(">=", "==") for allowed in ranges]


@dataclass(frozen=True)
class Installation:
    folder: Path
    user: str | None = None

    def install(self, python: str, source: str) -> None:
        self.folder.chmod(0o755)
        (self.folder / "home").mkdir()
        if self.user:
            shutil.chown(self.folder / "home", self.user)
        subprocess.run([python, "-m", "venv", self.folder / "venv"], check=True)
        target = f"git+{ROOT.as_uri()}"
        if source != "git":
            # From a clone, because setuptools leaves build/ behind and packs whatever it later finds there.
            subprocess.run(["git", "clone", "--quiet", ROOT, self.folder / "clone"], check=True)
            self._pip("wheel", "--no-deps", "--wheel-dir", self.folder, self.folder / "clone")
            shutil.rmtree(self.folder / "clone")
            (target,) = map(str, self.folder.glob("cutledger-*.whl"))
        self._pip("install", target, *(lowest_versions() if source == "lowest" else []))

    def runs_the_demo(self) -> None:
        require("wastes 6960." in self._run("cutledger", "demo"), "the demo did not find the furniture order's plan")

    def serves_the_admin(self) -> None:
        with socket.create_server(("127.0.0.1", 0)) as probe:
            port = probe.getsockname()[1]
        with self._start("cutledger", "demo", "--serve", "--port", str(port)) as server:
            deadline = Timer(PATIENCE_SECONDS, server.terminate)
            deadline.start()
            try:
                said = ""
                while "Sign in" not in said and server.stdout and (line := server.stdout.readline()):
                    said += line
                found = re.findall(r"token for this demo: (\S+).*with the password (\S+)", said, re.DOTALL)
                require(found, f"the server did not start:\n{said}")
                _look_around(f"http://127.0.0.1:{port}", *found[0])
            finally:
                deadline.cancel()
                server.terminate()
                server.communicate()

    def is_a_typed_library(self) -> None:
        example = re.findall(r"```python\n(.*?)```", (ROOT / "docs" / "solver.md").read_text(), re.DOTALL)[0]
        client = self.folder / "client.py"
        client.write_text(example + TYPED_CLIENT)
        self._run("python", str(client))
        self._pip("install", "mypy")
        self._run("mypy", "--strict", str(client))

    def _pip(self, *arguments: str | Path) -> None:
        subprocess.run([self.folder / "venv/bin/pip", "--quiet", *arguments], cwd=self.folder, check=True)

    def _start(self, program: str, *arguments: str) -> subprocess.Popen[str]:
        """With none of the caller's variables, so that it finds neither the checkout nor a real database."""
        home = self.folder / "home"
        options: dict[str, Any] = {}
        if self.user:
            options = {"user": self.user, "group": pwd.getpwnam(self.user).pw_gid, "extra_groups": []}
        return subprocess.Popen(
            [self.folder / "venv/bin" / program, *arguments],
            cwd=home,
            env={"HOME": str(home), "PATH": os.defpath, "LANG": "C.UTF-8", "CUTLEDGER_LOG_LEVEL": "warning"},
            stdout=subprocess.PIPE,
            text=True,
            **options,
        )

    def _run(self, program: str, *arguments: str) -> str:
        with self._start(program, *arguments) as process:
            try:
                output, _ = process.communicate(timeout=PATIENCE_SECONDS)
            finally:
                process.terminate()
        require(process.returncode == 0, f"{program} ended with status {process.returncode}:\n{output}")
        return output


def _look_around(site: str, token: str, password: str) -> None:
    """Any status but 200 raises."""
    browser = build_opener(ProxyHandler({}), HTTPCookieProcessor(CookieJar()))

    def fetch(address: str, form: dict[str, str] | None = None) -> bytes:
        data = urlencode(form).encode() if form else None
        request = Request(urljoin(site, address), data, {"Authorization": f"Bearer {token}"})
        with browser.open(request, timeout=60) as response:
            return response.read()

    (csrf, *_) = re.findall(r'name="csrfmiddlewaretoken" value="(\w+)"', fetch("/admin/login/").decode())
    home = fetch("/admin/login/", {"username": "admin", "password": password, "csrfmiddlewaretoken": csrf})
    require(b"/admin/logout/" in home, "the admin refused its own password")
    files = set(re.findall(r'"(/static/[^"]+)"', (home + fetch("/api/v1/docs/")).decode()))
    for package in ("backoffice", "unfold"):
        require(any(re.match(rf"/static/{package}/.*\.css", file) for file in files), f"no styles from {package}")
    for address in (*files, "/api/v1/openapi.json", "/metrics"):
        require(fetch(address), f"{address} is empty")
    require(fetch("/api/v1/plans/1/cut-sheet.pdf").startswith(b"%PDF"), "the cut sheet is no PDF")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--python", nargs="+", default=[sys.executable], help="the interpreters to install for")
    parser.add_argument("--source", nargs="+", choices=SOURCES, default=SOURCES)
    parser.add_argument("--user", help="as root: run it as this user, to whom the installation is read-only")
    options = parser.parse_args()
    for python in options.python:
        for source in options.source:
            print(f"{python}, from {source} ...", flush=True)
            with tempfile.TemporaryDirectory(prefix="cutledger-install-") as folder:
                installation = Installation(Path(folder), options.user)
                installation.install(python, source)
                installation.runs_the_demo()
                installation.serves_the_admin()
                installation.is_a_typed_library()
            print("  runs the demo, serves a styled admin and a PDF, and passes mypy --strict as a library")


if __name__ == "__main__":
    main()
