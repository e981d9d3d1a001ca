"""Writes a session down as it is played, leaving open whatever may differ from one run or version to the next."""

import re
from decimal import Decimal

from eventlog import exactjson

MONTH = "2030-01"  # of the sample shop. Other times come from the database's own clock
UUID = r"[0-9a-f]{8}(-?[0-9a-f]{4}){3}-?[0-9a-f]{12}"
# Sentences for people, and whatever else is worked out for each answer.
MADE_ON_READING = {"detail", "message", "stale", "title", "next", "secret", "progress", "conventions"}
# Also open where the shop is worked anew: the solver's own choices, and places in a log that may gain event types.
MADE_ON_WRITING = {"reason", "error", "note", "cause", "fingerprint", "position", "stream_version", "schema_version"}
MADE_ON_WRITING |= {"ETag", "seconds", "bound", "cuts", "leftovers"}


class Script:
    """With `stored`, the answers only read what is stored, so nearly all of each must stay exactly."""

    def __init__(self, player, stored=False):
        self.player, self.stored, self.steps = player, stored, []
        self.open = MADE_ON_READING if stored else MADE_ON_READING | MADE_ON_WRITING
        self.sent = set()

    def at(self, day_and_time):
        self._do({"at": f"{MONTH}-{day_and_time}:00+00:00"})

    def work(self):
        self._do({"work": True})

    def request(self, request, body=None, expect=200, *, token="planner", file=None, **headers):
        """`expect` is a status or an error code, and makes sure that the step shows what it is meant to."""
        headers = {name.replace("_", "-").title(): value for name, value in headers.items()}
        step = {"request": request, "as": token, "body": body, "headers": headers or None, "file": file}
        answer = self._do({key: value for key, value in step.items() if value is not None})
        code = answer["body"]["code"] if answer["status"] >= 400 else None
        assert expect in (answer["status"], code), (request, answer)
        return answer["body"]

    def command(self, line, expect=0, **files):
        """A file is named like `list_csv`."""
        files = {name.replace("_", "."): text for name, text in files.items()}
        answer = self._do({"command": line.split(), **({"files": files} if files else {})})
        assert answer["exit status"] == expect, (line, answer)
        return answer.get("printed")

    def _do(self, step):
        step = exactjson.plain(step)
        self.sent |= set(re.findall(r'"([^"]*)"', exactjson.dumps(step)))
        answer = self.player.play(step)
        readings = re.search(" /(metrics|healthz)", step.get("request", ""))
        if answer is not None:
            step["answer"] = {
                key: self._masked(value, key, readings and key == "body") for key, value in answer.items()
            }
        self.steps.append(step)
        return answer

    def _masked(self, value, key, any_number):
        is_open = key in self.open
        if isinstance(value, dict):
            return {name: self._masked(item, name, any_number or is_open) for name, item in value.items()}
        if isinstance(value, list):
            return "<anything>" if is_open else [self._masked(item, key, any_number) for item in value]
        if isinstance(value, int | Decimal) and not isinstance(value, bool):
            return "<number>" if is_open or any_number else value
        if isinstance(value, str) and value and value not in self.sent:
            by_chance = re.search(rf"{UUID}|^(?!{MONTH})\d{{4}}-\d\d-\d\dT|^(optimal|feasible)$", value)
            return "<text>" if is_open or (by_chance and not self.stored) else value
        return value
