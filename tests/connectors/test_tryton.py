"""The connector as a factory runs it, between a real Tryton and a real Cutledger."""

import os
import random
import re
import sqlite3
import subprocess
from collections import Counter
from contextlib import closing
from datetime import timedelta
from pathlib import Path

import pytest
from django.utils import timezone

from api.models import Token
from benchmarks.rig.site import MANAGE
from cutledger.cli import connect
from cutledger.client import Client, NoAnswerError
from cutledger.connectors.tryton.rpc import Tryton, TrytonRefusedError
from eventlog.models import Event
from optimizer import running
from tests.connectors import tryton_server
from tests.connectors.tryton_clerk import PASSWORD, USER, Clerk
from tests.support.processes import serving, wait_for
from tests.support.relay import relay

EXAMPLE = Path(__file__).parents[2] / "examples/tryton.toml"
TUBE, FLAT = "TUBE-40", "FLAT-30"
ALWAYS = [{"days": ["mon", "tue", "wed", "thu", "fri", "sat", "sun"], "start": "08:00", "end": "16:00"}]


class Factory:
    def __init__(self, clerk, server, folder):
        self.clerk, self.folder, self.url = clerk, folder, server.url
        self.planner = Client(server.url, Token.issue("planner", "planner"))
        self.env = os.environ | {"CUTLEDGER_TOKEN": Token.issue("tryton", "erp"), "TRYTON_PASSWORD": PASSWORD}
        self.point_at(server.url, clerk.url)
        self.today = timezone.localdate()

    def point_at(self, cutledger, tryton):
        text = EXAMPLE.read_text().replace("http://127.0.0.1:8000", cutledger).replace("http://127.0.0.1:8001", tryton)
        (self.folder / "tryton.toml").write_text(text)

    def start(self, *flags, **variables):
        output = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        command = [*MANAGE, "connect", "tryton", *flags]
        return subprocess.Popen(command, cwd=self.folder, env=self.env | variables, **output)

    def connect(self, *flags, status=0, **variables):
        connector = self.start(*flags, **variables)
        done, left_out = connector.communicate(timeout=200)
        assert connector.returncode == status, done + left_out
        assert PASSWORD not in done + left_out
        return done.splitlines(), left_out.splitlines()

    def edit(self, old, new):
        file = self.folder / "tryton.toml"
        file.write_text(file.read_text().replace(old, new))

    def day(self, days):
        return self.today + timedelta(days)

    def plan_and_approve(self):
        """The saw opens the day after tomorrow."""
        saw = {"materials": ["tube-40", "flat-30"], "unit": "mm", "kerf": 3, "cycle_minutes": 5, "shifts": ALWAYS}
        self.planner.request("PUT", "machines/saw/", {**saw, "closed": [self.day(0), self.day(1)]})
        plans = self.planner.request("POST", "plans/", {"time_limit": 1})["results"]
        running.run_waiting()
        for plan in plans:
            self.planner.request("POST", f"plans/{plan['id']}/approve/")
        return [setup["id"] for setup in self.planner.rows("setups/", dict, status="scheduled")]

    def shelf(self, sku):
        return {lot.lot: lot.quantity for lot in self.planner.lots(sku)}

    def order_of(self, production):
        return self.planner.order(f"MO-{self.clerk.production(production)['number']}")


@pytest.fixture(scope="module")
def erp(tmp_path_factory):
    """Gives the clerk of a Tryton that has only its products, and the file of its database."""
    folder = tmp_path_factory.mktemp("tryton")
    try:
        tryton_server.install()
    except subprocess.CalledProcessError as error:
        give_up = pytest.fail if os.environ.get("CI") else pytest.skip
        give_up(f"{tryton_server.HOW_TO_INSTALL}\n{error.stderr[-500:]}")
    with tryton_server.serving_tryton(folder, wait_for) as port:
        clerk = Clerk(port)
        clerk.product(TUBE)
        clerk.product(FLAT, "Meter")
        clerk.product("HINGE")
        for made in ("GATE", "SHELF", "KIT-1"):
            clerk.product(made, producible=True)
        yield clerk, folder / f"{tryton_server.DATABASE}.sqlite"


@pytest.fixture
def clerk(erp):
    """Tryton is slow to start, so the tests share one, and each puts its database back."""
    clerk, file = erp
    with closing(sqlite3.connect(file)) as database, closing(sqlite3.connect(":memory:")) as before:
        database.backup(before)
        yield clerk
        before.backup(database)
    clerk.lots.clear()


@pytest.fixture
def factory(clerk, database_env, tmp_path):
    with serving("web", env=database_env, stdout=subprocess.DEVNULL) as server:
        yield Factory(clerk, server, tmp_path)


@pytest.fixture
def one_round(factory, monkeypatch, capsys):
    """The command, run in this process. Gives the lines of its output and of its errors."""
    for name in ("CUTLEDGER_TOKEN", "TRYTON_PASSWORD"):
        monkeypatch.setenv(name, factory.env[name])

    def run(status=0):
        returned = connect.main(["tryton", str(factory.folder / "tryton.toml")])
        done, left_out = capsys.readouterr()
        assert returned == status, done + left_out
        return done.splitlines(), left_out.splitlines()

    return run


def test_a_production_goes_from_waiting_to_finished(factory, clerk):
    clerk.deliver(TUBE, 3, 60, "heat A")
    clerk.deliver(FLAT, 30, "2.5")
    gates = clerk.produce("GATE", 2, factory.day(9), {TUBE: 5, "HINGE": 4})
    unwanted = clerk.produce("GATE", 7, factory.day(20))
    unmapped = clerk.produce("SHELF", 1, factory.day(9))
    clerk.produce("KIT-1", 1, factory.day(9))  # the file ignores it

    would, _ = factory.connect("--dry-run", status=1)
    assert not Event.objects.exists() and not (factory.folder / "tryton.toml.state").exists()
    done, left_out = factory.connect(status=1)
    assert done == would
    assert left_out == ["left out: Production 3: the file gives no parts for [SHELF] Shelf. List it, or ignore it"]
    assert factory.order_of(gates).due == factory.day(9)

    clerk.step(unmapped, "cancel")
    clerk.step(unwanted, "cancel")
    clerk.change(gates, quantity=4, planned_date=factory.day(8), planned_start_date=factory.day(8))
    clerk.deliver(TUBE, 10, 90, "heat B")
    clerk.lose(TUBE, 1, "heat B")
    factory.connect()
    assert factory.order_of(unwanted).status == "cancelled"
    assert (factory.order_of(gates).due, factory.order_of(gates).lines[0]["quantity"]) == (factory.day(8), 4)
    lots = [(lot.lot, lot.quantity, lot.value) for lot in factory.planner.lots(TUBE)]
    assert lots == [("heat A", 3, 180), ("heat B", 9, 810)]
    assert [(lot.quantity, lot.value) for lot in factory.planner.lots(FLAT)] == [(5, 75)]

    setups = factory.plan_and_approve()
    factory.connect()
    planned = clerk.production(gates)
    assert (planned["state"], planned["planned_date"]) == ("waiting", factory.day(8))
    assert planned["planned_start_date"] == planned["outputs."][0]["planned_date"] == factory.day(2)

    # Nothing echoes back.
    position = factory.planner.last_position()
    assert factory.connect() == ([], [])
    assert factory.planner.last_position() == position

    # Twelve posts take four tubes, and eight braces two flats.
    for setup in setups:
        factory.planner.request("POST", f"setups/{setup}/complete/")
    _, left_out = factory.connect(status=1)
    assert left_out == [
        "left out: Production 1: its parts are cut, but Tryton has too little [HINGE] Hinge to finish it"
    ]
    clerk.deliver("HINGE", 4, 1)
    factory.connect()
    assert clerk.production(gates)["state"] == "done"
    assert clerk.stock(TUBE) == factory.shelf(TUBE) == {"heat B": 8}
    assert (clerk.stock(FLAT), sum(factory.shelf(FLAT).values())) == ({"": 18}, 3)
    assert factory.connect() == ([], [])

    # A production that comes back gets a new order, a cancelled delivery leaves, and half a piece is named.
    clerk.step(unwanted, "draft", "wait")
    mistake = clerk.deliver(TUBE, 2, 90, "heat C")
    half = clerk.deliver(FLAT, 3, "2.5")
    _, left_out = factory.connect(status=1)
    assert left_out[0].startswith(f"left out: Move {half} of {FLAT}: 3 is not a whole number of pieces of 6")
    assert factory.planner.order("MO-2 (2)").status == "open"
    assert factory.shelf(TUBE) == {"heat B": 8, "heat C": 2}
    clerk.step(mistake, "cancel", model="stock.move")
    clerk.step(half, "cancel", model="stock.move")
    factory.connect()
    assert clerk.stock(TUBE) == factory.shelf(TUBE) == {"heat B": 8}

    # It follows, and a second connector is kept out meanwhile.
    with factory.start("--follow", "--every", "0.2") as follower:
        try:
            factory.planner.request("POST", f"stock/{TUBE}/scrap/", {"quantity": 1, "reason": "bent"})
            assert follower.stdout.readline() == f"Tryton: {TUBE}: take 1 of lot heat B\n"
            assert "Another connector is using" in factory.connect(status=2)[1][0]
        finally:
            follower.terminate()
    assert clerk.stock(TUBE) == {"heat B": 7}
    _, errors = factory.connect(status=2, TRYTON_PASSWORD="mistyped")
    assert errors == [f"error: Cannot sign in to Tryton as {USER}: the user or the password is wrong"]


def test_corrections_in_tryton_neither_make_nor_lose_stock(factory, clerk, one_round, monkeypatch):
    factory.edit(", per_piece = 6", "")
    clerk.deliver(TUBE, 3, 60, "heat A")
    clerk.deliver(FLAT, 30, 2)
    one_round()

    # The forgotten per_piece is added.
    factory.point_at(factory.url, clerk.url)
    mistake, without_lot = clerk.deliver(TUBE, 2, 70), clerk.deliver(TUBE, 1, 70)
    deleted = clerk.deliver(TUBE, 4, 80, "heat C")
    clerk.deliver(TUBE, 10, 90, "heat B")
    one_round()
    assert (clerk.stock(FLAT), sum(factory.shelf(FLAT).values())) == ({"": 30}, 5)

    # What came without a lot leaves without one, and a move that is deleted leaves too.
    clerk.step(mistake, "cancel", model="stock.move")
    clerk.step(deleted, "cancel", "delete", model="stock.move")
    clerk.lose(TUBE, 1)
    assert factory.shelf(TUBE)[f"Tryton move {without_lot}"] == 1
    withdraw = Client.withdraw

    def losing_the_reply(*arguments, **options):
        withdraw(*arguments, **options)
        raise NoAnswerError("lost")

    with monkeypatch.context() as patch:
        patch.setattr(Client, "withdraw", losing_the_reply)
        one_round(status=1)
    done, _ = one_round()
    assert [line.split()[:2] for line in done] == [["Cutledger:", "withdraw"]] * 3
    assert clerk.stock(TUBE) == factory.shelf(TUBE) == {"heat A": 3, "heat B": 10}

    # Both sides take the same lot between two rounds.
    factory.planner.request("POST", f"stock/{TUBE}/scrap/", {"quantity": 3})
    clerk.lose(TUBE, 2, "heat A")
    one_round()
    assert clerk.stock(TUBE) == factory.shelf(TUBE) == {"heat B": 8}

    # A production whose order was refused is made without Cutledger, so its inputs are gone.
    factory.edit("[products.GATE]", "[products.SHELF]\nparts = []\n[products.GATE]")
    by_hand = clerk.produce("SHELF", 1, factory.day(9), {TUBE: 2})
    assert "Production 2: Cutledger refused" in one_round(status=1)[1][-1]
    clerk.step(by_hand, "assign_try", "run", "do")
    one_round(status=1)
    assert clerk.stock(TUBE) == factory.shelf(TUBE) == {"heat B": 6}


def test_a_production_that_changes_under_the_connector_is_left_right(factory, clerk, one_round, monkeypatch):
    clerk.deliver(TUBE, 10, 60)
    clerk.deliver(FLAT, 60, 2)
    gates, unwanted = (clerk.produce("GATE", 1, factory.day(9)) for _ in range(2))
    one_round()
    setups = factory.plan_and_approve()
    order_dates, call = Client.order_dates, Tryton.call

    def cancelling_meanwhile(self):
        clerk.step(unwanted, "cancel")
        return order_dates(self)

    def refusing_dates(self, model, method, *arguments):
        if (model, method) == ("production", "write"):
            raise TrytonRefusedError("not today")
        return call(self, model, method, *arguments)

    with monkeypatch.context() as patch:
        patch.setattr(Client, "order_dates", cancelling_meanwhile)
        patch.setattr(Tryton, "call", refusing_dates)
        assert one_round(status=1)[1] == ["left out: Production 1: Tryton refused: not today"]
    assert [clerk.production(one)["state"] for one in (gates, unwanted)] == ["waiting", "cancelled"]

    # Its quantity rises, but without a date the change cannot reach its order.
    for setup in setups:
        factory.planner.request("POST", f"setups/{setup}/complete/")
    clerk.change(gates, quantity=5, planned_date=None)
    assert "is for 5 of [GATE] Gate, but its order MO-1 was for 1" in one_round(status=1)[1][-1]
    assert clerk.production(gates)["state"] == "waiting"


def test_both_ledgers_end_alike_though_it_is_killed_and_replies_are_lost(factory, clerk):
    chance, faults, started = random.Random(3), Counter(), []
    write = re.compile(
        rb'^(PUT|POST) /api/|"method": "model\.[a-z.]+\.(create|write|delete|draft|wait|assign_\w+|run|do)"'
    )

    def tamper(request, reply):
        """The server has done the work by now."""
        roll, writes = chance.random(), bool(write.search(request))
        if roll < (0.25 if writes else 0.005):
            faults["kills"] += 1
            started[-1].kill()
            return b""
        if roll < (0.5 if writes else 0.05):
            faults["lost"] += 1
            return chance.choice([b"", reply[:-5]])
        return reply

    def connect_until_in_step():
        for _ in range(100):
            started.append(factory.start())
            _, left_out = started[-1].communicate(timeout=200)
            assert left_out == ""
            if started[-1].returncode == 0:
                return
        pytest.fail("the connector never got through")

    with relay(factory.url, tamper) as cutledger, relay(clerk.url, tamper) as tryton:
        factory.point_at(cutledger, tryton)
        clerk.deliver(TUBE, 4, 60, "heat A")
        clerk.deliver(FLAT, 60, 2)
        productions = [clerk.produce("GATE", 2, factory.day(days), {TUBE: 3}) for days in (7, 14)]
        connect_until_in_step()
        clerk.deliver(TUBE, 10, 90, "heat B")
        clerk.lose(TUBE, 1, "heat A")
        connect_until_in_step()
        setups = factory.plan_and_approve()
        factory.planner.request("POST", f"setups/{setups[0]}/complete/", {"count": 1})
        connect_until_in_step()
        factory.planner.request("POST", f"setups/{setups[0]}/undo/")
        for setup in setups:
            factory.planner.request("POST", f"setups/{setup}/complete/")
        connect_until_in_step()

    assert faults["kills"] >= 5 and faults["lost"] >= 5
    assert clerk.stock(TUBE) == factory.shelf(TUBE) == {"heat B": 9}
    assert (clerk.stock(FLAT), sum(factory.shelf(FLAT).values())) == ({"": 48}, 8)
    assert clerk.stock("GATE") == {"": 4}
    assert [clerk.production(production)["state"] for production in productions] == ["done", "done"]
    assert clerk.erp.ask("production", "search", [["state", "!=", "done"]], 0, None, None) == []
    counts = Counter(Event.objects.values_list("type", flat=True))
    assert [counts[name] for name in ("stock.received", "order.placed", "order.changed")] == [3, 2, 0]
