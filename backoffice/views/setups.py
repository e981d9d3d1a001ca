"""One setup, and what an operator reports about it."""

from functools import partial
from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponse

from backoffice.access.roles import APPROVE, REPORT
from backoffice.display.drawings import pattern_cards, setup_card
from backoffice.kit.asking import CommandForm, ReasonForm, Unchanged, act_at_once, ask, ending, sentence
from backoffice.kit.form_fields import form_field
from backoffice.kit.pages import FORM, POST, page, show
from backoffice.kit.paging import history
from backoffice.links import url
from eventlog import records
from eventlog.errors import Fault
from eventlog.fields import Count
from inventory.models import StockItem
from inventory.queries import ShelvedLot, lots_of
from planning import commands
from planning.commands.runs import RUN_REPORT
from planning.floor.printing import printed_setup
from planning.models import Run, Setup
from planning.queries.spoilage import standing_spoilage
from planning.queries.trace import runs_with_pieces
from planning.schedule.needs import order_of
from planning.supply.waiting import awaited_by
from printouts.plan import Marked
from printouts.steps import steps


@page("planning.view_setup")
def setup(request: HttpRequest, number: int) -> HttpResponse:
    row = Setup.objects.get(pk=records.get(Setup, number).pk)  # with its flags
    printout = printed_setup(row)
    lots = {run.id: list(pieces.items()) for run, pieces in runs_with_pieces([number])}

    def named(counts: dict[str, int]) -> str:
        return ", ".join(f"{count} × {printout.parts[part].name}" for part, count in counts.items())

    spoilage = standing_spoilage(setup=number)
    items = {item.sku: item for item in StockItem.objects.filter(setup=number)}

    def remnants(run: Run) -> list[tuple[StockItem, int]]:
        return [(items[sku], pieces) for sku, pieces in run.remnants.items()]

    return show(
        request,
        "floor/setup",
        str(row),
        setup=row,
        awaits=awaited_by([row.plan_id]).get(number),
        card=setup_card(printout, row),
        steps=steps(printout, printout.solution.patterns[row.pattern]),
        runs=[
            (run, named(run.spoiled), named(run.surplus), lots.get(run.id), remnants(run))
            for run in row.runs.order_by("-pk")
        ],
        spoilage=[(one, order_of(one.order_part), named({one.part: one.quantity})) for one in spoilage],
        allocations=row.allocations.exclude(planned=0, cut=0).select_related("order", "order_part").order_by("pk"),
        history=history(request, f"setup/{number}"),
    )


@page(REPORT, POST)
def start(request: HttpRequest, number: int) -> HttpResponse:
    act = partial(commands.start_setup, setup_id=number)
    return act_at_once(request, act, done=f"Setup {number} is started.", back=url("setup", number))


@page(REPORT, POST)
def finish(request: HttpRequest, number: int) -> HttpResponse:
    act = partial(commands.complete_setup, setup_id=number)
    return act_at_once(request, act, done=f"Setup {number} is done.", back=url("setup", number))


class RunForm(CommandForm):
    shape = RUN_REPORT

    def __init__(self, *args: Any, parts: dict[str, Marked], lots: list[ShelvedLot], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if len(lots) > 1 or self.data.get("lot"):
            options = [(one.lot, f"{one.lot} ({one.quantity:,} on the shelf)") for one in lots if one.lot]
            self.fields["lot"] = forms.ChoiceField(
                label=self.fields["lot"].label, required=False, choices=[("", "The oldest first"), *options]
            )
        else:
            del self.fields["lot"]
        self.fields["count"].required = True  # on the floor, an empty field must not report the whole setup
        self.fields["count"].help_text = ""
        self._parts = {f"spoiled-{part.mark}": key for key, part in parts.items()}
        for name, part in zip(self._parts, parts.values(), strict=True):
            label = f"{part.mark} · {part.name} · {part.size}"
            self.fields[name] = form_field(Count(default=None, label=label), min_value=0)

    def run_fields(self) -> list[forms.BoundField]:
        return [field for field in self.main_fields() if field.name not in self._parts]

    def spoiled_fields(self) -> list[forms.BoundField]:
        return [self[name] for name in self._parts]

    def body(self) -> dict[str, Any]:
        given = super().body()
        self._reported = [name for name in self._parts if given.get(name)]
        spoiled = [{"part": self._parts[name], "quantity": given[name]} for name in self._reported]
        return {name: value for name, value in given.items() if name not in self._parts} | {"spoiled": spoiled}

    def add_fault(self, fault: Fault) -> None:
        if len(fault.path) > 1 and fault.path[0] == "spoiled":
            self.add_error(self._reported[int(fault.path[1])], sentence(f"this {fault.message}"))
        else:
            super().add_fault(fault)


@page(REPORT, FORM)
def report(request: HttpRequest, number: int) -> HttpResponse:
    row = records.get(Setup, number)
    card = pattern_cards(printed_setup(row), [row.pattern])[0]
    return ask(
        request,
        f"Report on setup {number}",
        partial(RunForm, parts=card["parts"], lots=lots_of(row.stock_id), initial={"count": row.count_left}),
        lambda origin, body: commands.complete_setup(origin, number, body),
        unchanged=Unchanged(
            lambda: records.get(Setup, number).count_done,
            "Another report on this setup was just booked. Go back and check it first.",
        ),
        button="Book the report",
        done=f"The report on setup {number} is booked.",
        back=url("setup", number),
        template="floor/report",
        setup=row,
        card=card,
    )


@page(REPORT, FORM)
def undo(request: HttpRequest, number: int) -> HttpResponse:
    records.get(Setup, number)
    runs = Run.objects.filter(setup=number, undone=False).order_by("-pk").values_list("pk", flat=True)
    return ask(
        request,
        f"Undo the last report on setup {number}?",
        ReasonForm,
        lambda origin, body: commands.undo_run(origin, number, body),
        unchanged=Unchanged(runs.first, "That report is no longer the last one. Go back and check it first."),
        intro="The reversal is booked today. Its stock goes back on the shelf, "
        "its parts are to be cut again, even those reported spoiled since, and its remnants are withdrawn.",
        button="Undo",
        danger=True,
        done=f"The last report on setup {number} is undone.",
        back=url("setup", number),
    )


cancel = ending(
    APPROVE,
    Setup,
    commands.cancel_setup,
    verb="Cancel",
    done="cancelled",
    effect="What is left of it gives back its stock, and its parts are open again. The rest of its plan stays.",
)
