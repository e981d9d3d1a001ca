"""The groups Viewer, Operator and Planner. Each may do all that the one before it may."""

from typing import Any

from django.apps import apps
from django.contrib.auth.management import create_permissions
from django.contrib.auth.models import Group, Permission
from django.db import connections
from django.http import HttpRequest

# One permission, or several that are all needed.
Needs = str | tuple[str, ...]

APPROVE = "backoffice.approve_plan"
REPORT = "backoffice.report_run"
PLAN = "planning.add_plan"
# A file may hold both new records and changes.
UPLOAD_ORDERS = ("planning.add_order", "planning.change_order")
UPLOAD_STOCK = ("inventory.add_stockitem", "inventory.change_stockitem")
# A quick job's order makes whatever records it lacks, and may give a machine further materials.
ORDER_QUICK_JOB = (
    "planning.change_quickjob",
    "planning.add_order",
    "inventory.add_material",
    "inventory.add_stockitem",
    "planning.add_band",
    "planning.add_machine",
    "planning.change_machine",
)
SEES_PURCHASES = ("inventory.view_stockitem", "inventory.view_delivery")
SEES_LOTS = ("inventory.view_stockitem", "planning.view_order")

_EDITED = (
    "inventory.delivery",
    "planning.band",
    "inventory.material",
    "inventory.stockitem",
    "planning.machine",
    "planning.product",
    "planning.order",
    "planning.quickjob",
)
_SEEN = (
    *_EDITED,
    "planning.sparepart",
    "planning.plan",
    "planning.setup",
    "planning.replan",
    "planning.policy",
    "eventlog.event",
)


def _permissions(verb: str, *models: str) -> list[str]:
    return [model.replace(".", f".{verb}_") for model in models]


VIEWER = _permissions("view", *_SEEN)
OPERATOR = [*VIEWER, REPORT]
PLANNER = [
    *OPERATOR,
    APPROVE,
    PLAN,
    *_permissions("add", *_EDITED),
    *_permissions("change", *_EDITED, "planning.sparepart", "planning.policy", "webhooks.webhook"),
    *_permissions("view", "webhooks.webhook"),
    *_permissions("delete", "planning.quickjob"),
]
ROLES = {"Viewer": VIEWER, "Operator": OPERATOR, "Planner": PLANNER}


def may(request: HttpRequest, needs: Needs) -> bool:
    return request.user.has_perms([needs] if isinstance(needs, str) else needs)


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
