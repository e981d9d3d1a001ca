import json
import os
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from urllib.error import HTTPError
from urllib.request import Request, urlopen

import psutil
import pytest

from api.models import Token
from cutledger.downloads import printer as printer_module
from cutledger.downloads.printer import Printer, PrinterError
from eventlog import rows
from planning.floor import printing
from tests.support.processes import background, free_port, is_healthy, wait_for


def connections():
    """Without the one that looks out for an upgrade, which comes late."""
    queries = rows.fetch("SELECT query FROM pg_stat_activity WHERE datname = current_database()")
    return sum("RECURSIVE types" not in query for (query,) in queries)


def test_files_are_made_in_other_processes_and_hold_up_no_request(live_shop, database_env):
    live_shop.bars()
    live_shop.order("A", (1000, 7))
    plan, token, port = live_shop.approved(), Token.issue("erp", "planner"), free_port()
    url = f"http://127.0.0.1:{port}"

    def get(route):
        request = Request(f"{url}/api/v1/plans/{plan.id}/{route}", headers={"Authorization": f"Bearer {token}"})
        try:
            with urlopen(request, timeout=60) as reply:
                return reply.status, reply.read()
        except HTTPError as refusal:
            return refusal.status, refusal.read()

    with background("web", "--port", str(port), "--threads", "1", env=database_env) as web:
        wait_for(lambda: is_healthy(url))
        before = connections()
        cut_sheet = 200, printing.printout(plan, "cut-sheet.pdf").content
        assert get("cut-sheet.pdf") == cut_sheet
        status, problem = get("labels.pdf?pattern=9")
        assert (status, json.loads(problem)["code"]) == (400, "invalid")
        assert b"must be from 0 to" in problem
        wait_for(lambda: connections() <= before, seconds=20)

        (printer,) = psutil.Process(web.pid).children()
        with ThreadPoolExecutor() as pool:
            printer.suspend()
            try:
                downloads = [pool.submit(get, name) for name in ("cut-sheet.pdf", "labels.pdf", "patterns.dxf")]
                assert [get("")[0] for _ in range(5)] == [200] * 5
                assert not any(download.done() for download in downloads)
            finally:
                printer.resume()
            assert [download.result()[0] for download in downloads] == [200] * 3

        printer.kill()
        wait_for(lambda: printer.status() == psutil.STATUS_ZOMBIE)
        assert get("cut-sheet.pdf") == cut_sheet
        (printer,) = psutil.Process(web.pid).children()
        web.kill()
        wait_for(lambda: not printer.is_running() or printer.status() == psutil.STATUS_ZOMBIE)


def test_a_child_that_dies_or_hangs_costs_only_its_own_file(transactional_db, database_env, monkeypatch):
    for name, value in database_env.items():
        monkeypatch.setenv(name, value)
    printer = Printer()
    try:
        with pytest.raises(PrinterError, match="has died"):
            printer.run(partial(os._exit, 1))
        parent = psutil.Process(printer.run(os.getppid))
        with monkeypatch.context() as impatient, pytest.raises(PrinterError, match="not finished after 1 s"):
            impatient.setattr(printer_module, "MOST_SECONDS", 1)
            printer.run(partial(time.sleep, 1000))
        wait_for(lambda: not parent.children())
        assert printer.run(os.getppid) == parent.pid
    finally:
        printer.stop()
