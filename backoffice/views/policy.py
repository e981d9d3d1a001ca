"""The planning policy."""

from functools import partial

from django.http import HttpRequest, HttpResponse

from backoffice.kit.asking import CommandForm, Unchanged, ask, changed_meanwhile
from backoffice.kit.pages import FORM, forbidden, page
from backoffice.kit.paging import history
from planning.commands import save_policy
from planning.commands.policy import POLICY, policy_settings
from planning.models import Policy


class PolicyForm(CommandForm):
    shape = POLICY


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
