from typing import Any

from eventlog import records
from eventlog.fields import Count, Custom, Flag, Money, Number, TimeOfDay, as_clock
from eventlog.inputs import Shape, read_body
from eventlog.log import Origin, writing
from eventlog.records import Body
from optimizer.jobs import MAX_TIME_LIMIT
from planning.commands.remnants import reprice_remnants
from planning.events.masters import PolicySaved
from planning.models import Policy

SETTINGS = tuple(PolicySaved.__dataclass_fields__)
MAX_HOURS = 24 * 366
MAX_HORIZON_DAYS = 36_600


def _as_replan_time(value: Any) -> str:
    return value if value == "off" else as_clock(value).replace("24:00", "00:00")


_CLOCK_OR_OFF = {"type": "string", "pattern": f"^off$|{TimeOfDay(ends=True).schema()['pattern']}"}
# The table holds the defaults, since they apply before any policy is saved.
_DEFAULT = Policy()
POLICY = Shape(
    {
        "time_limit": Number(
            default=_DEFAULT.time_limit, positive=True, most=MAX_TIME_LIMIT, label="Seconds to search for a plan"
        ),
        "remnant_price_share": Number(
            default=_DEFAULT.remnant_price_share,
            most=1,
            label="Price of a remnant",
            help="As a share of new material, from 0 to 1. Cheaper ones get used sooner.",
        ),
        "replan_at": Custom(
            _as_replan_time,
            _CLOCK_OR_OFF,
            default=_DEFAULT.replan_at,
            label="Time of the nightly replan",
            help="A local time such as 02:00, or off.",
        ),
        "horizon_days": Count(
            default=None,
            least=0,
            most=MAX_HORIZON_DAYS,
            label="Horizon in days",
            help="The replan leaves out orders due later. Empty: no limit.",
        ),
        "frozen_hours": Number(
            default=_DEFAULT.frozen_hours,
            most=MAX_HOURS,
            help="No replan changes the turn of a setup that starts this soon.",
        ),
        "decision_hours": Number(
            default=_DEFAULT.decision_hours,
            most=MAX_HOURS,
            label="Hours to decide",
            help="A replacement leaves out setups that freeze this soon.",
        ),
        "near_days": Count(
            default=_DEFAULT.near_days,
            least=0,
            most=MAX_HORIZON_DAYS,
            label="Days that count as near",
            help="An order due this soon may borrow stock, and its shortage stops automatic approval.",
        ),
        "min_saving": Money(
            default=_DEFAULT.min_saving, label="Least saving", help="A replacement must save more than this."
        ),
        "auto_approve_max_cost": Money(
            default=None, label="Cost limit for automatic approval", help="Dearer plans wait. Empty: no limit."
        ),
        "auto_approve": Flag(label="The nightly replan approves plans that have no near shortage"),
    },
    name="PolicyInput",
    example={"replan_at": "03:30", "horizon_days": 21},
    partial=True,
)


def policy_settings(policy: Policy) -> dict[str, Any]:
    return {name: getattr(policy, name) for name in SETTINGS}


def save_policy(origin: Origin, body: Body) -> Policy:
    """Changes the settings that the body names, and keeps the others. Null gives a setting its default."""
    with writing(origin) as log:
        before = policy_settings(Policy.current())
        event = PolicySaved(**read_body({**before, **body} if isinstance(body, dict) else body, POLICY))
        if not records.same(event, before):
            log.append(event)
        reprice_remnants(log)
        return Policy.current()
