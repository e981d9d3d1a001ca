from decimal import Decimal
from typing import Any

from django.db import models

from eventlog.columns import ExactDecimalField, ExactJSONField, KeyField, reference
from eventlog.models import Projection
from inventory.models import Material
from planning.events.plans import Loan
from planning.models.masters import Machine


class Replan(Projection):
    """One run of the nightly job."""

    class Status(models.TextChoices):
        RUNNING = "running"
        DONE = "done"

    id = models.BigIntegerField(primary_key=True)
    status = models.TextField(choices=Status, default=Status.RUNNING)
    trigger = models.TextField()
    steps = ExactJSONField()
    superseded = ExactJSONField()
    report = ExactJSONField(null=True)
    finished_at = models.DateTimeField(null=True)

    class Meta:
        indexes = [
            models.Index(fields=["status", "id"], name="replan_status"),
            models.Index(fields=["created_at"], name="replan_time"),
        ]


class NightlyClock(models.Model):
    """When the nightly job is next due, and the time and zone from which that was worked out. One row."""

    id = models.SmallIntegerField(primary_key=True, default=1)
    rule = models.TextField()
    due_at = models.DateTimeField(null=True)


class Plan(Projection):
    """A light row, for lists. The documents are in its `basis` and its `alternatives`."""

    class Status(models.TextChoices):
        SOLVING = "solving"
        PROPOSED = "proposed"
        FAILED = "failed"
        APPROVED = "approved"
        REJECTED = "rejected"
        SUPERSEDED = "superseded"
        CANCELLED = "cancelled"
        DONE = "done"

    id = models.BigIntegerField(primary_key=True)
    status = models.TextField(choices=Status, default=Status.SOLVING)
    material = reference(Material, "plans", db_index=False)
    machine = reference(Machine, "plans", null=True)
    replan = reference(Replan, "plans", null=True)
    batch = models.BigIntegerField(null=True, help_text="Shared by plans that were made together: the first one's id")
    revises = models.BigIntegerField(null=True, help_text="The proposal that it supersedes once it is proposed itself")
    job = models.UUIDField(null=True)
    time_limit = ExactDecimalField()
    algorithm = models.TextField()
    fingerprint = models.TextField(help_text="Equal for plans made from the same demand, stock and machine")
    replaces = ExactJSONField(help_text="Ids of the setups that its approval cancels")
    borrows = ExactJSONField(default=list, help_text="Pieces of approved setups whose stock its approval takes")
    requested_by = models.TextField()
    document_bytes = models.BigIntegerField(help_text="About what its problem and its alternatives take as JSON")

    alternative = models.SmallIntegerField(null=True, help_text="The recommended one, and later the approved one")
    cost = ExactDecimalField(null=True)
    saving = ExactDecimalField(null=True)
    shortages = ExactJSONField(default=list)
    to_buy = ExactJSONField(default=list)
    error = models.TextField(default="")

    approved_at = models.DateTimeField(null=True)
    decided_by = models.TextField(default="")
    decided_at = models.DateTimeField(null=True)
    reason = models.TextField(default="")

    class Meta:
        indexes = [
            models.Index(fields=["status", "id"], name="plan_status"),
            models.Index(fields=["material", "id"], name="plan_by_material"),
            models.Index(fields=["material", "created_at"], condition=~models.Q(shortages=[]), name="plan_short"),
            models.Index(fields=["batch"], name="plan_batch"),
            models.Index(fields=["fingerprint"], name="plan_fingerprint"),
            models.Index(fields=["updated_at"], name="plan_changed"),
        ]

    def __str__(self) -> str:
        return f"Plan {self.id}"

    @property
    def loans(self) -> list[Loan]:
        return [Loan(**loan) for loan in self.borrows]

    @property
    def changes_setups(self) -> bool:
        """Whether it is a replacement or a loan, and not just a plan of open demand."""
        return bool(self.replaces or self.borrows)

    @property
    def problem(self) -> dict[str, Any]:
        return self.basis.problem

    @property
    def chosen(self) -> "Alternative | None":
        """The alternative that stands for the plan. It costs no query if `alternatives` was prefetched."""
        if "alternatives" in getattr(self, "_prefetched_objects_cache", {}):
            return next((one for one in self.alternatives.all() if one.number == self.alternative), None)
        return None if self.alternative is None else self.alternatives.get(number=self.alternative)

    @property
    def offer(self) -> "Alternative":
        """`chosen`, of a plan that is known to have been proposed."""
        if (chosen := self.chosen) is None:
            raise LookupError(f"Plan {self.id} was never proposed")
        return chosen


class PlanBasis(Projection):
    """What a plan was made from."""

    plan = models.OneToOneField(Plan, models.DO_NOTHING, related_name="basis", primary_key=True, db_constraint=False)
    problem = ExactJSONField()
    wants = ExactJSONField()
    machines = ExactJSONField(default=list, help_text="Those that the search could choose from")
    without_stock = ExactJSONField(default=list, help_text="SKUs that the request left out")
    kept = ExactJSONField(default=list, help_text="The patterns that a revision was given")
    if_bought = ExactJSONField(null=True, help_text="The `Offer` that would cut its shortages from stock to buy")


class Alternative(Projection):
    """One way to cut a plan. They are numbered from 0, fewest patterns first; patterns are in cutting order."""

    id = KeyField(primary_key=True)
    plan = reference(Plan, "alternatives")
    number = models.SmallIntegerField()
    solution = ExactJSONField()
    allocations = ExactJSONField()
    setups = ExactJSONField(default=list, help_text="Each with its machine and turn; empty in plans of release 1.0.0")
    patterns = models.IntegerField()
    stock_used = ExactJSONField(help_text="Pieces by SKU")
    stock_cost = ExactDecimalField()
    setup_cost = ExactDecimalField()
    cut_cost = ExactDecimalField(default=Decimal(0))
    credit = ExactDecimalField(default=Decimal(0), help_text="For the remnants that it leaves")
    stock_size = ExactDecimalField(help_text="Length or area, in the problem's unit")
    parts_size = ExactDecimalField()

    class Meta:
        ordering = ["plan_id", "number"]

    @staticmethod
    def key(plan: int, number: int) -> str:
        return f"{plan}/{number}"

    @property
    def cost(self) -> Decimal:
        return self.stock_cost + self.setup_cost + self.cut_cost - self.credit

    @property
    def unused(self) -> Decimal:
        """Stock less parts: the waste and the remnants."""
        return self.stock_size - self.parts_size

    @property
    def yield_share(self) -> Decimal:
        return self.parts_size / self.stock_size
