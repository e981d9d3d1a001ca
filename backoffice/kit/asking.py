"""Forms in front of commands. The command checks the input; its faults are shown beside the fields they name."""

from collections.abc import Callable, Mapping
from datetime import date
from functools import partial
from typing import Any, NamedTuple

from django import forms
from django.contrib import messages
from django.db.models import Model
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from backoffice.access.roles import Needs
from backoffice.kit.form_fields import Menus, Placed, form_field, placed_fields
from backoffice.kit.form_fields import day_field as day_field
from backoffice.kit.navigation import section_of
from backoffice.kit.pages import FORM, View, origin_of, page, show, way_back
from backoffice.kit.typed import LengthField, NumberField
from backoffice.kit.typed import sentence as sentence
from backoffice.links import url
from eventlog import records
from eventlog.errors import Conflict, Fault, Invalid, Refusal
from eventlog.fields import Flag, Reference, as_date
from eventlog.inputs import REQUIRED, Shape, Values
from eventlog.log import Origin, writing
from inventory.models import UNITS, Material


class FormSection(NamedTuple):
    """Fields that are folded away under a heading, unless one of them holds something or has a fault."""

    heading: str
    help: str
    fields: list[forms.BoundField]

    @property
    def is_open(self) -> bool:
        return any(field.errors or field.value() not in (None, "", 0, []) for field in self.fields)


class CommandForm(forms.Form):
    """Has a field for each that its `shape` declares. A field of the class takes the place of the one of its name.

    Its sizes are in the unit of its own `unit` or `material`. With neither, they are in the `unit` that it is given,
    or in that of the form that it lies `within`.
    """

    shape = Shape({})
    initial: dict[str, Any]
    fields: dict[str, Any]

    def __init__(
        self,
        *args: Any,
        shape: Shape | None = None,
        unit: str | None = None,
        within: "CommandForm | None" = None,
        **kwargs: Any,
    ) -> None:
        super().__init__(*args, label_suffix="", **kwargs)
        self.shape = shape or self.shape
        self.menus: Menus = within.menus if within else Menus()
        self._unit, self.within = unit, within
        self.placed = {placed.name: placed for placed in placed_fields(self.shape)}
        self.initial = {**self.initial, **self._initial_inside_objects()}
        declared = {name: self.fields.get(name) or self.field_for(placed) for name, placed in self.placed.items()}
        self.fields = declared | self.fields
        self.order_fields(self.field_order)
        for field in self.fields.values():
            if isinstance(field, LengthField):
                field.measure_in(self.unit_of_sizes, self.unit_menu())

    def unit_menu(self) -> forms.BoundField | None:
        for name in ("unit", "material"):
            if name in self.fields:
                return forms.BoundField(self, self.fields[name], name)
        return self.within.unit_menu() if self.within else None

    def unit_of_sizes(self) -> str | None:
        """None until the material is chosen."""
        menu = self.unit_menu()
        if menu is None:
            return self._unit
        if menu.name == "unit":
            return menu.value() if menu.value() in UNITS else None
        material = self.menus.records(Material).get(menu.value())
        return material.unit if material else None

    def stored_values(self) -> Mapping[str, Any]:
        """What the form was opened with."""
        return self.initial

    def full_clean(self) -> None:
        stored = self.stored_values() if self.is_bound else {}
        for name, field in self.fields.items():
            if isinstance(field, NumberField):
                field.stored = value_at(stored, self.placed[name].path if name in self.placed else (name,))
        super().full_clean()

    def _initial_inside_objects(self) -> dict[str, Any]:
        values = {name: value_at(self.initial, placed.path) for name, placed in self.placed.items()}
        return {name: value for name, value in values.items() if value is not None}

    def terms_of(self, placed: Placed) -> dict[str, Any]:
        """Whether the field must be filled in, and what it holds at first."""
        default = placed.declared.default
        if len(placed.path) > 1:
            return {"required": False}
        if self.shape.partial:  # it shows the present settings, and an empty one would silently get its default
            return {"required": default is not None}
        return {"initial": default} if default and default is not REQUIRED else {}

    def field_for(self, placed: Placed) -> forms.Field:
        field = form_field(placed.declared, label=placed.label, **self.terms_of(placed))
        match placed.declared:
            case Reference(model=model):
                field.choices = [("", ""), *self.menus.choices(model, self._named_in(placed.name, field))]
            case Values(entry=Reference(model=model)):
                field.choices = self.menus.choices(model, self._named_in(placed.name, field))
        return field

    def _named_in(self, name: str, field: forms.Field) -> list[Any]:
        """A retired record stays on offer where it is already chosen."""
        if self.is_bound:
            value = field.widget.value_from_datadict(self.data, self.files, self.add_prefix(name))
        else:
            value = self.initial.get(name)
        return value if isinstance(value, list) else [value]

    def main_fields(self) -> list[forms.BoundField]:
        return [field for field in self if field.name not in self.placed or not self.placed[field.name].section]

    def sections(self) -> list[FormSection]:
        sections: dict[str, FormSection] = {}
        for name, placed in self.placed.items():
            if placed.section and name in self.fields:
                section = sections.setdefault(placed.section, FormSection(placed.section, placed.section_help, []))
                section.fields.append(self[name])
        return list(sections.values())

    def body(self) -> dict[str, Any]:
        """The command's input. An empty field is left out, except from a partial body, where it clears its setting."""
        body: dict[str, Any] = {}
        for name, value in self.cleaned_data.items():
            placed = self.placed.get(name)
            if not _is_empty(value, placed):
                *outer, last = placed.path if placed else (name,)
                within = body
                for step in outer:
                    within = within.setdefault(step, {})
                within[last] = value
            elif placed and self.shape.partial:
                body[name] = None
        return body

    def refuse(self, refusal: Refusal) -> None:
        if not isinstance(refusal, Invalid):
            self.add_error(None, str(refusal))
            return
        for fault in refusal.faults:
            self.add_fault(fault)

    def add_fault(self, fault: Fault) -> None:
        """Beside the field that it names. The fault of a whole object goes to the first of its fields."""
        for depth in range(len(fault.path), 0, -1):
            path = fault.path[:depth]
            inside = [name for name, placed in self.placed.items() if placed.path[:depth] == path]
            for name in ["-".join(map(str, path)), *inside]:
                if name in self.fields:
                    self.add_error(name, sentence(fault.message))
                    return
        self.add_error(None, sentence(str(fault)))


def value_at(values: Any, path: tuple[str, ...]) -> Any:
    for step in path:
        values = values.get(step) if isinstance(values, Mapping) else None
    return values


def _is_empty(value: Any, placed: Placed | None) -> bool:
    """No tick is an answer only where leaving the field out would mean something else."""
    if placed and placed.declared.default is None:
        if isinstance(placed.declared, Flag) and not placed.declared.undecided:
            return not value
        return value in (None, "", [])
    return value in (None, "")


class ReasonForm(CommandForm):
    shape = records.REASON


def plausible(value: date) -> None:
    """For the filters, whose dates reach no command. Beyond these years, arithmetic on dates overflows."""
    try:
        as_date(date(value.year, value.month, value.day))
    except ValueError as error:
        raise forms.ValidationError(f"The date {error}.") from None


def choices(keys: Any, empty: str | None = None) -> list[tuple[str, str]]:
    return [*([("", empty)] if empty is not None else []), *((key, key) for key in keys)]


class Unchanged(NamedTuple):
    """Refuses a form with the message `otherwise`, if `state` gives something else than when the form was opened."""

    state: Callable[[], object]
    otherwise: str


def ask(
    request: HttpRequest,
    title: str,
    form_class: Callable[..., CommandForm],
    act: Callable[[Origin, dict[str, Any]], Any],
    *,
    button: str,
    done: str = "",
    back: str | None = None,
    unchanged: Unchanged | None = None,
    template: str = "ask",
    **context: Any,
) -> HttpResponse:
    """Shows the form, and on a POST calls `act`. Then it says `done` and goes `back`, unless `act` gave a response."""
    form = form_class(request.POST if request.method == "POST" else None)
    back = way_back(request, back or section_of(request).url)
    if unchanged:
        form.fields["seen"] = forms.CharField(required=False, widget=forms.HiddenInput, initial=str(unchanged.state()))
        act = partial(_act_if, unchanged, act)
    if form.is_valid():
        try:
            outcome = act(origin_of(request), form.body())
        except Refusal as refusal:
            form.refuse(refusal)
        else:
            if isinstance(outcome, HttpResponse):
                return outcome
            messages.success(request, done)
            return redirect(back)
    return show(request, template, title, form=form, button=button, back=back, **context)


def _act_if(unchanged: Unchanged, act: Callable[..., Any], origin: Origin, body: dict[str, Any]) -> Any:
    with writing(origin):
        if body.pop("seen", None) != str(unchanged.state()):
            raise Conflict("changed", unchanged.otherwise)
        return act(origin, body)


def changed_meanwhile(what: str) -> str:
    return f"Someone changed {what} after you opened this form. Open it again to see their change."


def ending(needs: Needs, model: type[Model], command: Callable[..., Any], *, verb: str, done: str, effect: str) -> View:
    """The page that rejects or cancels a plan, a setup or an order. It asks why."""
    kind = str(model._meta.verbose_name)

    @page(needs, FORM)
    def view(request: HttpRequest, key: Any = None, number: Any = None) -> HttpResponse:
        row = records.get(model, number if key is None else key)
        return ask(
            request,
            f"{verb} {kind} {row.pk}?",
            ReasonForm,
            lambda origin, body: command(origin, row.pk, body),
            intro=effect,
            button=f"{verb} the {kind}",
            danger=True,
            done=f"{kind.capitalize()} {row.pk} is {done}.",
            back=url(kind, row.pk),
        )

    return view


def act_at_once(request: HttpRequest, act: Callable[[Origin], Any], *, done: str, back: str) -> HttpResponse:
    """For a button that needs no confirmation."""
    try:
        act(origin_of(request))
        messages.success(request, done)
    except Refusal as refusal:
        messages.error(request, sentence(str(refusal)))
    return redirect(way_back(request, back))
