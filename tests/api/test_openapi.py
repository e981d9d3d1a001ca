import re
import subprocess
import sys
from pathlib import Path

from api.models import Token
from api.openapi import document, event_table
from api.routes import OPERATIONS
from eventlog.events import EVENT_TYPES
from planning import commands
from tests.support.processes import serving
from tests.support.rest import check_against, strict_document

DOCS = Path(__file__).parents[2] / "docs"


def test_the_committed_copies_are_current():
    assert (DOCS / "openapi.json").read_text("utf-8") == document.as_json(), "./run openapi > docs/openapi.json"
    assert event_table.markdown() in (DOCS / "events.md").read_text("utf-8"), "paste in ./run openapi --events"


def test_every_route_and_event_type_is_documented():
    manual = (DOCS / "api.md").read_text("utf-8")
    assert [operation.path for operation in OPERATIONS if f"{operation.path}`" not in manual] == []
    assert [name for name, cls in EVENT_TYPES.items() if cls.__doc__.startswith(cls.__name__)] == []


def test_each_example_fits_its_schema():
    for schema in strict_document()["components"]["schemas"].values():
        for example in schema.get("examples", ()):
            check_against(schema, example)


def test_the_examples_work_and_their_events_fit_their_schemas(api, shop):
    operations = {operation.name: operation for operation in OPERATIONS}
    sent = set()

    def send(*names):
        for operation in map(operations.get, names):
            route = re.sub(r"\{\w+\}", document.EXAMPLE_KEYS.get(operation.path.partition("/")[0], "1"), operation.path)
            api.ok(operation.method, route, operation.takes.example)
            sent.add(operation.takes)

    send("saveMaterial", "saveStockItem", "receiveStock", "countStock", "scrapStock", "addRemnant", "saveMachine")
    send("saveProduct", "saveOrder", "saveBulk", "savePolicy")
    send("saveDelivery", "cancelDelivery", "withdrawStock", "saveBand", "markDefects")
    shop.plan()
    send("revisePlan")
    commands.cancel_plan(shop.origin, 2)
    send("requestPlans", "approvePlan", "approvePlans", "completeSetup", "undoRun")
    send("moveSetup", "splitSetup", "addDowntime")
    api.ok("PUT", "materials/steel/", {**operations["saveMaterial"].takes.example, "keep_surplus": True})
    api.ok("POST", "setups/1/complete/")
    send("spoilParts", "unspoilParts")
    api.ok("POST", f"orders/{document.EXAMPLE_KEYS['orders']}/cancel/")
    send("countSpareParts", "scrapSpareParts")
    send("submitJob", "saveWebhook", "retryWebhook")
    assert sent == {operation.takes for operation in OPERATIONS} - {None}
    for event in api.list("events/"):
        check_against({"$ref": f"#/components/schemas/{EVENT_TYPES[event['type']].__name__}"}, event["data"])


def test_the_docs_need_no_token_and_nothing_from_outside(client):
    links = re.findall(r'(?:src=|href=|url: )"(?!data:)([^"]+)"', client.get("/api/v1/docs/").text)
    assert len(links) == 3
    for link in links:
        assert link.startswith("/") and client.get(link).status_code == 200


def test_schemathesis_finds_no_server_error_and_no_reply_outside_the_schema(live_shop, database_env, tmp_path):
    live_shop.bars()
    live_shop.order("SO-1001", (1000, 30))
    commands.approve_plan(live_shop.origin, live_shop.plan().id)
    checks = "not_a_server_error,status_code_conformance,content_type_conformance,response_schema_conformance"
    # Only `web` runs, and no host is allowed, so no generated URL is ever called.
    with serving("web", env={**database_env, "CUTLEDGER_WEBHOOK_HOSTS": ""}) as server:
        arguments = [
            *(Path(sys.executable).with_name("schemathesis"), "run", f"{server.url}/api/v1/openapi.json"),
            *("--header", f"Authorization: Bearer {Token.issue('fuzz', 'planner')}"),
            *("--checks", f"{checks},response_headers_conformance", "--phases", "examples,fuzzing"),
            *("--max-examples", "5", "--seed", "1", "--generation-database", "none", "--suppress-health-check", "all"),
        ]
        run = subprocess.run(arguments, cwd=tmp_path, capture_output=True, text=True, timeout=600)
    assert run.returncode == 0, run.stdout + run.stderr
    assert f"Tested: {len(OPERATIONS)}" in run.stdout
