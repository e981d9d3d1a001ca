from datetime import date, timedelta
from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponse

from backoffice.display import words
from backoffice.display.charts import midnight
from backoffice.kit.asking import CommandForm, day_field
from backoffice.kit.pages import page, show
from backoffice.links import link
from eventlog.fields import as_date
from inventory.models import Material
from planning.models import Machine
from planning.queries import figures as queries

_PERIODS = {"week": "Week of %-d %b %Y", "month": "%B %Y", "year": "%Y"}


def _plausible(day: date) -> None:
    try:
        as_date(day)
    except ValueError as error:
        raise forms.ValidationError(f"The date {error}.") from None


class SelectionForm(CommandForm):
    since = day_field(label="From", required=False, validators=[_plausible])
    until = day_field(label="To", required=False, validators=[_plausible])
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
    return words.day(value) if by == "day" else value.strftime(_PERIODS[by].replace("%-d", str(value.day)))


def _waste(row: queries.Figures, selection: queries.Selection) -> str | None:
    """As a length or an area, which it has only where the row is about one material."""
    code = row.group.get("material") or selection.material
    if code is None or row.waste is None or row.unit is None:
        return None
    return words.extent(row.waste, Material.objects.get(pk=code).kind, row.unit)


@page("planning.view_setup")
def figures(request: HttpRequest) -> HttpResponse:
    form = SelectionForm(request.GET)
    if not form.is_valid():
        return show(request, "figures/page", "Figures", form=form)
    by, selection = form.cleaned_data["by"] or "material", form.selection()
    return show(
        request,
        "figures/page",
        "Figures",
        form=form,
        by=by,
        rows=[
            (_group_name(by, row.group[by]), row, _waste(row, selection)) for row in queries.figures((by,), selection)
        ],
        total=next(iter(queries.figures((), selection)), None),
        balances=queries.material_balance(selection),
    )
