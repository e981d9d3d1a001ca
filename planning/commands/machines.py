from collections.abc import Mapping
from dataclasses import replace
from decimal import Decimal

import msgspec

from eventlog import records
from eventlog.errors import Conflict
from eventlog.fields import Choice, Count, Day, Flag, FreeText, Metadata, Moment, Money, Number, Reference, TimeOfDay
from eventlog.inputs import Fields, Object, Objects, Shape, Values
from eventlog.log import Origin, writing
from eventlog.records import Body, Catalogue, Outcome
from inventory.fields import Length, Unit
from inventory.models import Material
from optimizer.core.problem_format import RULES
from planning.events.masters import Downtime, MachineRetired, MachineSaved, Shift
from planning.events.rules import SideTrims
from planning.models import Machine
from planning.schedule.shifts import DAYS
from planning.schedule.slots import reschedule

MAX_MINUTES = 100_000
MAX_SECONDS = 3600
ZERO = Decimal(0)

_LIMITS = "Further limits"

SIDE_TRIMS = Shape({side: Length(default=None) for side in SideTrims.__struct_fields__}, into=SideTrims)
CUTTING_RULES = {
    "kerf": Length(default=ZERO, help="What the blade takes with each cut."),
    "trim": Length(default=ZERO, help="Taken off each edge of new stock."),
    "cuts": Choice(
        {"guillotine": "Edge to edge (saw)", "free": "Free (router, laser)"}, default="guillotine", label="Kind of cuts"
    ),
    "max_stages": Count(default=None, label="Most stages", help="Rips, then crosscuts, are two."),
    "max_parts_per_pattern": Count(default=None, label="Most parts in a pattern"),
    "trims": Object(
        SIDE_TRIMS,
        default=None,
        label="Trim by side",
        help="Where a side differs. Left and right are the ends of the length; a bar saw's clamp is a right trim.",
    ),
    "first_cut": Choice(
        {"rip": "Rip, along the length", "cross": "Cross cut"},
        default=None,
        section=_LIMITS,
        help="For a saw that must begin one way.",
    ),
    "min_strip": Length(
        default=None,
        label="Narrowest strip",
        section=_LIMITS,
        help="That its clamps hold. A narrower part is recut from a wider strip.",
    ),
    "max_open_stacks": Count(
        default=None,
        label="Most open stacks",
        section=_LIMITS,
        help="Kinds of part that may be begun and not finished.",
    ),
    "max_waste": Length(
        default=None,
        label="Most waste on a bar or roll",
        section=_LIMITS,
        help="Such as the edge trim that a slitter can take away.",
    ),
}
# These steer the search and the schedule. A proposal stays valid when they change.
PRICES_AND_TIMES = {
    "setup_cost": Money(default=ZERO, label="Cost of a setup", help="The higher it is, the fewer patterns a plan has."),
    "cut_cost": Money(default=ZERO, label="Cost of a cut", help="The higher it is, the fewer cuts a plan has."),
    "credit_remnants": Flag(
        label="Credit the remnants that a plan leaves", help="Plans then keep their waste in one piece."
    ),
    "setup_minutes": Number(default=ZERO, most=MAX_MINUTES, label="Minutes for a setup"),
    "cycle_minutes": Number(
        default=ZERO, most=MAX_MINUTES, label="Minutes for one piece of stock", help="Or for one book of them."
    ),
    "cut_seconds": Number(default=ZERO, most=MAX_SECONDS, label="Seconds for a cut", help="On top of those minutes."),
    "book_height": Length(
        default=None, positive=True, help="The highest stack that it cuts at once. The material needs a thickness."
    ),
}
SHIFT = Shape(
    {
        "days": Values(Choice({day: day.capitalize() for day in DAYS}), least=1),
        "start": TimeOfDay(),
        "end": TimeOfDay(ends=True),
    },
    into=Shift,
)


def _check_downtime(fields: Fields, downtime: Downtime) -> None:
    if downtime.start and downtime.end and downtime.end <= downtime.start:
        fields.fault("end", "must be after its start")


DOWNTIME = Shape(
    {"start": Moment(label="From"), "end": Moment(label="Until"), "reason": FreeText()},
    into=Downtime,
    check=_check_downtime,
    name="DowntimeInput",
    example={"start": "2030-02-04T06:00:00Z", "end": "2030-02-04T12:00:00Z", "reason": "new blade"},
)
MACHINE = Shape(
    {
        "materials": Values(Reference(Material), label="Materials that it cuts"),
        "unit": Unit(help="Of its sizes, such as the kerf and the trim."),
        **CUTTING_RULES,
        **PRICES_AND_TIMES,
        "shifts": Objects(
            SHIFT,
            default=(),
            noun="shift",
            help="Without shifts the machine is always open. "
            "A shift that ends before it starts runs into the next day.",
        ),
        "closed": Values(Day(), default=(), label="Closed days", help="Such as 2030-12-25, 2030-12-26."),
        "downtime": Objects(
            DOWNTIME,
            default=(),
            noun="downtime",
            help="Hours or weeks in which it cuts nothing. A request that leaves it out keeps what was entered.",
        ),
        "metadata": Metadata(),
    },
    name="MachineInput",
    example={
        "materials": ["steel"],
        "unit": "mm",
        "kerf": 3.2,
        "setup_cost": 15,
        "setup_minutes": 10,
        "cycle_minutes": 2,
        "shifts": [{"days": ["mon", "tue", "wed", "thu", "fri"], "start": "06:00", "end": "14:00"}],
    },
)


def save_machines(origin: Origin, bodies: Mapping[str, Body]) -> dict[str, Outcome]:
    with writing(origin) as log:
        materials = Catalogue(Material)
        events = {code: _read_machine(code, fields, materials) for code, fields in records.each_body(bodies, MACHINE)}
        machines = records.existing(Machine, bodies)
        for code, machine in machines.items():
            # Planners enter downtime, and an ERP that sends its machines again knows nothing of it.
            if bodies[code].get("downtime") is None:
                events[code] = replace(events[code], downtime=msgspec.convert(machine.downtime, list[Downtime]))
        outcomes = records.save_changed(log, machines, events)
        reschedule(log, [code for code, outcome in outcomes.items() if outcome == "changed"])
        return outcomes


def save_machine(origin: Origin, code: str, body: Body) -> Outcome:
    return records.save_one(save_machines, origin, code, body)


def add_downtime(origin: Origin, code: str, body: Body) -> Machine:
    """One more entry in the machine's `downtime`, with everything else as it is."""
    with writing(origin) as log:
        machine, fields = records.get(Machine, code), Fields(body, DOWNTIME)
        downtime = fields.record()
        fields.check()
        if machine.retired:
            raise Conflict("machine_retired", f"Machine {code} is retired")
        saved = msgspec.convert(machine, MachineSaved, from_attributes=True)
        if downtime not in saved.downtime:
            log.append(replace(saved, downtime=[*saved.downtime, downtime]))
            reschedule(log, [code])
        return records.get(Machine, code)


def retire_machine(origin: Origin, code: str) -> None:
    records.retire(origin, Machine, code, MachineRetired(code))


def _read_machine(code: str, fields: Fields, materials: Catalogue[Material]) -> MachineSaved:
    def check_known(material: str) -> None:
        if materials.get(material) is None:
            raise ValueError(f"there is no material {material!r}")

    cut_materials = fields.get("materials", check_each=check_known)
    values = fields.rest()
    values["closed"] = sorted(values["closed"] or ())
    if values["trims"] == SideTrims():
        values["trims"] = None
    for name in CUTTING_RULES:
        if values["cuts"] == "free" and RULES[name].applies_to == "guillotine":
            fields.forbid(name, "applies only to guillotine cuts")
    return MachineSaved(code, cut_materials, **values)
