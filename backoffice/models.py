import uuid

from django.conf import settings
from django.db import models


class Upload(models.Model):
    """A file between its preview and its import."""

    id = models.UUIDField(primary_key=True, default=uuid.uuid4)
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="+")
    name = models.TextField()
    content = models.BinaryField()
    created_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        default_permissions = ()


class RememberedAnswers(models.Model):
    """How files with one header are read. Each answer is OPTION=VALUE."""

    key = models.TextField(primary_key=True)
    answers = models.JSONField()

    class Meta:
        default_permissions = ()


class SentForm(models.Model):
    """A form that was taken, so that a repeat of it can be known."""

    digest = models.TextField(primary_key=True)
    led_to = models.TextField()
    created_at = models.DateTimeField(auto_now_add=True, db_index=True)

    class Meta:
        default_permissions = ()


class FailedSignIns(models.Model):
    """How often signing in has failed lately, for one user name or from one address."""

    key = models.TextField(primary_key=True)
    count = models.PositiveIntegerField(default=0)
    last_at = models.DateTimeField(db_index=True)

    class Meta:
        default_permissions = ()


class Right(models.Model):
    """Has no table. It carries the permissions that are not about adding or changing one kind of record."""

    class Meta:
        managed = False
        default_permissions = ()
        permissions = [
            ("approve_plan", "Can approve, reject and cancel plans"),
            ("report_run", "Can start setups, report runs and undo them"),
        ]
