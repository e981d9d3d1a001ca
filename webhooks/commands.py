"""Sets and removes receivers. They are no part of the ledger, so these append no events."""

import base64
import secrets

from eventlog import records
from eventlog.errors import Conflict, NotFound
from eventlog.fields import Count, Custom, Flag, Key, Metadata
from eventlog.inputs import Fields, Shape, Values
from eventlog.log import Origin, writing
from eventlog.models import Head
from eventlog.records import Body, Outcome
from webhooks.addresses import MAX_URL_LENGTH, as_allowed_url
from webhooks.models import Webhook, types_matching

# Each busy receiver takes a thread and a database connection.
MAX_WEBHOOKS = 25
HEALTHY = {"failures": 0, "failing_since": None, "last_error": "", "retry_at": None, "stopped": False}


def _check_type(pattern: str) -> None:
    if not types_matching(pattern):
        raise ValueError(f"there is no event type {pattern!r}")


_URL = {"type": "string", "maxLength": MAX_URL_LENGTH, "pattern": r"^[Hh][Tt][Tt][Pp][Ss]?://[!-\[\]-~]+$"}
WEBHOOK = Shape(
    {
        "url": Custom(as_allowed_url, _URL, label="Address", help="Its host must be in CUTLEDGER_WEBHOOK_HOSTS."),
        "types": Values(
            Key(),
            default=(),
            check_each=_check_type,
            label="Events",
            help="Event types or families, such as plan.approved, stock.*. By default all.",
        ),
        "stop_on_gone": Flag(
            label="Stop when the receiver answers 410 Gone", help="Events then wait until the webhook is resumed."
        ),
        "metadata": Metadata(),
        "after": Count(
            default=None,
            least=0,
            most=None,
            in_form=False,
            help="Where a new webhook starts; by default the end of the log.",
        ),
    },
    name="WebhookInput",
    example={"url": "http://127.0.0.1:9000/cutledger", "types": ["plan.proposed", "stock.*"]},
)
RETRY = Shape(
    {"after": Count(default=None, least=0, most=None, help="Carries on from this position instead.")},
    name="WebhookRetry",
    example={"after": 0},
)


def save_webhook(origin: Origin, name: str, body: Body) -> Outcome:
    """Takes `url`, and optional `types`, `metadata` and `after`: the position that a new receiver starts from."""
    with writing(origin):
        end = Head.objects.get().position
        fields = Fields(body, WEBHOOK)
        if not records.is_key(name):
            fields.fault("name", "must be text of 1 to 200 characters, without control characters")
        after = fields.get("after", default=end, most=end)
        chosen = fields.rest()
        fields.check()
        hook = Webhook.objects.filter(pk=name).first()
        if hook is None:
            if Webhook.objects.count() >= MAX_WEBHOOKS:
                raise Conflict("too_many_webhooks", f"There may be at most {MAX_WEBHOOKS} webhooks: delete one first")
            secret = f"whsec_{base64.b64encode(secrets.token_bytes(32)).decode()}"
            Webhook.objects.create(name=name, secret=secret, position=after, **chosen)
            return "created"
        if records.same(chosen, {field: getattr(hook, field) for field in chosen}):
            return "unchanged"
        Webhook.objects.filter(pk=name).update(version=hook.version + 1, **chosen, **HEALTHY)
        return "changed"


def retry_webhook(origin: Origin, name: str, body: Body | None = None) -> None:
    """Tries again now, instead of after the back-off, also if it has stopped. With `after`, from that position."""
    with writing(origin):
        hook, fields = _get(name), Fields({} if body is None else body, RETRY)
        after = fields.get("after", most=Head.objects.get().position)
        fields.check()
        if after is None:
            Webhook.objects.filter(pk=name).update(retry_at=None, stopped=False)
        else:
            Webhook.objects.filter(pk=name).update(position=after, version=hook.version + 1, **HEALTHY)


def delete_webhook(origin: Origin, name: str) -> None:
    with writing(origin):
        _get(name).delete()


def _get(name: str) -> Webhook:
    hook = Webhook.objects.filter(pk=name).first() if records.is_key(name) else None
    if hook is None:
        raise NotFound(f"There is no webhook {name!r}")
    return hook
