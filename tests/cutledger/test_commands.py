import subprocess
import sys

import pytest
from django.core.exceptions import ImproperlyConfigured
from django.core.management import CommandError, call_command

from cutledger import environment
from inventory.models import StockItem
from planning.models import Policy
from tests.support.processes import cutledger


def test_solve_loads_no_django():
    code = "import atexit, sys; atexit.register(lambda: print('django' in sys.modules))\n"
    code += "from cutledger.main import main; main(['solve', '--help'])"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout.endswith("False\n")


def test_the_migrations_match_the_models(db):
    call_command("makemigrations", "--check", "--dry-run", verbosity=0)


def test_verify_names_what_differs_and_rebuild_mends_it(live_shop, database_env):
    live_shop.bars()
    StockItem.objects.update(on_hand=11)
    done = cutledger("verify", env=database_env)
    assert (done.returncode, done.stdout) == (1, "Stock item steel-6000: on_hand is 11, but the log gives 10\n")
    assert cutledger("rebuild", env=database_env).stdout == "Rebuilt the tables from 4 events.\n"
    assert live_shop.level() == (10, 0)


def test_replan_needs_no_worker(live_shop, database_env):
    live_shop.bars()
    live_shop.order("A", (6000, 11), due="2999-01-01")
    assert cutledger("replan", env=database_env).stdout.splitlines() == [
        "Replan 1 is done.",
        "Plan 1 is proposed for steel, at a cost of 600.",
        "Order A, line 1, is short of 1 × 6000: stock ran out: it needs more of steel-6000 (10 available)",
        "Buy 1 of steel-6000.",
    ]


def test_policy_changes_the_named_settings_only(db, capsys):
    call_command("policy", "replan_at=3:30", "horizon_days=14", "auto_approve=true", "min_saving=2.5")
    call_command("policy", "horizon_days=")
    policy = Policy.current()
    assert (policy.replan_at, policy.horizon_days, policy.auto_approve, policy.min_saving) == ("03:30", None, True, 2.5)
    assert "replan_at=03:30" in capsys.readouterr().out
    with pytest.raises(CommandError, match="remnant_price_share: must be at most 1; colour: is not a known field"):
        call_command("policy", "remnant_price_share=2", "colour=red")


@pytest.mark.parametrize(
    ("name", "value", "read"),
    [
        ("DATABASE_URL", "sqlite:///db", environment.database),
        ("DATABASE_URL", "postgresql://me:secret@[oops/db", environment.database),
        ("BROKER_URL", "kafka://me:secret@localhost", environment.broker_url),
        ("TIME_ZONE", "Mars/Olympus", environment.time_zone),
    ],
)
def test_a_bad_variable_is_named_without_its_password(monkeypatch, name, value, read):
    monkeypatch.setenv(name, value)
    with pytest.raises(ImproperlyConfigured, match=name) as refusal:
        read()
    assert "secret" not in str(refusal.value)
