"""Plays requests and commands, and compares the answers with recorded ones.

A step is one of:
    {"request": "PUT stock/a/", "as": TOKEN, "body": …, "headers": …, "file": …}
    {"command": ["solve", "a.json"], "files": {NAME: TEXT}}
    {"at": TIME}      sets the clock
    {"work": true}    does what the scheduler and the workers would

In a request, `$job`, `$next` and `$etag` stand for the last of each that an answer had.
"""

import csv
import io
import os
import re
import tempfile
from contextlib import ExitStack, chdir, closing, contextmanager, redirect_stderr, redirect_stdout
from datetime import datetime
from decimal import Decimal
from pathlib import Path
from string import Template
from unittest import mock

from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import execute_from_command_line
from django.test import Client, override_settings
from django.test.client import BOUNDARY, MULTIPART_CONTENT, encode_multipart
from prometheus_client.parser import text_string_to_metric_families

from cutledger import main
from eventlog import exactjson
from optimizer import queue, running
from planning.proposals import nightly

HEADERS = ("Content-Type", "ETag", "Idempotent-Replayed", "Retry-After", "WWW-Authenticate")
WILDCARDS = {"<text>": str, "<number>": int | Decimal, "<anything>": object}


def example_token(name):
    """The stored shop's tokens have these in place of real secrets."""
    return f"cl_example_{name}"


@contextmanager
def playing():
    player = Player()
    with ExitStack() as stack:
        stack.enter_context(override_settings(TIME_ZONE="Europe/Berlin", WEBHOOK_HOSTS=["erp.example.com"]))
        stack.enter_context(mock.patch("django.utils.timezone.now", lambda: player.now))
        stack.enter_context(mock.patch.dict(os.environ, LOGNAME="admin"))
        stack.enter_context(mock.patch("django.setup"))  # each command would set the logging up anew
        stack.enter_context(closing(queue))
        yield player


class Player:
    def __init__(self):
        self.now, self.tokens, self.last = None, {}, {}

    def play(self, step):
        """The answer, if the step has one."""
        if "request" in step:
            return self._request(step)
        if "command" in step:
            return self._command(step["command"], step.get("files", {}))
        if "at" in step:
            self.now = datetime.fromisoformat(step["at"])
        else:
            nightly.tick()
            running.run_waiting()
        return None

    def differences(self, steps):
        for number, step in enumerate(steps, 1):
            name = step.get("request") or " ".join(step.get("command", ()))
            recorded, found = step.get("answer"), self.play(step)
            if name.startswith("GET events/?limit=1000"):
                recorded, found = _without_retimings(recorded), _without_retimings(found)
            yield from differences(recorded, found, f"step {number}, {name[:60]}:")

    def _request(self, step):
        method, route = Template(step["request"]).safe_substitute(self.last).split(" ")
        path = route if route.startswith("/") else f"/api/v1/{route}"
        headers = {name: Template(text).safe_substitute(self.last) for name, text in step.get("headers", {}).items()}
        if name := step.get("as"):
            headers["Authorization"] = f"Bearer {self.tokens.get(name, example_token(name))}"
        content, media = exactjson.dumps(step["body"]) if "body" in step else "", "application/json"
        if "file" in step:
            form = {**step.get("body", {}), "file": SimpleUploadedFile("list.csv", step["file"].encode())}
            content, media = encode_multipart(BOUNDARY, form), MULTIPART_CONTENT
        client = Client(raise_request_exception=False, headers={"Host": "localhost"})
        response = client.generic(method, path, content, media, headers=headers, REQUEST_URI=path)
        body, got = _body(path, response), {name: response[name] for name in HEADERS if name in response}
        self.last["etag"] = got.get("ETag", self.last.get("etag"))
        if route == "jobs/" and response.status_code == 202:
            self.last["job"] = body["id"]
        if isinstance(body, dict) and body.get("next"):
            self.last["next"] = body["next"].removeprefix("http://localhost")
        got["Content-Type"] = got.get("Content-Type", "").partition(";")[0]
        return {"status": response.status_code, "headers": got, "body": body}

    def _command(self, arguments, files):
        printed, status = io.StringIO(), 0
        with tempfile.TemporaryDirectory() as folder, chdir(folder), redirect_stderr(io.StringIO()):
            for name, text in files.items():
                Path(name).write_text(text, "utf-8")
            try:
                with redirect_stdout(printed):
                    if arguments[0] in main.WITHOUT_DJANGO:
                        status = main.main(arguments)
                    else:
                        execute_from_command_line(["cutledger", *arguments])
            except SystemExit as stop:
                status = stop.code
            answer = {"exit status": status, "wrote": sorted(set(os.listdir()) - set(files))}
        lines = printed.getvalue().splitlines()
        if "--json" in arguments:
            answer["printed"] = list(map(exactjson.loads, lines))
        elif arguments[0] == "policy":
            answer["printed"] = dict(line.split()[0].split("=") for line in lines)
        elif arguments[0] == "token":
            self.tokens[arguments[1]] = printed.getvalue().strip()
        return answer


def _without_retimings(feed):
    """How often slots move is not promised. Counting those events would hide every other behind one difference."""
    events = [event for event in feed["body"]["results"] if event["type"] != "schedule.changed"]
    return {**feed, "body": {**feed["body"], "results": events}}


def _body(path, response):
    """In a form in which additions are new keys."""
    media = response.get("Content-Type", "")
    if "json" in media and response.content:
        return exactjson.loads(response.content)
    if media.startswith("text/csv"):
        return list(csv.DictReader(io.StringIO(response.content.decode("utf-8-sig"))))
    if path == "/metrics":
        return {
            family.name: {"type": family.type}
            | {f"{one.name}{one.labels or ''}": Decimal(str(one.value)) for one in family.samples}
            for family in text_string_to_metric_families(response.content.decode())
        }
    return re.match(rb"%PDF|<\?xml|<svg|", response.content)[0].decode()


def differences(recorded, found, place):
    """Where `found` has lost or changed something. It may have more keys, but not more or fewer entries in a list."""
    if isinstance(recorded, dict) and isinstance(found, dict):
        for key, value in recorded.items():
            if key in found:
                yield from differences(value, found[key], f"{place} {key}")
            else:
                yield f"{place} {key} is gone"
    elif isinstance(recorded, list) and isinstance(found, list):
        if len(recorded) != len(found):
            yield f"{place} had {len(recorded)} entries, and now has {len(found)}"
        else:
            for index, (old, new) in enumerate(zip(recorded, found, strict=True)):
                yield from differences(old, new, f"{place}[{index}]")
    elif not _fits(recorded, found):
        yield f"{place} was {exactjson.dumps(recorded):.80}, and is now {exactjson.dumps(found):.80}"


def _fits(recorded, found):
    if isinstance(recorded, str) and recorded in WILDCARDS:
        return isinstance(found, WILDCARDS[recorded])
    return recorded == found and isinstance(recorded, bool) == isinstance(found, bool)
