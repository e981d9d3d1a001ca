import hashlib
import secrets

from django.db import models
from django.utils import timezone

from eventlog.columns import ExactJSONField

# Each role may do all that the ones before it may. Beyond reading, an operator may only start, report and undo runs.
ROLES = ("viewer", "operator", "erp", "planner")


def digest_of(secret: str) -> str:
    """A plain hash is enough: the secret is random, so there is nothing to guess."""
    return hashlib.sha256(secret.encode()).hexdigest()


class Token(models.Model):
    name = models.TextField()
    role = models.TextField(choices=[(role, role) for role in ROLES])
    digest = models.TextField(unique=True)
    created_at = models.DateTimeField(auto_now_add=True)
    revoked_at = models.DateTimeField(null=True)

    def __str__(self) -> str:
        return self.name

    @classmethod
    def issue(cls, name: str, role: str) -> str:
        """Returns the secret, which is not stored."""
        secret = f"cl_{secrets.token_urlsafe(32)}"
        cls.objects.create(name=name, role=role, digest=digest_of(secret))
        return secret

    def may_act_as(self, role: str) -> bool:
        return ROLES.index(self.role) >= ROLES.index(role)

    def revoke(self) -> None:
        if self.revoked_at is None:
            self.revoked_at = timezone.now()
            self.save(update_fields=["revoked_at"])


class StoredReply(models.Model):
    """The answer to a request that had an Idempotency-Key."""

    slot = models.TextField(primary_key=True, help_text="A hash of the token's name and the key")
    fingerprint = models.TextField(help_text="A hash of the request")
    status = models.SmallIntegerField()
    content = models.BinaryField()
    headers = ExactJSONField()
    created_at = models.DateTimeField(auto_now_add=True, db_index=True)
