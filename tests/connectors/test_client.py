"""The client's example from the manual, and what the command says before it reaches any server."""

import re
from decimal import Decimal
from pathlib import Path

import pytest

from api.models import Token
from cutledger.cli import connect
from cutledger.client import Client, NoAnswerError, RefusedError
from tests.support.processes import serving
from tests.support.rest import receiver

ROOT = Path(__file__).parents[2]


def test_the_example_of_the_manual_works_twice_and_books_once(database_env, capsys):
    (example,) = re.findall(r"```python\n(.*?)```", (ROOT / "docs/client.md").read_text("utf-8"), re.DOTALL)
    with serving("web", env=database_env) as server:
        names = {"token": Token.issue("erp", "erp")}
        for _ in range(2):
            exec(example.replace("http://127.0.0.1:8000", server.url), names)
        cutledger = names["cutledger"]
        assert capsys.readouterr().out == "1 material.saved\n2 stock.saved\n3 stock.received\n4 order.placed\n"
        assert [(lot.lot, lot.quantity, lot.value) for lot in cutledger.lots("steel-6000")] == [("heat 4471", 20, 1168)]
        assert cutledger.stock_item("steel-6000").cost == Decimal("58.4")
        assert [event["position"] for event in cutledger.rows("events/", dict, limit=1)] == [1, 2, 3, 4]
        assert cutledger.order("SO/1002") is None
        with pytest.raises(RefusedError) as refusal:
            cutledger.withdraw("steel-6000", 21)
    assert (refusal.value.status, refusal.value.code) == (409, "not_enough_stock")


def test_a_server_error_is_tried_again_under_one_key_and_a_redirect_is_not_followed():
    statuses = iter([503, None, 500, 302])
    with receiver(lambda request: next(statuses)) as server:
        client = Client(server.url, "token", attempts=3)
        with pytest.raises(NoAnswerError, match="answered 500"):
            client.request("POST", "replans/")
        assert len({headers["Idempotency-Key"] for headers, _ in server.got}) == 1
        with pytest.raises(RefusedError, match="answered 302"):
            client.request("GET", "orders/")
    assert len(server.got) == 4


def test_another_server_at_the_address_is_named_as_such():
    with receiver(lambda request: 200) as server, pytest.raises(RefusedError, match="not as Cutledger does"):
        Client(server.url, "token").last_position()


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("", "", "Set CUTLEDGER_TOKEN, or CUTLEDGER_TOKEN_FILE"),
        ('user = "cutledger"', 'user = "a"\npassword = "hush"', "unknown field `password` - at `tryton`"),
        ("http://127.0.0.1:8001", "http://a:hush@127.0.0.1:8001", "tryton.url must not hold a user or a password"),
        ("per_piece = 6", "per_piece = 0", "stock.FLAT-30.per_piece must be a number above 0"),
        ("per_piece = 6", "cost = 6", "since Tryton owns the price"),
        ("[products.GATE]", "[products.TUBE-40]", "TUBE-40 is under both stock and products"),
        ("[stock]", "[stock", "at line 17"),
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_mistake_in_the_file_is_named(tmp_path, capsys, monkeypatch, old, new, message, encoding):
    monkeypatch.delenv("CUTLEDGER_TOKEN", raising=False)
    monkeypatch.delenv("CUTLEDGER_TOKEN_FILE", raising=False)
    file = tmp_path / "tryton.toml"
    file.write_text((ROOT / "examples/tryton.toml").read_text().replace(old, new), encoding)
    assert connect.main(["tryton", str(file)]) == 2
    said = capsys.readouterr().err
    assert message in said and "hush" not in said
