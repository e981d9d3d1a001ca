"""A real web process on a ledger, and the clients that call it."""

import json
import tempfile
import time
import uuid
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing, contextmanager, suppress
from dataclasses import dataclass
from http.client import HTTPConnection
from pathlib import Path
from typing import Any, NamedTuple
from urllib.request import urlopen

from benchmarks.rig.site import PATIENCE_SECONDS, Site, free_port, wait_for


class LoadRequest(NamedTuple):
    method: str
    route: str
    body: bytes = b""
    content_type: str = "application/json"

    @classmethod
    def json(cls, method: str, route: str, body: Any = None) -> "LoadRequest":
        return cls(method, route, json.dumps(body or {}).encode())

    @classmethod
    def upload(cls, route: str, lines: Sequence[str]) -> "LoadRequest":
        head = '--edge\r\nContent-Disposition: form-data; name="file"; filename="list.csv"\r\n\r\n'
        form = head + "\n".join(lines) + "\r\n--edge--\r\n"
        return cls("POST", route, form.encode(), "multipart/form-data; boundary=edge")


@dataclass(frozen=True)
class WebClient:
    port: int
    token: str

    def send(self, requests: Sequence[LoadRequest], clients: int) -> list[float]:
        """The seconds that each took. Every client sends its next as soon as it has an answer. None may be refused."""
        waiting = iter(requests)

        def client(_: int) -> list[float]:
            with closing(HTTPConnection("127.0.0.1", self.port, timeout=PATIENCE_SECONDS)) as server:
                return [self._call(server, request) for request in waiting]

        with ThreadPoolExecutor(clients) as pool:
            return [seconds for times in pool.map(client, range(clients)) for seconds in times]

    def _call(self, server: HTTPConnection, request: LoadRequest) -> float:
        headers = {"Authorization": f"Bearer {self.token}"}
        if request.method != "GET":
            headers |= {"Content-Type": request.content_type, "Idempotency-Key": uuid.uuid4().hex}
        began = time.perf_counter()
        server.request(request.method, f"/api/v1/{request.route}", request.body or None, headers)
        response = server.getresponse()
        content = response.read()
        if response.status >= 300:
            raise RuntimeError(f"{request.method} {request.route} gave {response.status}: {content[:500]!r}")
        return time.perf_counter() - began


@contextmanager
def site_on(database_url: str) -> Iterator[Site]:
    with ExitStack() as stack:
        site = Site(Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="cutledger-load-"))), stack)
        site.variables["DATABASE_URL"] = database_url
        yield site


def start_web(site: Site, token: str) -> WebClient:
    """With the default settings, so it logs every request."""
    port = free_port()
    site.start("web", "--port", str(port))

    def answers() -> bool:
        with suppress(OSError), urlopen(f"http://127.0.0.1:{port}/healthz", timeout=5):
            return True
        return False

    wait_for("the web process", answers)
    return WebClient(port, token)
