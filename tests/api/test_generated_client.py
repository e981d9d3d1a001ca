"""A client that openapi-python-client makes from our document, with the setting that docs/client.md gives."""

import subprocess
import sys
from importlib import import_module
from pathlib import Path

from api.models import Token
from api.openapi import document
from api.routes import OPERATIONS, SUBJECTS
from tests.support.processes import serving

SETTINGS = Path(__file__).parents[2] / "examples/openapi-python-client.yml"


def test_a_generated_client_has_every_route_and_gets_every_file(live_shop, database_env, tmp_path, monkeypatch):
    (tmp_path / "openapi.json").write_text(document.as_json(), "utf-8")
    (tmp_path / "settings.yml").write_text(f"{SETTINGS.read_text()}post_hooks: []\n")  # no time spent on formatting
    flags = "--path openapi.json --config settings.yml --meta none --output-path generated --fail-on-warning"
    generator = [sys.executable, "-m", "openapi_python_client", "generate", *flags.split()]
    run = subprocess.run(generator, cwd=tmp_path, capture_output=True, text=True)
    assert run.returncode == 0, run.stdout + run.stderr
    assert len(list((tmp_path / "generated/api").glob("*/[a-z]*.py"))) == len(OPERATIONS)
    monkeypatch.syspath_prepend(tmp_path)

    def call(name, *arguments, **more):
        subject = next(subject for subject, routes in SUBJECTS.items() if name in [route.name for route in routes])
        folder = tmp_path / "generated/api" / subject.lower().replace(" ", "_")
        module = next(file.stem for file in folder.iterdir() if file.stem.replace("_", "") == name.lower())
        return import_module(f"generated.api.{folder.name}.{module}").sync(*arguments, client=client, **more)

    live_shop.sheets()
    with serving("web", env=database_env) as server:
        client = import_module("generated").AuthenticatedClient(server.url, Token.issue("erp", "erp"))
        line = {"id": "1", "material": "board", "length": 600, "width": "400", "quantity": 3}
        body = import_module("generated.models").OrderInput.from_dict({"due": "2030-01-31", "lines": [line]})
        assert call("saveOrder", "SO/1", body=body).key == "SO/1"
        plan = live_shop.plan()
        assert call("getPlan", plan.id).solution.patterns[0].count == 1
        files = {
            route.path.rpartition("/")[2]: call(route.name, plan.id)
            for route in OPERATIONS
            if route.path.startswith("plans/{id}/") and isinstance(route.gives, str)
        }
    assert files["cut-sheet.pdf"].payload.read().startswith(b"%PDF")
    assert files["labels.pdf"].payload.read().startswith(b"%PDF")
    assert b"<svg" in files["patterns.svg"].payload.read()
    assert b"ENTITIES" in files["patterns.dxf"].payload.read()
    assert "600" in files["patterns.csv"]
    assert files["patterns.ptx"].startswith("HEADER,")
    assert None not in files.values()
