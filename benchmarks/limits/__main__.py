"""Sends a real web process and worker the largest request that each limit allows, and one that is a step larger.

The first must succeed, and the second must be refused with a reason and change nothing. Both must keep to the caps.
"""

import argparse
import json
import subprocess
import threading
import time
import uuid
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass, replace
from http.client import HTTPConnection, HTTPException
from typing import Any

import psutil

from benchmarks.limits.edges import DUE, EDGES, SHOP, Call, Edge
from benchmarks.rig.client import API, BalancingClient
from benchmarks.rig.site import free_port, throwaway_site, wait_for
from cutledger.embedded import EmbeddedPostgres
from optimizer.core import prepare

CAP_SECONDS = 180
CAP_MEGABYTES = 3000
REFUSALS = (400, 409, 413)
UNFINISHED = ("queued", "running", "solving")
LOG_CHARACTERS = 1500
BOUNDARY = "a-line-that-no-file-holds"


@dataclass
class Trial:
    status: int | None = None
    reply: Any = None
    seconds: float = 0
    megabytes: int = 0


class Server:
    def __init__(self, port: int, token: str, processes: list[subprocess.Popen[bytes]]) -> None:
        self._port, self._token = port, token
        self._processes = [psutil.Process(process.pid) for process in processes]
        self.client = BalancingClient([port], token)

    def ready_for(self, call: Call) -> Call:
        if call.plan_of is None:
            return call
        key = uuid.uuid4().hex
        self.client.call("PUT", f"orders/{key}/", {"due": DUE, "lines": call.plan_of})
        (plan,) = self.client.call("POST", "plans/", {"orders": [key], "time_limit": 1}).body["results"]
        wait_for("the plan", lambda: self._ended(f"plans/{plan['id']}/"))
        return replace(call, route=call.route.format(plan=plan["id"]))

    def try_out(self, call: Call) -> Trial:
        """A job or a revision counts until its search has ended, and its reply is its record by then."""
        headers, body = _encoded(call)
        headers |= {"Authorization": f"Bearer {self._token}", **call.headers}
        with self._measured() as trial, suppress(OSError, HTTPException):
            with closing(HTTPConnection("127.0.0.1", self._port, timeout=CAP_SECONDS)) as connection:
                connection.request(call.method, API + call.route, body, headers)
                response = connection.getresponse()
                trial.status, trial.reply = response.status, response.read()
            if trial.status == 202:
                trial.reply = json.loads(trial.reply)
                route = f"{call.route.partition('/')[0]}/{trial.reply['id']}/"
                trial.reply = wait_for("the search", lambda: self._ended(route), pause=0.5)
        return trial

    def _ended(self, route: str) -> Any:
        record = self.client.read(route)
        return None if record["status"] in UNFINISHED else record

    @contextmanager
    def _measured(self) -> Iterator[Trial]:
        trial, ended = Trial(), threading.Event()

        def watch() -> None:
            while True:
                trial.megabytes = max(trial.megabytes, *map(_megabytes, self._processes))
                if ended.wait(0.1):
                    return

        watcher, began = threading.Thread(target=watch), time.monotonic()
        watcher.start()
        try:
            yield trial
        finally:
            trial.seconds = time.monotonic() - began
            ended.set()
            watcher.join()


def _megabytes(process: psutil.Process) -> int:
    with suppress(psutil.Error):
        return sum(member.memory_info().rss for member in (process, *process.children(recursive=True))) // 2**20
    return 0


def _encoded(call: Call) -> tuple[dict[str, str], bytes]:
    body = call.body if isinstance(call.body, bytes) else json.dumps(call.body, ensure_ascii=False).encode()
    if not call.file_name:
        return {"Content-Type": "application/json"}, body
    opening = f'--{BOUNDARY}\r\nContent-Disposition: form-data; name="file"; filename="{call.file_name}"\r\n\r\n'
    form = opening.encode() + body + f"\r\n--{BOUNDARY}--\r\n".encode()
    return {"Content-Type": f"multipart/form-data; boundary={BOUNDARY}"}, form


def _faults(past: Trial, at_edge: Trial) -> Iterator[str]:
    if past.status not in REFUSALS:
        yield f"past the limit it answered {past.status}"
    if at_edge.status not in (200, 201, 202):
        yield f"at the limit it answered {at_edge.status}: {str(at_edge.reply)[:300]}"
    elif at_edge.status == 202 and at_edge.reply["status"] in UNFINISHED:
        yield "the job did not end"
    elif at_edge.status == 202 and not (at_edge.reply.get("solution") or {}).get("patterns"):
        yield f"the job found no plan: {at_edge.reply.get('error') or at_edge.reply['solution'].get('reason')}"
    for trial in (past, at_edge):
        if trial.seconds > CAP_SECONDS or trial.megabytes > CAP_MEGABYTES:
            yield f"it took {trial.seconds:.0f} s and {trial.megabytes} MB"


def _try_edge(server: Server, edge: Edge) -> list[str]:
    too_large = server.ready_for(edge.call(edge.most + edge.step))
    log_end = server.client.read("events/?limit=1&after=0")["end"]
    past = server.try_out(too_large)
    changed = server.client.read("events/?limit=1&after=0")["end"] != log_end
    at_edge = server.try_out(server.ready_for(edge.call(edge.most)))
    print(
        f"| {edge.name} | {edge.most:,} | {at_edge.seconds:.1f} s | {max(at_edge.megabytes, past.megabytes):,} MB "
        f"| {past.status} in {past.seconds:.1f} s |",
        flush=True,
    )
    faults = [*_faults(past, at_edge), *(["the request past the limit wrote events"] if changed else [])]
    return [f"{edge.name}: {fault}" for fault in faults]


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.limits", description=__doc__)
    parser.add_argument("--matching", nargs="+", default=[""], help="only the limits whose name holds one of these")
    options = parser.parse_args()
    for kind in ("bars", "sheets"):
        prepare(kind)
    port, faults = free_port(), []
    with throwaway_site() as site, EmbeddedPostgres(site.folder).in_use():
        server = Server(port, site.token(), [site.start("web", "--port", str(port)), site.start("worker")])
        server.client.call("POST", "bulk/", SHOP)
        print("| Limit | Size | Time | Memory | Past it |\n|---|---:|---:|---:|---|")
        for edge in EDGES:
            if any(words in edge.name for words in options.matching):
                faults += _try_edge(server, edge)
        faults += [line[-LOG_CHARACTERS:] for line in site.log.read_text().splitlines() if "Traceback" in line]
    print("\n".join(faults) or f"No faults. The caps are {CAP_SECONDS} s and {CAP_MEGABYTES} MB.")
    return int(bool(faults))


if __name__ == "__main__":
    raise SystemExit(main())
