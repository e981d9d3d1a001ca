"""What is answered when a request fails outside the API, which has its own problem details."""

import sys

from django.core.exceptions import DisallowedHost
from django.http import HttpRequest, HttpResponse
from django.utils.html import format_html
from django.views import defaults

from api import problems
from cutledger.logs.outages import service_down
from eventlog.errors import Fault, Invalid

# It needs no template, session or database, since any of those may be what failed.
PAGE = """<!doctype html>
<html lang="en">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="color-scheme" content="light dark">
<title>{title} | Cutledger</title>
<body style="font: 1rem/1.5 system-ui, sans-serif; max-width: 36rem; margin: 15vh auto; padding: 0 1rem">
<h1>{title}</h1>
<p>{advice}</p>
"""


def bad_request(request: HttpRequest, exception: Exception) -> HttpResponse:
    if not isinstance(exception, DisallowedHost):
        return defaults.bad_request(request, exception)
    cause = "is not a name of this server: an administrator must add it to CUTLEDGER_HOSTS"
    return problems.handle(Invalid([Fault(("Host",), cause)]), {"request": request})


def server_error(request: HttpRequest) -> HttpResponse:
    if service_down(sys.exception()) == "database":
        advice = "Try again shortly. If you were saving something, check first whether it was saved."
        page = format_html(PAGE, title="The database cannot be reached", advice=advice)
        return HttpResponse(page, status=503, headers=problems.RETRY_SOON)
    advice = f"This is a fault in Cutledger. Its log has the cause, under {request.id}."
    return HttpResponse(format_html(PAGE, title="Something went wrong", advice=advice), status=500)
