"""The log, pulled as a feed or pushed to webhooks."""

from operator import itemgetter

from django.db.models import IntegerField
from django.db.models.expressions import RawSQL

from api import pages, parameters
from api.openapi.shapes import INTEGER, about, page, record
from api.operations import Call, Operation, acting, guarded, listing, reading, saving
from api.parameters import Parameter, any_of
from api.replies import Reply
from api.resources import WEBHOOKS
from eventlog.errors import Fault, Invalid
from eventlog.events import EVENT_TYPES
from eventlog.models import Event
from eventlog.replay import events_written
from eventlog.rows import Select, load_all
from webhooks import commands
from webhooks.sending import event_body

HOOK = "webhooks/{name}/"
FILTERS = [
    Parameter("after", parameters.whole(), "The last position that you have dealt with", "position__gt"),
    any_of("type", parameters.choice(sorted(EVENT_TYPES))),
    any_of("stream", parameters.TEXT, description="Such as order/SO-1001"),
]
# Only an event that PostgreSQL has compressed is large enough to count. Plans shrink to about an eighth.
WEIGHT = RawSQL(
    "CASE WHEN pg_column_compression(data) IS NULL THEN 0 ELSE 8 * pg_column_size(data) END", [], IntegerField()
)
FEED_PAGE = record({**page("Event")["properties"], "end": about(INTEGER, "The position of the last event in the log")})


def feed(call: Call) -> Reply:
    rows = Event.objects.filter(**parameters.lookups(FILTERS, call.query)).order_by("position")
    sized, more = pages.first_rows(rows.values_list("position", WEIGHT), call.query, weight=itemgetter(1))
    end = events_written()
    if call.query.get("after", 0) > end:
        # An empty page would read as "caught up", and the reader would miss the events that take these positions.
        raise Invalid([Fault(("after",), f"is past the end of the log, which is at {end}: was a backup restored?")])
    (found,) = load_all(Select(Event, [position for position, _ in sized], undecoded=("data",)))
    events = [found[position] for position, _ in sized]
    following = call.url_with(after=events[-1].position) if more else None
    return Reply.json({"results": [event_body(event) for event in events], "next": following, "end": end})


def delete_webhook(call: Call) -> Reply:
    commands.delete_webhook(call.origin, call.key)
    return Reply(204)


OPERATIONS = [
    Operation(
        "GET", "events/", "listEvents", "Read the log in order", feed, FEED_PAGE, parameters=[*FILTERS, pages.LIMIT]
    ),
    listing("webhooks/", "listWebhooks", "List webhooks and how they fare", WEBHOOKS),
    reading(HOOK, "getWebhook", "Read a webhook", WEBHOOKS),
    saving(
        HOOK,
        "saveWebhook",
        "Set a webhook, and get its secret",
        WEBHOOKS,
        commands.save_webhook,
        commands.WEBHOOK,
        role="planner",
        secret=True,
    ),
    Operation(
        "DELETE",
        HOOK,
        "deleteWebhook",
        "Delete a webhook",
        guarded(WEBHOOKS, delete_webhook),
        None,
        "planner",
        statuses={204: "Deleted"},
        versioned=True,
    ),
    acting(
        f"{HOOK}retry/",
        "retryWebhook",
        "Try again now, or from another position",
        WEBHOOKS,
        commands.retry_webhook,
        commands.RETRY,
        role="planner",
    ),
]
