"""Takes a call straight to its endpoint, past the middleware for sessions, users and messages, which it never uses."""

from collections import defaultdict
from collections.abc import Callable

from django.http import HttpRequest, HttpResponse
from django.urls import URLPattern

from api.urls import ENDPOINTS

View = Callable[[HttpRequest], HttpResponse]

ROOT = "/api/v1/"


def call_endpoints(get_response: View) -> View:
    # Django would try every route in turn. Only those that begin with the same word can match.
    by_first_word: dict[str, list[URLPattern]] = defaultdict(list)
    for pattern in ENDPOINTS:
        by_first_word[str(pattern.pattern).partition("/")[0]].append(pattern)

    def middleware(request: HttpRequest) -> HttpResponse:
        if request.path_info.startswith(ROOT):
            route = request.path_info.removeprefix(ROOT)
            for pattern in by_first_word.get(route.partition("/")[0], ()):
                if match := pattern.resolve(route):
                    return match.func(request, **match.kwargs)
        return get_response(request)

    return middleware
