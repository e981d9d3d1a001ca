"""What holds for the random shop's schedule after every step. It shares no arithmetic with the schedule itself."""

from datetime import datetime, time, timedelta
from itertools import pairwise

from django.utils import timezone

from planning.models import Machine, Policy, Setup
from planning.queries.orders import late_orders
from planning.schedule.forecast import Forecast, slot_of

OPENS, CLOSES = time(6), time(14)


def working_time(machine, since, until):
    """Weekdays from 06:00 to 14:00, less the downtime."""
    downtime = [[datetime.fromisoformat(one[end]) for end in ("start", "end")] for one in machine.downtime]
    edges = {since, until, *(moment for span in downtime for moment in span)}
    for offset in range((until - since).days + 2):
        day = timezone.localdate(since) + timedelta(days=offset)
        edges |= {timezone.make_aware(datetime.combine(day, edge)) for edge in (OPENS, CLOSES)}
    total = timedelta()
    for start, end in pairwise(sorted(edge for edge in edges if since <= edge <= until)):
        local = timezone.localtime(start)
        in_shift = local.weekday() < 5 and OPENS <= local.time() < CLOSES
        if in_shift and not any(down <= start < up for down, up in downtime):
            total += end - start
    return total


def audit_schedule(now):
    machines = Machine.objects.in_bulk()
    held = list(Setup.objects.exclude(status="cancelled").order_by("machine", "starts_at", "ends_at"))
    for first, second in pairwise(held):
        assert first.machine_id != second.machine_id or first.ends_at <= second.starts_at, "setups overlap"
    pending = [setup for setup in held if setup.count_left]
    for first, second in pairwise(pending):
        assert first.machine_id != second.machine_id or first.turn < second.turn, "a setup is out of turn"
    for setup in pending:
        machine = machines[setup.machine_id]
        assert working_time(machine, setup.starts_at, setup.starts_at + timedelta(seconds=1)), "it starts when closed"
        cutting = timedelta(minutes=int(machine.cycle_minutes) * setup.count_left)
        assert working_time(machine, setup.resumes_at, setup.ends_at) == cutting, "it is cut while closed"
        assert setup.status == "started" or setup.starts_at >= (setup.not_before or setup.starts_at)
        assert setup.ends_at > now - timedelta(hours=1), "the clock has left it behind"
    if all(setup.ends_at >= now for setup in pending):
        forecast = Forecast.load(now)
        slots = forecast.slots()
        for setup in pending:
            assert setup.ends_at == slots[setup.id].ends_at, f"{slot_of(setup)} is not {slots[setup.id]} at {now}"
        foreseen, reported = set(forecast.late()), {one["order"]: one for one in late_orders()}
        assert foreseen <= reported.keys()
        assert all(one["due"] < timezone.localdate(now) for key, one in reported.items() if key not in foreseen)


def check_no_later_than(shown, now):
    """After an approval. `shown` is the plan's `late` from before."""
    ends = {one.order: one.ends_at for one in shown}
    for one in Forecast.load(now).late().values():
        assert one.order in ends and one.ends_at <= ends[one.order], f"order {one.order} is later than was shown"


def frozen_turns(now):
    """By machine. Those on which a setup waits are left out, since others may pass it."""
    waiting = Setup.objects.filter(status__in=Setup.PENDING, not_before__isnull=False).values("machine")
    setups = Setup.objects.filter(status__in=Setup.PENDING).exclude(machine__in=waiting).order_by("turn")
    until = Policy.current().frozen_until(now)
    return [(setup.machine_id, setup.id) for setup in setups if setup.is_frozen(until)]


def check_turns_kept(frozen):
    places = list(Setup.objects.filter(status__in=Setup.PENDING).order_by("turn").values_list("machine", "pk"))
    pending = {number for _, number in places}
    for machine in {machine for machine, _ in frozen}:
        before = [place for place in frozen if place[0] == machine and place[1] in pending]
        assert [place for place in places if place in before] == before, "a frozen setup changed its turn"
