"""Yield, cost and lateness of what was cut, and the material balance."""

from datetime import timedelta
from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponse
from django.utils import dateformat, timezone

from backoffice.display import words
from backoffice.display.gantt import midnight
from backoffice.kit.asking import CommandForm, day_field, plausible
from backoffice.kit.pages import page, show
from backoffice.links import link
from inventory.models import Material
from planning.models import Machine
from planning.queries import figures as queries

DAYS_AT_FIRST = 30
_PERIODS = {"week": r"\W\e\e\k \o\f j M Y", "month": "F Y", "year": "Y"}


class SelectionForm(CommandForm):
    since = day_field(label="From", required=False, validators=[plausible])
    until = day_field(label="To", required=False, validators=[plausible])
    material = forms.ModelChoiceField(Material.objects.order_by("pk"), required=False, empty_label="All")
    machine = forms.ModelChoiceField(Machine.objects.order_by("pk"), required=False, empty_label="All")
    by = forms.ChoiceField(choices=[(group, group.capitalize()) for group in queries.GROUPS], required=False)

    def selection(self) -> queries.Selection:
        """Both days count."""
        since, until, material, machine = (
            self.cleaned_data[name] for name in ("since", "until", "material", "machine")
        )
        return queries.Selection(
            since and midnight(since),
            until and midnight(until + timedelta(days=1)),
            material and material.pk,
            machine and machine.pk,
        )


def _group_name(by: str, value: Any) -> str:
    if by in ("material", "machine"):
        return link(by, value)
    return words.day(value) if by == "day" else dateformat.format(value, _PERIODS[by])


def _waste(row: queries.Figures, selection: queries.Selection, kinds: dict[str, str]) -> str | None:
    """As a length or an area, which it has only where the row is about one material."""
    code = row.group.get("material") or selection.material
    if code is None or row.waste is None or row.unit is None:
        return None
    return words.extent(row.waste, kinds[str(code)], row.unit)


@page("planning.view_setup")
def figures(request: HttpRequest) -> HttpResponse:
    recently = {} if "until" in request.GET else {"since": timezone.localdate() - timedelta(days=DAYS_AT_FIRST)}
    form = SelectionForm(recently | request.GET.dict())
    if not form.is_valid():
        return show(request, "figures/page", "Figures", form=form)
    by, selection = form.cleaned_data["by"] or "material", form.selection()
    kinds = dict(Material.objects.values_list("code", "kind"))
    return show(
        request,
        "figures/page",
        "Figures",
        form=form,
        by=by,
        rows=[
            (_group_name(by, row.group[by]), row, _waste(row, selection, kinds))
            for row in queries.figures((by,), selection)
        ],
        total=next(iter(queries.figures((), selection)), None),
        balances=queries.material_balance(selection),
    )
