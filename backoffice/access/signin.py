"""Slows down the guessing of passwords. The counts are in the database, so they hold across web processes."""

import hashlib
import math
from datetime import datetime, timedelta
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import F
from django.utils import timezone
from unfold.forms import AuthenticationForm

from backoffice.models import FailedSignIns
from printouts.wording import counted

FREE_FAILURES_FOR_A_NAME = 5
# Behind a proxy the whole factory shares one address.
FREE_FAILURES_FOR_AN_ADDRESS = 50
FIRST_WAIT_SECONDS, LONGEST_WAIT_SECONDS = 5, 300
FORGOTTEN_AFTER = timedelta(hours=1)


class SignInForm(AuthenticationForm):
    def clean(self) -> dict[str, Any]:
        if not (self.cleaned_data.get("username") and self.cleaned_data.get("password")):
            return self.cleaned_data
        # Hashed, because people type passwords into the name field.
        name = "name:" + hashlib.sha256(self.cleaned_data["username"].casefold().encode()).hexdigest()
        address = f"address:{self.request.META.get('REMOTE_ADDR')}"
        if wait := _book_attempt({address: FREE_FAILURES_FOR_AN_ADDRESS, name: FREE_FAILURES_FOR_A_NAME}):
            raise ValidationError(f"Too many failed sign-ins. Try again in {counted(wait, 'second')}.", "slowed")
        cleaned = super().clean()
        FailedSignIns.objects.filter(pk=name).delete()
        FailedSignIns.objects.filter(pk=address, count__gt=0).update(count=F("count") - 1)
        return cleaned


def _book_attempt(free_failures: dict[str, int]) -> int:
    """Gives the seconds still to wait. An attempt counts as failed until it succeeds, so parallel ones gain nothing."""
    now = timezone.now()
    FailedSignIns.objects.filter(last_at__lt=now - FORGOTTEN_AFTER).delete()
    with transaction.atomic():
        locked = FailedSignIns.objects.select_for_update()
        rows = [locked.get_or_create(pk=key, defaults={"last_at": now})[0] for key in free_failures]
        wait = max(_seconds_left(row, free_failures[row.key], now) for row in rows)
        if not wait:
            locked.filter(pk__in=free_failures).update(count=F("count") + 1, last_at=now)
        return wait


def _seconds_left(row: FailedSignIns, free: int, now: datetime) -> int:
    if row.count < free:
        return 0
    wait = min(FIRST_WAIT_SECONDS * 2 ** (row.count - free), LONGEST_WAIT_SECONDS)
    return max(0, math.ceil(wait - (now - row.last_at).total_seconds()))
