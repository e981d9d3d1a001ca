"""The example client and the walk-through, against the whole product."""

import os
import random
import re
import shutil
import subprocess
import sys
from collections import Counter
from pathlib import Path

import pytest

from api.models import Token
from eventlog.models import Event
from inventory.models import StockItem
from planning.models import Order
from tests.support.processes import serving, wait_for
from tests.support.relay import relay
from tests.support.rest import receiver

ROOT = Path(__file__).parents[2]


@pytest.fixture
def server(database_env):
    with serving(env={**database_env, "CUTLEDGER_WEBHOOK_HOSTS": "127.0.0.1"}, stdout=subprocess.DEVNULL) as process:
        yield process


def test_the_example_client_ends_with_the_right_stock_though_replies_are_lost(server):
    chance, lost = random.Random(7), []

    def lose_some(request, reply):
        """The first reply to each write, and a third of the others, wholly or in part."""
        if (request not in lost and not request.startswith(b"GET")) or chance.random() < 1 / 3:
            lost.append(request)
            return chance.choice([b"", reply[:-5]])
        return reply

    env = os.environ | {"CUTLEDGER_TOKEN": Token.issue("example", "planner")}
    with relay(server.url, lose_some) as url:
        client = [sys.executable, ROOT / "examples/erp_client.py", "--url", url]
        run = subprocess.run(client, env=env, capture_output=True, text=True, timeout=300)
    assert run.returncode == 0, run.stderr
    assert len(lost) >= 10

    # Twelve posts fill four bars, and eight rails leave 800 mm of two more.
    assert set(StockItem.objects.values_list("length", "on_hand", "committed")) == {(6000, 14, 0), (800, 2, 0)}
    assert list(Order.objects.values_list("status", flat=True)) == ["done", "done"]
    counts = Counter(Event.objects.values_list("type", flat=True))
    once = {"stock.received": 2, "order.placed": 2, "plan.requested": 1, "plan.approved": 1, "run.reported": 2}
    assert {name: counts[name] for name in once} == once
    wanted = Event.objects.filter(type__regex=r"^(stock\.|plan\.completed)").order_by("position")
    assert re.findall(r"webhook: (.*)", run.stdout) == [str(event) for event in wanted]
    assert "feed: plan.proposed" in run.stdout


@pytest.mark.skipif(
    not os.environ.get("CI") and not all(map(shutil.which, ("bash", "curl", "jq"))),
    reason="docs/erp.md uses bash, curl and jq",
)
def test_the_commands_of_the_walk_through_print_what_it_shows(server, database_env, tmp_path):
    blocks = re.findall(r"```(sh|text)\n(.*?)```", (ROOT / "docs/erp.md").read_text("utf-8"), re.DOTALL)
    start, *commands = (text for kind, text in blocks if kind == "sh")
    assert start == "CUTLEDGER_WEBHOOK_HOSTS=127.0.0.1 ./run up\n"  # which the fixture has done
    with receiver() as hook:
        script = "".join(commands).replace("./run ", f'"{sys.executable}" "{ROOT}/manage.py" ')
        script = script.replace("http://127.0.0.1:8000", server.url).replace("http://127.0.0.1:9000/", hook.url)
        shell = ["bash", "-euo", "pipefail", "-c", script]
        run = subprocess.run(
            shell, cwd=tmp_path, env=os.environ | database_env, capture_output=True, text=True, timeout=300
        )
        assert (run.stderr, run.returncode) == ("", 0)
        assert run.stdout == "".join(text for kind, text in blocks if kind == "text")
        wait_for(lambda: any(b'"plan.completed"' in body for _, body in hook.got))
    assert (tmp_path / "cut-sheet.pdf").read_bytes().startswith(b"%PDF")
