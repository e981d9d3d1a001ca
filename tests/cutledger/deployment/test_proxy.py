"""A real web process, with the test in the place of the TLS proxy."""

import json

import pytest

from tests.support.processes import cutledger

URL = "https://cut.example:8443"
PROXIED = {"host": "cut.example:8443", "x_forwarded_proto": "https", "x_forwarded_for": "192.0.2.1, 192.0.2.7"}
MATERIAL = json.dumps({"kind": "bars", "unit": "mm"})


@pytest.mark.parametrize(("env", "status"), [({"CUTLEDGER_URL": URL}, 0), ({}, 1)])
def test_one_variable_makes_the_deployment_check_clean(fresh_env, env, status):
    done = cutledger("check", "--deploy", "--fail-level", "WARNING", env=fresh_env | env)
    assert done.returncode == status, done.stderr
    assert ("no issues (0 silenced)" in done.stdout) == (status == 0)


def test_the_api_and_the_admin_work_through_the_proxy(start_web, database_env, bearer, planner):
    web = start_web(database_env | {"CUTLEDGER_URL": URL})
    for code in "ab":
        assert web("PUT", f"/api/v1/materials/{code}/", MATERIAL, authorization=bearer, **PROXIED).status == 201
    page = web("GET", "/api/v1/materials/?limit=1", authorization=bearer, **PROXIED)
    assert json.loads(page.text)["next"].startswith(f"{URL}/api/v1/materials/?")
    assert "max-age=31536000" in page.headers["Strict-Transport-Security"]
    assert web.lines(request_id=page.headers["X-Request-ID"])[0]["client"] == "192.0.2.7"

    assert web.sign_in(*planner, origin="https://elsewhere.example", **PROXIED).status == 403
    assert web.sign_in(*planner, origin=URL, **PROXIED).status == 302
    assert web.cookies["sessionid"]["secure"] and web.cookies["csrftoken"]["secure"]
    assert web("GET", "/admin/", **PROXIED).status == 200

    plain = web("POST", "/api/v1/stock/a%2Fb/receipts/?x=1", "{}", authorization=bearer)
    assert (plain.status, plain.headers["Location"]) == (308, f"{URL}/api/v1/stock/a%2Fb/receipts/?x=1")
    for probe in ("/healthz", "/healthz/details", "/metrics"):
        assert web("GET", probe, authorization=bearer).status == 200


@pytest.mark.parametrize(
    ("env", "status"), [({"CUTLEDGER_URL": URL, "CUTLEDGER_TRUSTED_PROXY": "127.0.0.9"}, 308), ({}, 200)]
)
def test_forwarded_headers_from_anyone_else_are_ignored(start_web, database_env, env, status):
    web = start_web(database_env | env)
    response = web("GET", "/admin/login/", **PROXIED | {"host": "localhost"})
    assert response.status == status
    assert "Strict-Transport-Security" not in response.headers
    assert web.lines(path="/admin/login/")[0]["client"] == "127.0.0.1"
