"""Reads the environment variables, and names the one that is wrong."""

import os
import re
from collections.abc import Sequence
from ipaddress import ip_address
from typing import Any
from urllib.parse import unquote, urlsplit
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

import psycopg
import tzlocal
from django.core.exceptions import ImproperlyConfigured
from psycopg.conninfo import conninfo_to_dict

from cutledger import home
from cutledger.embedded import EmbeddedPostgres

# TCP alone takes two hours to notice a machine that has vanished. For all that time the database would keep that
# machine's lock on the log, or our threads would wait for the database. With these it takes half a minute.
KEEPALIVES = {"keepalives_idle": 10, "keepalives_interval": 5, "keepalives_count": 3}
SERVER_KEEPALIVES = " ".join(f"-c tcp_{name}={value}" for name, value in KEEPALIVES.items())
# PostgreSQL takes these for abbreviations, which have no summer time. The zone database links each to a city.
CITY_OF_ZONE = {"CET": "Europe/Brussels", "MET": "Europe/Brussels", "EET": "Europe/Athens", "WET": "Europe/Lisbon"}
SHORTEST_SECRET_KEY = 32
ENCODE_THE_PASSWORD = "with any @, /, ?, # or % in the password percent-encoded"


def database() -> dict[str, Any]:
    url = os.environ.get("DATABASE_URL")
    parameters = _external_database(url) if url else EmbeddedPostgres(home.folder()).parameters
    return {
        "ENGINE": "django.db.backends.postgresql",
        "NAME": parameters.pop("dbname"),
        **{name.upper(): parameters.pop(name, "") for name in ("user", "password", "host", "port")},
        "OPTIONS": {"connect_timeout": 5, **parameters},
        "CONN_MAX_AGE": None,
        "CONN_HEALTH_CHECKS": True,
    }


def _external_database(url: str) -> dict[str, Any]:
    try:
        sent: dict[str, Any] = conninfo_to_dict(url) if url.startswith(("postgres://", "postgresql://")) else {}
    except psycopg.Error:
        sent = {}  # libpq's own message would repeat the URL, password and all
    # A password's tail that is taken for the host, port or name would be shown in every connection error.
    host, name = sent.get("host", ""), sent.get("dbname", "")
    misread = ("@" in host and not host.startswith(("/", "@"))) or ("@" in name and "/" in name)
    if not name or misread or not re.fullmatch(r"[\d,]*", sent.get("port", "")):
        raise ImproperlyConfigured(
            f"DATABASE_URL must look like postgresql://USER:PASSWORD@HOST:PORT/DATABASE, {ENCODE_THE_PASSWORD}"
        )
    if sent.get("options") != "":  # an empty `options=` is for a pooler that refuses them
        sent["options"] = f"{SERVER_KEEPALIVES} {sent.get('options', '')}".strip()
    return {**KEEPALIVES, "tcp_user_timeout": 30_000, **sent}


def broker_url() -> str:
    url = os.environ.get("BROKER_URL", "")
    if url and not url.startswith(("redis://", "rediss://", "amqp://", "amqps://")):
        raise ImproperlyConfigured(
            "BROKER_URL must start with redis:// or amqp://. Leave it unset to use the database."
        )
    try:
        parts = urlsplit(url)
        readable = parts.port != 0 and "@" not in parts.path + parts.fragment
    except ValueError:
        readable = False
    if not readable:
        raise ImproperlyConfigured(
            f"BROKER_URL must look like SCHEME://USER:PASSWORD@HOST:PORT/, {ENCODE_THE_PASSWORD}"
        )
    return url


def passwords() -> list[str]:
    """Those of the database and the broker, both as written and decoded, for keeping them out of the log."""
    urls = [os.environ.get(name, "") for name in ("DATABASE_URL", "BROKER_URL")]
    patterns = (r"^\w+://[^:/]*:([^/]*)@", r"[?&](?:ssl)?password=([^&]*)")
    written = [found for url in urls for pattern in patterns for found in re.findall(pattern, url)]
    return [*written, *map(unquote, written), os.environ.get("PGPASSWORD", "")]


def public_url() -> str:
    """Where users reach the TLS proxy, spelt as a browser spells an origin. Empty if there is none."""
    url = os.environ.get("CUTLEDGER_URL", "")
    if not url:
        return ""
    found = re.fullmatch(r"(https://(?:[a-z0-9-]+(?:\.[a-z0-9-]+)*|\[[0-9a-f:]+\]))(?::([1-9]\d*))?/?", url.lower())
    if not found or int(found[2] or 443) > 65535:
        raise ImproperlyConfigured(
            "CUTLEDGER_URL must be https://HOST or https://HOST:PORT, with no path and the host's name in ASCII. "
            "Leave it unset if there is no TLS proxy."
        )
    return found[1] if found[2] in (None, "443") else f"{found[1]}:{found[2]}"


def trusted_proxy() -> str | None:
    """The address whose X-Forwarded headers are believed."""
    address = os.environ.get("CUTLEDGER_TRUSTED_PROXY")
    if not public_url():
        if address:
            raise ImproperlyConfigured("CUTLEDGER_TRUSTED_PROXY needs CUTLEDGER_URL, where users reach the proxy")
        return None
    try:
        return "*" if address == "*" else str(ip_address(address or "127.0.0.1"))
    except ValueError:
        raise ImproperlyConfigured(
            f"CUTLEDGER_TRUSTED_PROXY must be one IP address, or * for any, not {address!r}"
        ) from None


def hosts() -> list[str]:
    """The names that the web server answers to."""
    more = names("CUTLEDGER_HOSTS")
    for name in more:
        if not re.fullmatch(r"\*|[A-Za-z0-9.-]+|\[[0-9A-Fa-f:.]+\]", name):
            raise ImproperlyConfigured(f"CUTLEDGER_HOSTS takes host names with no scheme or port, not {name!r}")
    public = re.sub(r":\d+$", "", urlsplit(public_url()).netloc)
    return ["127.0.0.1", "localhost", "[::1]", *filter(None, [public]), *more]


def webhook_hosts() -> list[str]:
    entries = names("CUTLEDGER_WEBHOOK_HOSTS")
    if not all(re.fullmatch(r"([\w.-]+|\[[0-9a-f:.]+\])(:\d+)?", entry, re.ASCII | re.I) for entry in entries):
        raise ImproperlyConfigured("CUTLEDGER_WEBHOOK_HOSTS takes HOST or HOST:PORT, with no scheme, path or wildcard")
    return entries


def secret_key() -> str:
    key = os.environ.get("CUTLEDGER_SECRET_KEY") or home.secret_key()
    if len(key) < SHORTEST_SECRET_KEY:
        raise ImproperlyConfigured(f"CUTLEDGER_SECRET_KEY must have at least {SHORTEST_SECRET_KEY} characters")
    return key


def time_zone() -> str:
    name = _named_zone()
    return CITY_OF_ZONE.get(name, name)


def _named_zone() -> str:
    if name := os.environ.get("TIME_ZONE"):
        try:
            return ZoneInfo(name).key
        except (ZoneInfoNotFoundError, ValueError, OSError):
            raise ImproperlyConfigured(f"TIME_ZONE {name!r} is not a zone's name, such as Europe/Berlin") from None
    try:
        return tzlocal.get_localzone_name() or "UTC"
    except ZoneInfoNotFoundError as error:
        raise ImproperlyConfigured(f"The machine's time zone is unclear, so set TIME_ZONE. {error}") from None


def whole_number(name: str, default: int) -> int:
    text = os.environ.get(name) or str(default)
    if not text.isdecimal() or not int(text):
        raise ImproperlyConfigured(f"{name} must be a whole number above 0, not {text!r}")
    return int(text)


def names(name: str) -> list[str]:
    """A list that is separated by commas."""
    return [entry.strip() for entry in os.environ.get(name, "").split(",") if entry.strip()]


def choice(name: str, choices: Sequence[str], default: str) -> str:
    text = os.environ.get(name) or default
    if text.lower() not in choices:
        raise ImproperlyConfigured(f"{name} must be one of {', '.join(choices)}, not {text!r}")
    return text.lower()
