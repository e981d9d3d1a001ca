"""The pages of materials, machines and products, and the planning policy."""

from functools import partial

from django import forms
from django.db.models import Q, Sum
from django.http import HttpRequest, HttpResponse

from backoffice.display.history import history
from backoffice.kit.asking import CommandForm, ask
from backoffice.kit.pages import FORM, forbidden, page, paged, show
from backoffice.links import url
from eventlog import records
from inventory.models import Material
from planning.commands import save_policy
from planning.commands.policy import policy_settings
from planning.models import Machine, Policy, Product


@page("inventory.view_material")
def material(request: HttpRequest, key: str) -> HttpResponse:
    row = records.get(Material, key)
    stock = row.stock.filter(Q(remnant=False, retired=False) | Q(on_hand__gt=0) | Q(committed__gt=0))
    return show(
        request,
        "records/material",
        f"Material {key}",
        row=row,
        stock=paged(request, stock.order_by("remnant", "pk")),
        machines=Machine.objects.filter(materials__contains=[key], retired=False).order_by("pk"),
        parts_open=row.order_parts.filter(open__gt=0).aggregate(parts=Sum("open", default=0))["parts"],
        history=history(request, f"material/{key}"),
    )


@page("planning.view_machine")
def machine(request: HttpRequest, key: str) -> HttpResponse:
    row = records.get(Machine, key)
    return show(request, "records/machine", f"Machine {key}", row=row, history=history(request, f"machine/{key}"))


@page("planning.view_product")
def product(request: HttpRequest, key: str) -> HttpResponse:
    row = records.get(Product, key)
    materials = Material.objects.in_bulk({part["material"] for part in row.parts})
    parts = [(part, materials[part["material"]]) for part in row.parts]
    return show(
        request, "records/product", f"Product {key}", row=row, parts=parts, history=history(request, f"product/{key}")
    )


class PolicyForm(CommandForm):
    time_limit = forms.DecimalField(label="Seconds to search for a plan")
    remnant_price_share = forms.DecimalField(
        label="Price of a remnant", help_text="As a share of new material, from 0 to 1. Cheaper ones get used sooner."
    )
    replan_at = forms.CharField(label="Time of the nightly replan", help_text="Such as 02:00, or off.")
    horizon_days = forms.IntegerField(
        label="Horizon in days", required=False, help_text="The replan leaves out orders due later. Empty: no limit."
    )
    frozen_hours = forms.DecimalField(label="Frozen hours", help_text="Setups that start this soon never move.")
    decision_hours = forms.DecimalField(
        label="Hours to decide", help_text="A replacement leaves out setups that freeze this soon."
    )
    min_saving = forms.DecimalField(label="Least saving", help_text="A replacement must save more than this.")
    auto_approve_max_cost = forms.DecimalField(
        label="Cost limit for automatic approval", required=False, help_text="Dearer plans wait. Empty: no limit."
    )
    auto_approve = forms.BooleanField(label="The nightly replan approves plans that have no shortage", required=False)

    def body(self) -> dict[str, object]:
        return self.cleaned_data  # an empty field clears its setting


@page("planning.view_policy", FORM)
def policy(request: HttpRequest) -> HttpResponse:
    may_change = request.user.has_perm("planning.change_policy")
    if request.method == "POST" and not may_change:
        return forbidden(request)
    return ask(
        request,
        "Planning policy",
        partial(PolicyForm, initial=policy_settings(Policy.current())),
        save_policy,
        button="Save",
        done="The policy is saved.",
        back=url("policy"),
        template="settings/policy",
        may_change=may_change,
        history=history(request, "policy"),
    )
