import re
import uuid
from io import StringIO

import pytest
from django.core.management import CommandError, call_command
from django.db import OperationalError

from api.models import ROLES, Token
from api.routes import OPERATIONS

# Written out here, so that a route cannot change its role unnoticed. Every other write is for `erp`.
PLANNER_ONLY = {
    "approvePlan",
    "rejectPlan",
    "revisePlan",
    "cancelPlan",
    "cancelSetup",
    "approvePlans",
    "moveSetup",
    "splitSetup",
    "approveMoves",
    "rejectMoves",
    "addDowntime",
    "savePolicy",
    "saveWebhook",
    "deleteWebhook",
    "retryWebhook",
}
FOR_OPERATORS = {"startSetup", "completeSetup", "undoRun", "spoilParts", "unspoilParts"}


def test_every_route_is_held_to_its_role(api):
    assert {operation.name for operation in OPERATIONS} >= PLANNER_ONLY
    for operation in OPERATIONS:
        least = "viewer" if operation.method == "GET" else "planner" if operation.name in PLANNER_ONLY else "erp"
        if operation.name in FOR_OPERATORS:
            least = "operator"
        route = re.sub(r"\{\w+\}", str(uuid.UUID(int=0)) if operation.path.startswith("jobs") else "1", operation.path)
        for stranger in (None, "cl_unknown"):
            response = api(operation.method, route, role=stranger)
            assert (response.status, response["WWW-Authenticate"]) == (401, "Bearer"), operation.name
        for role in ROLES:
            status = api(operation.method, route, role=role).status
            assert status != 401
            assert (status == 403) == (ROLES.index(role) < ROLES.index(least)), (operation.name, role)


def command(*arguments):
    call_command(*arguments, stdout=(output := StringIO()))
    return output.getvalue()


def test_tokens_are_stored_hashed_listed_and_revoked(api):
    old, new = (command("token", "my erp", "--role", "erp").strip() for _ in range(2))
    assert command("tokens").count("my erp") == 2
    assert old not in command("tokens") + str(list(Token.objects.values()))
    command("tokens", "--revoke-id", str(Token.objects.filter(name="my erp").earliest("pk").pk))
    assert [api("GET", "stock/", role=token).status for token in (old, new)] == [401, 200]
    command("tokens", "--revoke", "my erp")
    assert [api("GET", "stock/", role=token).status for token in (new, "erp")] == [401, 200]
    with pytest.raises(CommandError, match="no token 'other'"):
        command("tokens", "--revoke", "other")


def test_a_token_that_calls_too_often_must_wait_and_no_other(api, settings):
    settings.API_REQUESTS_PER_MINUTE = 2
    *allowed, refused = (api("GET", "stock/") for _ in range(3))
    assert [response.status for response in allowed] == [200, 200]
    assert (refused.status, refused.body["code"]) == (429, "rate_limited")
    assert 1 <= int(refused["Retry-After"]) <= 30
    assert api("GET", "stock/", role="erp").status == 200


def test_a_lost_database_is_503(api, monkeypatch):
    def lost(statements):
        raise OperationalError

    monkeypatch.setattr("eventlog.rows.run", lost)
    assert api("GET", "stock/").body["code"] == "unavailable"
