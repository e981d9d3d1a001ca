"""The groups Viewer, Operator and Planner. Each may do all that the one before it may."""

from typing import Any

from django.apps import apps
from django.contrib.auth.management import create_permissions
from django.contrib.auth.models import Group, Permission
from django.db import connections

APPROVE = "backoffice.approve_plan"
REPORT = "backoffice.report_run"
PLAN = "planning.add_plan"

_EDITED = ("inventory.material", "inventory.stockitem", "planning.machine", "planning.product", "planning.order")
_SEEN = (*_EDITED, "planning.plan", "planning.setup", "planning.replan", "planning.policy", "eventlog.event")


def _may(verb: str, *models: str) -> list[str]:
    return [model.replace(".", f".{verb}_") for model in models]


VIEWER = _may("view", *_SEEN)
OPERATOR = [*VIEWER, REPORT]
PLANNER = [
    *OPERATOR,
    APPROVE,
    PLAN,
    *_may("add", *_EDITED),
    *_may("change", *_EDITED, "planning.policy", "webhooks.webhook"),
    *_may("view", "webhooks.webhook"),
]
ROLES = {"Viewer": VIEWER, "Operator": OPERATOR, "Planner": PLANNER}


def create_groups(using: str, **signal: Any) -> None:
    """Runs after migrating. It only adds, so further permissions that an administrator gave a group stay."""
    if Group._meta.db_table not in connections[using].introspection.table_names():
        return
    for app in apps.get_app_configs():  # Django makes the later apps' permissions only after this app's turn
        create_permissions(app, verbosity=0, using=using)
    rows = Permission.objects.using(using).values_list("content_type__app_label", "codename", "pk")
    known = {f"{app}.{codename}": pk for app, codename, pk in rows}
    for role, names in ROLES.items():
        group, _ = Group.objects.using(using).get_or_create(name=role)
        group.permissions.add(*(known[name] for name in names if name in known))
