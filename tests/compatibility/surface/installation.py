"""What an installation is set up by and holds: variables, pages, groups, error codes, limits, events, migrations."""

import hashlib
import os
import re
import runpy
import sys
from functools import cache
from importlib import import_module
from pathlib import Path
from unittest import mock

from django.core.exceptions import ImproperlyConfigured
from django.db.migrations.loader import MigrationLoader

from backoffice.access.roles import ROLES
from eventlog.events import EVENT_TYPES
from tests.compatibility.promises import STEP
from tests.compatibility.releases import ROOT

PACKAGES = ("api", "backoffice", "cutledger", "cutlists", "eventlog", "inventory", "optimizer", "planning")
PACKAGES += ("printouts", "webhooks")
OUR_OWN_VARIABLES = ("CUTLEDGER_INSTALLER", "CUTLEDGER_PROGRAM", "CUTLEDGER_SUPERVISED")
# The settings are only read with these, so nothing connects. They hide what depends on the machine.
FIXED = {"DATABASE_URL": "postgresql://db.example.com/a", "CUTLEDGER_SECRET_KEY": "a" * 32, "TIME_ZONE": "UTC"}
NEEDS = {"CUTLEDGER_TRUSTED_PROXY": {"CUTLEDGER_URL": "https://cut.example.com"}}
SAMPLES = {
    "BROKER_URL": ["redis://queue.example.com/0", "amqp://queue.example.com/"],
    "CUTLEDGER_HOSTS": ["a.example.com, b.example.com"],
    "CUTLEDGER_LOG_FORMAT": ["json", "text"],
    "CUTLEDGER_LOG_LEVEL": ["debug", "info", "warning", "error"],
    "CUTLEDGER_TRUSTED_PROXY": ["192.0.2.1", "*"],
    "CUTLEDGER_REQUESTS_PER_MINUTE": ["7"],
    "CUTLEDGER_SECRET_KEY": ["b" * 32],
    "CUTLEDGER_URL": ["https://cut.example.com:8443"],
    "CUTLEDGER_WEBHOOK_HOSTS": ["erp.example.com, 192.0.2.1:8443"],
    "CUTLEDGER_WORKER_MEMORY_MB": ["7"],
    "DATABASE_URL": ["postgres://shop@other.example.com:6432/b?sslmode=require"],
    "TIME_ZONE": ["Asia/Tokyo"],
}
PAGES = {"cutledger.urls": "/", "backoffice.urls": "/admin/"}


@cache
def _sources():
    files = (path for package in PACKAGES for path in (ROOT / package).rglob("*.py"))
    return {path.relative_to(ROOT): path.read_text("utf-8") for path in files}


def variables():
    """A variable's meaning is what a sample value does to the settings, which also shows its default."""
    quoted = re.findall(r'"(CUTLEDGER_[A-Z_]+|DATABASE_URL|BROKER_URL|TIME_ZONE)"', "".join(_sources().values()))
    for name in set(quoted) - set(OUR_OWN_VARIABLES):
        yield f"variable {name}", {}
        for sample in SAMPLES.get(name, ()):
            before = _settings(**NEEDS.get(name, {}))
            try:
                after = _settings(**NEEDS.get(name, {}), **{name: sample})
            except ImproperlyConfigured:
                continue
            effects = {f"gives {value}" for _, value in after - before}
            effects |= {f"replaces {value}" for _, value in before - after}
            yield f"variable {name}{STEP}{sample}", {"has": sorted(f"the effect: {effect}" for effect in effects)}


def _settings(**variables):
    def leaves(place, value):
        if isinstance(value, dict):
            return {leaf for key, item in value.items() for leaf in leaves((*place, key), item)}
        if isinstance(value, list | tuple):
            return {leaf for item in value for leaf in leaves(place, item)}
        return {(place, value)} if isinstance(value, str | int) and value != "" else set()

    environment = {"CUTLEDGER_HOME": os.environ["CUTLEDGER_HOME"], **FIXED, **variables}
    with mock.patch.dict(os.environ, environment, clear=True), mock.patch("os.isatty", return_value=False):
        found = runpy.run_path(str(ROOT / "cutledger/settings.py"))
    return leaves((), {name: value for name, value in found.items() if name.isupper()})


def pages():
    for module, prefix in PAGES.items():
        for route in import_module(module).urlpatterns:
            if hasattr(route, "lookup_str"):
                yield f"page {prefix}{re.sub('<[^>]*>', '*', str(route.pattern))}", {}


def groups():
    for name, permissions in ROLES.items():
        yield f"group {name}", {"has": permissions}


def error_codes():
    """Those in the manual's table that the code still has. The recorded session provokes most of them."""
    source, manual = "".join(_sources().values()), (ROOT / "docs/api.md").read_text("utf-8")
    for statuses, listed in re.findall(r"^\| (\d{3}[\d, ]*) \| (.*?) \|", manual, re.MULTILINE):
        statuses, codes = statuses.split(", "), re.findall(r"`(\w+)`", listed)
        for index, code in enumerate(codes):
            if f'"{code}"' in source:
                yield f"error code {code}", {"status": statuses[index if len(statuses) > 1 else 0]}


def limits():
    """Each `MAX_` constant that bounds what users send. They are named by package, so they may move within one."""
    for path, text in _sources().items():
        if path.stem in ("limits", "fields") or Path(path.parts[1]).stem == "commands":
            for name in re.findall(r"^(MAX_\w+) = ", text, re.MULTILINE):
                value = getattr(import_module(".".join(path.with_suffix("").parts)), name)
                yield f"limit {name} of {path.parts[0]}", {"most": value}


def events():
    """Their fields are in the OpenAPI document, and the stored log shows that old ones are still read."""
    for name, cls in EVENT_TYPES.items():
        yield (
            f"event {name}",
            {"stream": re.sub("{.*?}", "*", cls.stream_pattern), "schema version": cls.schema_version},
        )


def migrations():
    """Those of our libraries are listed too, since they are part of a release's schema."""
    for (app, name), migration in MigrationLoader(None).disk_migrations.items():
        content = Path(sys.modules[migration.__module__].__file__).read_text("utf-8").encode()
        yield (
            f"migration {app}.{name}",
            {"checksum": hashlib.sha256(content).hexdigest()[:16]} if app in PACKAGES else {},
        )
