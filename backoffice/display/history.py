"""Events in plain sentences. They are plain text, which the templates escape."""

from collections.abc import Callable
from typing import Any

from django.db.models import Case, F, OuterRef, QuerySet, Subquery, When
from django.db.models.expressions import RawSQL
from django.db.models.fields.json import KeyTextTransform

from backoffice.display.words import day, moment, money, number, size
from backoffice.links import link
from eventlog import exactjson
from eventlog.columns import ExactJSONField
from eventlog.events import EVENT_TYPES, decode
from eventlog.models import Event
from inventory.models import Material
from printouts.wording import counted, unit_name

Data = dict[str, Any]

KINDS = (
    "order",
    "plan",
    "setup",
    "stock",
    "delivery",
    "spare",
    "material",
    "machine",
    "schedule",
    "band",
    "product",
    "replan",
    "moves",
    "policy",
)
_PAGES = {kind: kind for kind in ("material", "stock", "delivery", "machine", "band", "product", "order")}
_PAGES["schedule"] = "machine"
_NUMBERED = ("plan", "setup", "replan", "spare")
# These give sizes in the unit of their `material`.
_WITH_SIZES = ("stock.saved", "remnant.stocked")


def _material(data: Data) -> str:
    kind = "rolls" if data.get("form") else data["kind"]
    return f"Saved as {kind} in {unit_name(data['unit'])}{', with grain' if data['grain'] else ''}"


def _size(data: Data) -> str:
    return size(data["length"], data["width"], data["unit_of_material"])


def _pieces(data: Data, name: str = "quantity") -> str:
    return counted(data[name], "piece")


def _order(data: Data) -> str:
    parts = counted(sum(part["quantity"] for part in data["parts"]), "part")
    return f"{counted(len(data['lines']), 'line')} with {parts}, due {day(data['due'])}"


def _shares(data: Data) -> str:
    setups = sorted({share["setup"] for share in data["shares"]})
    where = f"setup {setups[0]}" if len(setups) == 1 else counted(len(setups), "setup")
    return f"{counted(sum(share['quantity'] for share in data['shares']), 'part')} in {where}"


def _moved(d: Data) -> str:
    said = [f"Placed on {d['machine']}"]
    if d["before"]:
        said.append(f"ahead of setup {d['before']}")
    if d["not_before"]:
        said.append(f"not before {moment(d['not_before'])}")
    if d["pinned"]:
        said.append("pinned")
    return ", ".join(said)


def _run(data: Data) -> str:
    others = [
        (sum(data["spoiled"].values()), "spoiled part"),
        (sum(data["surplus"].values()), "surplus part"),
        (data["extra_stock"], "extra piece"),
        (sum(data["remnants"].values()), "remnant"),
    ]
    return ", ".join([f"Cut {_pieces(data, 'count')}", *(counted(count, noun) for count, noun in others if count)])


def _receipt(data: Data) -> str:
    text = f"Received {_pieces(data)}"
    if data["reference"]:
        text += f" under {data['reference']}"
    if data.get("lot") and data["lot"] != data["reference"]:
        text += f", of lot {data['lot']}"
    if data.get("delivery"):
        text += f", from delivery {data['delivery']}"
    return text


def _awaited(data: Data) -> str:
    sources = [
        f"{wait['quantity']} from {wait['delivery']} on {day(wait['expected'])}"
        if wait["expected"]
        else f"{wait['quantity']} to be bought"
        for wait in data["waits"]
    ]
    return f"Plan {data['plan']} awaits {', '.join(sources) or 'nothing more'}"


def _remnant(data: Data) -> str:
    if data["setup"]:
        source = f"cut from {data['cut_from']} in setup {data['setup']}"
    elif data["cut_from"]:
        source = f"set apart from {data['cut_from']}"
    else:
        source = "entered by hand"
    return f"Stocked {counted(data['quantity'], 'remnant')} of {_size(data)}{_defects(data)}, {source}"


def _defects(data: Data) -> str:
    return f" with {counted(len(data['defects']), 'defect')}" if data.get("defects") else ""


def _held(data: Data) -> str:
    held = [f"{one['quantity']} of {one['product']}" for one in data.get("products", ())]
    return f", and {', '.join(held)}" if held else ""


def _extra(data: Data) -> str:
    return f" and {data['extra_stock']} extra" if data["extra_stock"] else ""


SENTENCES: dict[str, Callable[[Data], str]] = {
    "material.saved": _material,
    "material.retired": lambda d: "Retired: new stock and orders may not use it",
    "stock.saved": lambda d: f"Saved as {d['material']}, {_size(d)}{_defects(d)}, at {money(d['cost'])} a piece",
    "stock.retired": lambda d: "Retired: plans no longer use it",
    "stock.received": _receipt,
    "stock.withdrawn": lambda d: f"Withdrew {_pieces(d)} uncut",
    "stock.awaited": _awaited,
    "delivery.saved": lambda d: f"Ordered {_pieces(d)} of {d['sku']} for {day(d['expected'])}",
    "delivery.cancelled": lambda d: "Cancelled what was not yet received",
    "stock.counted": lambda d: (
        f"A stock take found {_pieces(d, 'counted')}, "
        + (f"{abs(d['difference'])} {'more' if d['difference'] > 0 else 'fewer'} than" if d["difference"] else "as")
        + " the ledger had"
    ),
    "stock.scrapped": lambda d: f"Scrapped {_pieces(d)}",
    "stock.committed": lambda d: f"Committed {_pieces(d)} to plan {d['plan']}",
    "stock.released": lambda d: f"Plan {d['plan']} gave back {_pieces(d)}",
    "stock.consumed": lambda d: f"Setup {d['setup']} cut {_pieces(d)}{_extra(d)}",
    "stock.restored": lambda d: f"Undoing a run of setup {d['setup']} put back {_pieces(d)}{_extra(d)}",
    "remnant.stocked": _remnant,
    "remnant.withdrawn": lambda d: f"Withdrew {counted(d['quantity'], 'remnant')}, because the run was undone",
    "remnant.repriced": lambda d: f"Now offered to plans at {money(d['cost'])}",
    "machine.saved": lambda d: (
        f"Saved with a kerf of {size(d['kerf'], None, d['unit'])}, a setup cost of {money(d['setup_cost'])}, "
        f"{counted(len(d['materials']), 'material')} and {counted(len(d['shifts']), 'shift')}"
    ),
    "machine.retired": lambda d: "Retired: it gets no new plans",
    "band.saved": lambda d: f"Saved, {size(d['thickness'], None, d['unit'])} thick, at {money(d['cost'])} a metre",
    "band.retired": lambda d: "Retired: new order lines and products may not use it",
    "product.saved": lambda d: f"Saved with {counted(len(d['parts']), 'kind')} of part" + _held(d),
    "product.retired": lambda d: "Retired: new order lines may not use it",
    "policy.saved": lambda d: (
        f"Policy saved: nightly replan {d['replan_at']}, setups frozen {number(d['frozen_hours'])} hours ahead, "
        f"automatic approval {'on' if d['auto_approve'] else 'off'}"
    ),
    "order.placed": lambda d: f"Placed: {_order(d)}",
    "order.changed": lambda d: f"Changed to {_order(d)}",
    "order.cancelled": lambda d: "Cancelled",
    "parts.allocated": lambda d: f"Planned {_shares(d)}",
    "parts.released": lambda d: f"Released {_shares(d)}",
    "parts.cut": lambda d: f"Cut {_shares(d)}",
    "parts.uncut": lambda d: f"Took back {_shares(d)}, because the run was undone",
    "parts.handed_over": lambda d: f"Handed {_shares(d)} to order {d['to']}",
    "parts.taken_over": lambda d: f"Took over {_shares(d)} from order {d['source']}",
    "parts.set_aside": lambda d: f"Gave {_shares(d)} to the spare parts",
    "parts.spoiled": lambda d: f"Lost {_shares({'shares': [d['share']]})}, spoiled after cutting",
    "parts.unspoiled": lambda d: f"Took back the report of {_shares({'shares': [d['share']]})} as spoiled",
    "parts.served": lambda d: f"Got {_shares(d)} from the spare parts",
    "spare.kept": lambda d: f"Kept {counted(d['quantity'], 'part')} that setup {d['setup']} cut",
    "spare.used": lambda d: f"Gave {counted(d['quantity'], 'part')} to order {d['order']}",
    "spare.counted": lambda d: f"A count found {counted(d['counted'], 'part')}",
    "spare.scrapped": lambda d: f"Scrapped {counted(d['quantity'], 'part')}",
    "spare.withdrawn": lambda d: "Withdrawn, because the run was undone",
    "plan.requested": lambda d: (
        f"Asked for a revision of plan {d['revises']}, within {number(d['time_limit'])} s"
        if d.get("revises")
        else f"Asked for a plan of {d['material']}, by the method {d['algorithm']} within {number(d['time_limit'])} s"
    ),
    "plan.proposed": lambda d: (
        "Proposed" + (f", with {counted(len(d['shortages']), 'part')} in short supply" if d["shortages"] else "")
    ),
    "plan.failed": lambda d: f"Failed: {d['error']}",
    "plan.approved": lambda d: f"Approved alternative {d['alternative'] + 1}",
    "plan.rejected": lambda d: "Rejected",
    "plan.superseded": lambda d: "Superseded",
    "plan.cancelled": lambda d: "Cancelled whatever was not yet cut",
    "plan.completed": lambda d: "Completed: no setup is left to cut",
    "plan.reopened": lambda d: "Reopened, because a run was undone",
    "replan.started": lambda d: (
        f"Started {'by the clock' if d['trigger'] == 'nightly' else 'by hand'}"
        + (f" for {counted(len(d['steps']), 'material')}" if d["steps"] else "")
    ),
    "replan.requested": lambda d: "Handed to a worker",
    "replan.continued": lambda d: f"Superseded {counted(len(d['superseded']), 'proposal')}",
    "replan.finished": lambda d: (
        f"Finished with {counted(len(d['report']['proposed']), 'new plan')} "
        f"and {counted(len(d['report']['replacements']), 'replacement')}"
    ),
    "moves.proposed": lambda d: (
        f"Proposed {counted(len(d['steps']), 'step')} for {counted(len(d['cures']), 'late order')}"
    ),
    "moves.decided": lambda d: d["status"].capitalize(),
    "setup.scheduled": lambda d: (
        f"Scheduled on {d['machine']} for {moment(d['slot']['starts_at'])}: {_pieces(d, 'count')} of {d['sku']}"
    ),
    "schedule.changed": lambda d: (
        f"Rescheduled {counted(len(d['slots']), 'setup')}"
        + (", because nothing was reported in time" if d.get("by_clock") else "")
    ),
    "setup.moved": _moved,
    "setup.split": lambda d: f"Split off the last {counted(d['count'], 'piece')} as setup {d['into']}",
    "setup.started": lambda d: "Started",
    "setup.cancelled": lambda d: "Cancelled what was left",
    "run.reported": _run,
    "run.undone": lambda d: "Undid the last report",
}


def events() -> QuerySet:
    """Newest first, with `facts`: the data without the problems and solutions, which can run to megabytes."""
    # All in one subtraction, because each subtraction copies whatever it leaves.
    lean = RawSQL("data - ARRAY['problem', 'wants', 'kept', 'alternatives', 'if_bought']", (), ExactJSONField())
    facts = Case(When(type__in=("plan.requested", "plan.proposed"), then=lean), default=F("data"))
    material = Material.objects.filter(pk=KeyTextTransform("material", OuterRef("data")))
    unit = Case(When(type__in=_WITH_SIZES, then=Subquery(material.values("unit"))))
    return Event.objects.defer("data").annotate(facts=facts, unit_of_material=unit).order_by("-position")


def sentence_of(event: Event) -> str:
    """For an event from `events()`."""
    facts = event.facts
    if event.schema_version < EVENT_TYPES[event.type].schema_version:
        facts = exactjson.plain(decode(event.type, event.schema_version, event.data))
    text, reason = (
        SENTENCES[event.type]({**facts, "unit_of_material": event.unit_of_material}).rstrip("."),
        facts.get("reason"),
    )
    return f"{text}: “{reason}”" if reason else f"{text}."


def types_about(kind: str) -> list[str]:
    """The types of event in the streams of one of KINDS. The log has an index by type, and none by kind."""
    return [name for name, event in EVENT_TYPES.items() if event.stream_pattern.partition("/")[0] == kind]


def subject_of(event: Event) -> str:
    kind, _, key = event.stream.partition("/")
    if kind in _NUMBERED:
        return link(kind, int(key))
    return link(_PAGES[kind], key) if kind in _PAGES else event.stream.capitalize()
