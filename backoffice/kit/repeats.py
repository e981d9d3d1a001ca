"""A form counts once, however often it is sent: by a double click, the Back button, or a retry after a lost reply."""

import hashlib
from collections.abc import Callable
from datetime import timedelta

from django.contrib import messages
from django.db import transaction
from django.http import HttpRequest, HttpResponse, HttpResponseRedirect
from django.utils import timezone

from backoffice.models import SentForm

KEPT_FOR = timedelta(days=7)


def once(request: HttpRequest, handle: Callable[[], HttpResponse]) -> HttpResponse:
    """A form that was taken leads to another page. That is stored with its events, and a repeat is led there too.

    Django masks the CSRF token afresh for each page, so the token tells a repeat from a new form with equal entries.
    """
    if "csrfmiddlewaretoken" not in request.POST or request.FILES:  # sending a file only previews it
        return handle()
    content = repr((request.user.pk, request.get_full_path(), sorted(request.POST.lists())))
    SentForm.objects.filter(created_at__lt=timezone.now() - KEPT_FOR).delete()
    with transaction.atomic():
        # A repeat that overtakes the first waits here, until the first is committed.
        sent, is_new = SentForm.objects.get_or_create(pk=hashlib.sha256(content.encode()).hexdigest())
        if not is_new:
            messages.warning(request, "This form had been sent already, so it counts once.")
            return HttpResponseRedirect(sent.led_to)
        response = handle()
        if isinstance(response, HttpResponseRedirect):
            sent.led_to = response.url
            sent.save()
        else:
            sent.delete()
        return response
