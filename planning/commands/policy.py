from typing import Any

from eventlog import records
from eventlog.fields import Fields, as_clock
from eventlog.log import Origin, writing
from eventlog.records import Body
from optimizer.jobs import MAX_TIME_LIMIT
from planning.commands.remnants import reprice_remnants
from planning.events.masters import PolicySaved
from planning.models import Policy

SETTINGS = tuple(PolicySaved.__dataclass_fields__)
MAX_HOURS = 24 * 366


def policy_settings(policy: Policy) -> dict[str, Any]:
    return {name: getattr(policy, name) for name in SETTINGS}


def save_policy(origin: Origin, body: Body) -> Policy:
    """Changes the settings that the body names, and keeps the others. Null gives a setting its default."""
    with writing(origin) as log:
        before, default = policy_settings(Policy.current()), Policy()
        fields = Fields({**before, **body} if isinstance(body, dict) else body)
        event = PolicySaved(
            remnant_price_share=fields.number("remnant_price_share", default.remnant_price_share, most=1),
            time_limit=fields.number("time_limit", default.time_limit, positive=True, most=MAX_TIME_LIMIT),
            replan_at=fields.read("replan_at", default.replan_at, _as_replan_time),
            horizon_days=fields.count("horizon_days", None, least=0, most=36_600),
            frozen_hours=fields.number("frozen_hours", default.frozen_hours, most=MAX_HOURS),
            decision_hours=fields.number("decision_hours", default.decision_hours, most=MAX_HOURS),
            min_saving=fields.number("min_saving", default.min_saving),
            auto_approve=fields.flag("auto_approve"),
            auto_approve_max_cost=fields.number("auto_approve_max_cost", None),
        )
        fields.check()
        if not records.same(event, before):
            log.append(event)
        reprice_remnants(log)
        return Policy.current()


def _as_replan_time(value: Any) -> str:
    return value if value == "off" else as_clock(value).replace("24:00", "00:00")
