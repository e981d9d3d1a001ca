from collections.abc import Mapping
from decimal import Decimal
from typing import Any

from eventlog import records
from eventlog.fields import Fields, as_choice, as_date, as_key
from eventlog.log import Origin, writing
from eventlog.records import Body, Catalogue, Outcome
from inventory.commands.materials import MAX_SIZE
from inventory.models import UNITS, Material
from planning.events.masters import MachineRetired, MachineSaved, Shift
from planning.models import Machine
from planning.schedule.shifts import DAYS
from planning.schedule.slots import reschedule

CUTS = ("guillotine", "free")
MAX_MINUTES = 100_000


def save_machines(origin: Origin, bodies: Mapping[str, Body]) -> dict[str, Outcome]:
    with writing(origin) as log:
        materials = Catalogue(Material)
        events = {code: _read_machine(code, fields, materials) for code, fields in records.each_body(bodies)}
        outcomes = records.save_changed(log, records.existing(Machine, bodies), events)
        reschedule(log, [code for code, outcome in outcomes.items() if outcome == "changed"])
        return outcomes


def save_machine(origin: Origin, code: str, body: Body) -> Outcome:
    return records.save_one(save_machines, origin, code, body)


def retire_machine(origin: Origin, code: str) -> None:
    records.retire(origin, Machine, code, MachineRetired(code))


def _read_machine(code: str, fields: Fields, materials: Catalogue[Material]) -> MachineSaved:
    def known_material(value: Any) -> str:
        if materials.get(key := as_key(value)) is None:
            raise ValueError(f"there is no material {key!r}")
        return key

    zero = Decimal(0)
    machine = MachineSaved(
        code=code,
        materials=fields.values("materials", known_material),
        unit=fields.choice("unit", UNITS),
        kerf=fields.number("kerf", zero, most=MAX_SIZE),
        trim=fields.number("trim", zero, most=MAX_SIZE),
        cuts=fields.choice("cuts", CUTS, "guillotine"),
        max_stages=fields.count("max_stages", None),
        max_parts_per_pattern=fields.count("max_parts_per_pattern", None),
        setup_cost=fields.number("setup_cost", zero),
        setup_minutes=fields.number("setup_minutes", zero, most=MAX_MINUTES),
        cycle_minutes=fields.number("cycle_minutes", zero, most=MAX_MINUTES),
        shifts=[_read_shift(shift) for shift in fields.objects("shifts", ())],
        closed=sorted(fields.values("closed", as_date, ()) or ()),
        metadata=fields.metadata(),
    )
    if machine.cuts == "free":
        fields.forbid("max_stages", "applies only to guillotine cuts")
    return machine


def _read_shift(fields: Fields) -> Shift:
    shift = Shift(
        days=fields.values("days", lambda day: as_choice(day, DAYS), least=1),
        start=fields.clock("start"),
        end=fields.clock("end"),
    )
    if shift.start == "24:00":
        fields.fault("start", "must be before 24:00")
    return shift
