"""The product as it is run: real processes on an installation of their own."""

import json
import os
import re
import signal
import subprocess
from contextlib import suppress
from decimal import Decimal
from http.cookiejar import CookieJar
from pathlib import Path
from urllib.parse import quote, urlencode
from urllib.request import HTTPCookieProcessor, Request, build_opener, urlopen

import psutil

from cutledger.demo.shop import read_shop
from cutledger.embedded import EmbeddedPostgres
from tests.support.processes import cutledger, is_healthy, serving, wait_for


def database_of(env):
    return EmbeddedPostgres(Path(env["CUTLEDGER_HOME"]).resolve())


def has_ended(process):
    with suppress(psutil.NoSuchProcess):
        return process.status() == psutil.STATUS_ZOMBIE
    return True


def children_of(up, command):
    found = []
    for child in psutil.Process(up.pid).children():
        with suppress(psutil.Error):
            found += [child] if child.cmdline()[3:5] == ["cutledger", command] else []
    return found


def signs_in(url, password):
    browser = build_opener(HTTPCookieProcessor(CookieJar()))
    form = browser.open(f"{url}/admin/login/").read().decode()
    token = re.search(r'name="csrfmiddlewaretoken" value="(\w+)"', form)[1]
    answer = {"username": "admin", "password": password, "csrfmiddlewaretoken": token, "next": "/admin/"}
    return browser.open(f"{url}/admin/login/", urlencode(answer).encode()).url == f"{url}/admin/"


def test_the_furniture_order_over_http_shows_the_optimal_waste_in_the_ledger(fresh_env):
    token = cutledger("token", "erp", "--role", "planner", env=fresh_env).stdout
    assert re.fullmatch(r"\S+\n", token)
    assert database_of(fresh_env).process() is None

    with serving(env=fresh_env, stdout=subprocess.PIPE) as up:

        def call(method, route, body=None):
            headers = {"Authorization": f"Bearer {token.strip()}", "Content-Type": "application/json"}
            data = None if body is None else json.dumps(body).encode()
            with urlopen(Request(f"{up.url}/api/v1/{route}", data, headers, method=method)) as response:
                return json.load(response, parse_float=Decimal)

        sign_in = next(line for line in up.stdout if "Sign in" in line)
        assert signs_in(up.url, re.search(r"password (\S+)", sign_in)[1])

        shop = read_shop("furniture")
        shop["orders"] = {"SO 1001/ü": shop["orders"]["SO-1001"]}
        for route in ("materials", "stock", "machines", "products", "orders"):
            for key, body in shop[route].items():
                call("PUT", f"{route}/{quote(key, safe='')}/", body)
        for sku, pieces in shop["receipts"].items():
            call("POST", f"stock/{sku}/receipts/", {"quantity": pieces})
        for plan in call("POST", "plans/", {"time_limit": 3})["results"]:
            route = f"plans/{plan['id']}/"
            wait_for(lambda route=route: call("GET", route)["status"] != "solving")
            assert call("POST", f"{route}approve/", {})["status"] == "approved"

        def size(piece):
            return piece["length"] * (piece.get("width") or 1)

        taken = sum(
            size(item) * (shop["receipts"][item["sku"]] - item["on_hand"]) for item in call("GET", "stock/")["results"]
        )
        (order,) = call("GET", "orders/")["results"]
        parts = sum(
            size(part) * part["quantity"] * line["quantity"]
            for line in order["lines"]
            for part in shop["products"][line["product"]]["parts"]
        )
        assert (order["key"], order["status"], taken - parts) == ("SO 1001/ü", "planned", 6960)
        assert cutledger("verify", env=fresh_env).returncode == 0

        family = [*psutil.Process(up.pid).children(), database_of(fresh_env).process()]
        up.send_signal(signal.SIGINT)
        assert up.wait(60) == 0
        assert all(map(has_ended, family))


def test_up_restarts_what_dies_and_starts_cleanly_after_it_was_killed(fresh_env):
    database = database_of(fresh_env)
    with serving(env=fresh_env, stdout=subprocess.DEVNULL) as up:
        (web,), postgres = children_of(up, "web"), database.process()
        web.kill()
        postgres.kill()
        wait_for(lambda: has_ended(web) and has_ended(postgres) and is_healthy(up.url))
        assert database.process().pid != postgres.pid

        family = [child for command in ("web", "worker", "scheduler") for child in children_of(up, command)]
        assert (up.poll(), len(family)) == (None, 4)
        up.kill()
        wait_for(lambda: all(map(has_ended, family)))
    with serving(env=fresh_env, stdout=subprocess.PIPE) as up:
        assert any("Cutledger is running" in line for line in up.stdout)
    assert database.process() is None


def test_the_database_starts_although_its_old_process_id_is_now_someone_elses(fresh_env):
    database = EmbeddedPostgres(Path(fresh_env["CUTLEDGER_HOME"]).resolve(), durable=False)
    pid_file = database.home / "postgres" / "data" / "postmaster.pid"
    with database.in_use():
        left_behind = [str(os.getpid()), *pid_file.read_text().splitlines()[1:]]
    pid_file.write_text("\n".join(left_behind))
    with database.in_use():
        assert database.process().name() == "postgres"


def test_the_demo_runs_twice_and_never_touches_real_data(fresh_env):
    env = fresh_env | {"DATABASE_URL": "postgresql:///real?host=/nonexistent"}
    env |= {"CUTLEDGER_URL": "https://cut.example.com", "CUTLEDGER_TRUSTED_PROXY": "127.0.0.1"}
    for _ in range(2):
        demo = cutledger("demo", env=env)
        assert demo.returncode == 0, demo.stderr
        assert "Job started" not in demo.stderr
        assert "wastes 6960." in demo.stdout
        assert "Plan 5: white-18 on beam-saw" in demo.stdout
    assert [path.name for path in Path(env["CUTLEDGER_HOME"]).iterdir()] == ["demo"]
