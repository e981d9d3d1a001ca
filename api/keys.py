"""Lets a record's key hold slashes. WSGI decodes the path too early, so the route is matched on the raw one."""

from collections.abc import Callable
from urllib.parse import quote, unquote, urlsplit

from django.http import HttpRequest, HttpResponse

View = Callable[[HttpRequest], HttpResponse]


def keep_encoded_slashes(get_response: View) -> View:
    def middleware(request: HttpRequest) -> HttpResponse:
        if request.path_info.startswith("/api/"):
            raw = request.META.get("REQUEST_URI")  # waitress gives it; without it a key cannot hold a slash
            request.path_info = urlsplit(raw).path if raw else quote(request.path_info)
        return get_response(request)

    return middleware


class RawKeyConverter:
    regex = "[^/]+"

    def to_python(self, value: str) -> str:
        return unquote(value.encode("latin-1"), errors="strict")

    def to_url(self, value: str) -> str:
        return quote(value, safe="")
