"""What every page shares: its guard, its frame and its origin in the log."""

from collections.abc import Callable
from functools import partial, wraps
from typing import Any

from django.contrib import admin
from django.contrib.admin.exceptions import DisallowedModelAdminLookup
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.template.response import TemplateResponse
from django.utils.http import url_has_allowed_host_and_scheme
from django.views.decorators.http import require_http_methods

from backoffice.access.roles import Needs, may
from backoffice.kit.navigation import section_of
from backoffice.kit.repeats import once
from backoffice.kit.typed import typed_by
from eventlog.errors import NotFound
from eventlog.log import Origin

View = Callable[..., HttpResponse]

READ, FORM, POST = ("GET", "HEAD"), ("GET", "HEAD", "POST"), ("POST",)


def page(needs: Needs, methods: tuple[str, ...] = READ) -> Callable[[View], View]:
    """Lets in signed-in staff who have the permissions. A POST needs its CSRF token, and counts once."""

    def guard(view: View) -> View:
        @wraps(view)
        def guarded(request: HttpRequest, *keys: Any, **named: Any) -> HttpResponse:
            if not may(request, needs):
                return forbidden(request)
            if "%00" in request.GET.urlencode():  # PostgreSQL cannot even look for this character
                return notice(request, "Bad address", "The address holds a character that is not allowed.", 400)
            if methods == POST and request.method != "POST":  # signing in again turns a button's POST into a GET
                return redirect(way_back(request, section_of(request).url))
            handle = partial(view, request, *keys, **named)
            try:
                with typed_by(request):
                    return once(request, handle) if request.method == "POST" else handle()
            except DisallowedModelAdminLookup:
                return notice(request, "Bad address", "The address names a filter that this list does not have.", 400)
            except (NotFound, Http404) as error:
                return notice(request, "Not found", f"{error}.", 404)

        return admin.site.admin_view(require_http_methods({*READ, *methods})(guarded))

    return guard


def show(request: HttpRequest, template: str, title: str, **context: Any) -> TemplateResponse:
    request.current_app = admin.site.name
    frame = {**admin.site.each_context(request), "title": title, "section": section_of(request)}
    return TemplateResponse(request, f"backoffice/{template}.html", frame | context)


def notice(request: HttpRequest, title: str, text: str, status: int) -> HttpResponse:
    response = show(request, "notice", title, text=text)
    response.status_code = status
    return response


def forbidden(request: HttpRequest) -> HttpResponse:
    return notice(request, "Not allowed", "Your role does not allow this. An administrator can change it.", 403)


def origin_of(request: HttpRequest) -> Origin:
    return Origin(f"user:{request.user.get_username()}", request.id)


def way_back(request: HttpRequest, default: str) -> str:
    """Where the user came from, if the link said so in `next`."""
    asked = request.GET.get("next", "")
    return asked if asked.startswith("/") and url_has_allowed_host_and_scheme(asked, None) else default
