"""The planning policy."""

from functools import partial

from django import forms
from django.http import HttpRequest, HttpResponse

from backoffice.kit.asking import CommandForm, Unchanged, ask, changed_meanwhile
from backoffice.kit.pages import FORM, forbidden, page
from backoffice.kit.paging import history
from planning.commands import save_policy
from planning.commands.policy import policy_settings
from planning.models import Policy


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
        unchanged=Unchanged(lambda: Policy.current().version, changed_meanwhile("the policy")),
        template="settings/policy",
        may_change=may_change,
        history=history(request, "policy"),
    )
