"""An ERP that retries as the API's manual says, and keeps a journal of what it was told."""

import itertools
import json
import threading
import time
import uuid
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass
from http.client import HTTPConnection, HTTPException
from typing import Any

API = "/api/v1/"
PATIENCE_SECONDS = 120
RETRY_SECONDS = 0.1


@dataclass(frozen=True)
class ServerAnswer:
    """`status` is None if a request that may not be repeated got no answer."""

    request_id: str
    status: int | None
    body: Any
    tries: int

    @property
    def acknowledged(self) -> bool:
        return self.status is not None and self.status < 300


@dataclass(frozen=True)
class Write:
    """If it was acknowledged, the log must hold so many `events` of this type for it."""

    route: str
    answer: ServerAnswer
    event_type: str
    events: int


class BalancingClient:
    """Takes turns among the web servers, as a load balancer would. Any number of threads may share it."""

    def __init__(self, ports: Sequence[int], token: str) -> None:
        self._ports, self._token = itertools.cycle(ports), token
        self._lock = threading.Lock()
        self.journal: list[Write] = []
        self.seen: Counter[str] = Counter()

    def write(self, method: str, route: str, body: Any, event_type: str, *, retry: bool = True) -> ServerAnswer:
        answer = self.call(method, route, body, retry=retry)
        events = len(answer.body.get("results", [answer.body])) if answer.acknowledged else 1
        self.journal.append(Write(route, answer, event_type, events))
        return answer

    def read(self, route: str) -> Any:
        answer = self.call("GET", route)
        if not answer.acknowledged:
            raise RuntimeError(f"GET {route} gave {answer.status}: {answer.body}")
        return answer.body

    def rows(self, route: str) -> Iterator[Any]:
        while route:
            page = self.read(route)
            yield from page["results"]
            route = (page["next"] or "").partition(API)[2]

    def call(self, method: str, route: str, body: Any = None, *, retry: bool = True) -> ServerAnswer:
        request_id, deadline = uuid.uuid4().hex, time.monotonic() + PATIENCE_SECONDS
        headers = {"Authorization": f"Bearer {self._token}", "X-Request-ID": request_id}
        headers |= {"Content-Type": "application/json"} | ({"Idempotency-Key": request_id} if retry else {})
        for tries in itertools.count(1):
            status, reply = self._send(method, route, body, headers)
            if status is not None and status < 500:
                return ServerAnswer(request_id, status, json.loads(reply), tries)
            if not retry or time.monotonic() > deadline:
                break
            time.sleep(RETRY_SECONDS)
        if retry:
            raise TimeoutError(f"{method} {route} got no answer in {PATIENCE_SECONDS} s")
        return ServerAnswer(request_id, None, None, tries)

    def _send(self, method: str, route: str, body: Any, headers: dict[str, str]) -> tuple[int | None, bytes]:
        status, reply, outcome = None, b"", "no answer"
        try:
            with closing(HTTPConnection("127.0.0.1", next(self._ports), timeout=PATIENCE_SECONDS)) as server:
                server.request(method, API + route, None if body is None else json.dumps(body), headers)
                response = server.getresponse()
                reply, status = response.read(), response.status
                outcome = "replayed" if response.getheader("Idempotent-Replayed") else str(status)
        except (OSError, HTTPException):
            pass
        with self._lock:
            self.seen[outcome] += 1
        return status, reply
