"""Starts the nightly replan when it is due: once, however many schedulers run."""

from datetime import datetime, timedelta

from cronsim import CronSim
from django.utils import timezone

from eventlog.log import Origin, writing
from planning.commands.replans import start_replan
from planning.models import NightlyClock, Policy, Replan

# A due time that is further off than this was worked out by a clock that was wrong.
FURTHEST_NIGHT = timedelta(days=2)


def next_due(replan_at: str, after: datetime) -> datetime | None:
    """A time that the spring change skips runs right after it, and one that the autumn repeats runs once."""
    if replan_at == "off":
        return None
    hour, minute = map(int, replan_at.split(":"))
    times = CronSim(f"{minute} {hour} * * *", after.astimezone(timezone.get_default_timezone()))
    return next(moment for moment in times if moment.timestamp() > after.timestamp())


def tick() -> Replan | None:
    """Several missed nights give one replan. A new installation has missed none."""
    if _what_is_due(timezone.now()) is None:
        return None
    with writing(Origin("system:scheduler")) as log:
        now = timezone.now()  # not the log's time, which a wrong clock may have pushed ahead
        if (found := _what_is_due(now)) is None:
            return None
        policy, night_came = found
        moved_on = {"rule": _rule(policy), "due_at": next_due(policy.replan_at, now)}
        NightlyClock.objects.update_or_create(pk=1, defaults=moved_on)
        return start_replan(log.origin, "nightly") if night_came else None


def _rule(policy: Policy) -> str:
    return f"{policy.replan_at} {timezone.get_default_timezone_name()}"


def _what_is_due(now: datetime) -> tuple[Policy, bool] | None:
    """None if the clock's row needs no change; otherwise the policy, and whether a replan is due."""
    policy, clock = Policy.current(), NightlyClock.objects.first()
    night_came = bool(clock and clock.due_at and clock.due_at <= now and policy.replan_at != "off")
    unsound = clock is None or clock.rule != _rule(policy) or (clock.due_at or now) > now + FURTHEST_NIGHT
    return (policy, night_came) if night_came or unsound else None
