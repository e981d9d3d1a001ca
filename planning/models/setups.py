from datetime import datetime
from typing import Any

from django.db import models
from django.db.models import F, Q
from django.utils import timezone

from eventlog.columns import ExactDecimalField, ExactJSONField, KeyField, reference
from eventlog.models import Projection
from inventory.models import Material, StockItem
from planning.models.masters import Machine
from planning.models.orders import Order, OrderPart
from planning.models.plans import Plan
from planning.schedule.pace import Pace

# The states are spelt out in the flags, so that a filter on one finds the indexes.
_LATE = """
    {setup}.status = 'done' AND {setup}.cut_late
    OR {setup}.status IN ('scheduled', 'started') AND {setup}.due IS NOT NULL AND (
        greatest(CASE WHEN {setup}.ends_late IS NOT FALSE THEN {setup}.ends_at END, %s)
            > ({setup}.due + 1)::timestamp AT TIME ZONE %s
        OR {setup}.machine_id IN (SELECT code FROM planning_machine WHERE retired)
    )
"""
# The pieces that are there go to the earlier setups, so the missing ones are missed by the last.
# So are the awaited pieces that are late or not on order, by the rule in planning/supply/waiting.py.
# Where a setup cuts a pool of equal remnants, any of them that is missing counts.
_LACKS_STOCK = """
    {setup}.status IN ('scheduled', 'started') AND (coalesce((
        SELECT item.missing > (
            SELECT coalesce(sum(later.count - later.count_done), 0) FROM planning_setup AS later
            WHERE later.stock_id = item.sku AND later.status IN ('scheduled', 'started')
                AND (later.starts_at, later.id) > ({setup}.starts_at, {setup}.id)
        ) FROM inventory_stockitem AS item WHERE item.sku = {setup}.stock_id AND item.missing > 0
    ), false) OR coalesce((
        SELECT (
            SELECT sum(quantity)
            FROM jsonb_to_recordset(waits) AS wait (quantity bigint, expected date, counted_on date)
            WHERE expected IS NULL OR expected > counted_on OR expected < (%s::timestamptz AT TIME ZONE %s)::date
        ) > (
            SELECT coalesce(sum(later.count - later.count_done), 0) FROM planning_setup AS later
            WHERE later.plan_id = held.plan AND later.stock_id = held.item_id
                AND later.status IN ('scheduled', 'started')
                AND (later.status <> 'started', coalesce(later.split_from, later.id), later.pieces_ahead) > (
                    {setup}.status <> 'started', coalesce({setup}.split_from, {setup}.id), {setup}.pieces_ahead
                )
        ) FROM inventory_commitment AS held
        WHERE held.item_id = {setup}.stock_id AND held.plan = {setup}.plan_id AND held.awaited > 0
    ), false) OR EXISTS (
        SELECT FROM inventory_commitment AS held
        WHERE held.id = {setup}.plan_id || '/' || {setup}.stock_id AND held.stand_ins <> '[]' AND EXISTS (
            SELECT FROM inventory_stockitem WHERE missing > 0 AND held.stand_ins @> to_jsonb(sku)
        )
    ))
"""


class _Flag(models.Func):
    """A condition on a setup in plain SQL, which the ORM would take longer to build than PostgreSQL to run."""

    output_field = models.BooleanField()

    def __init__(self, condition: str) -> None:
        super().__init__(F("pk"))
        self.condition = condition

    def as_sql(self, compiler: Any, connection: Any, **context: Any) -> tuple[str, list[Any]]:
        """The clock is read when the query runs, however long ago it was built."""
        text = self.condition.format(setup=compiler.quote_name_unless_alias(self.source_expressions[0].alias))
        clock = [timezone.now(), timezone.get_default_timezone_name()] if "%s" in text else []
        return f"({text})", clock


class SetupManager(models.Manager):
    """Adds the flags that depend on the clock and the shelf, and so cannot be stored: `late` and `lacks_stock`."""

    def get_queryset(self) -> models.QuerySet:
        return super().get_queryset().annotate(late=_Flag(_LATE), lacks_stock=_Flag(_LACKS_STOCK))


class Setup(Projection):
    """One pattern of an approved plan, queued on a machine."""

    class Status(models.TextChoices):
        SCHEDULED = "scheduled"
        STARTED = "started"
        DONE = "done"
        CANCELLED = "cancelled"

    PENDING = (Status.SCHEDULED, Status.STARTED)

    id = models.BigIntegerField(primary_key=True)
    status = models.TextField(choices=Status, default=Status.SCHEDULED)
    plan = reference(Plan, "setups")
    pattern = models.IntegerField()
    machine = reference(Machine, "setups", db_index=False)
    material = reference(Material, "setups", db_index=False)
    stock = reference(StockItem, "setups", db_index=False)
    count = models.PositiveIntegerField()
    count_done = models.PositiveIntegerField(default=0)
    split_from = models.BigIntegerField(null=True, help_text="The setup that held its pieces at the approval")
    pieces_ahead = models.PositiveIntegerField(default=0, help_text="The pieces of that setup that come before its own")
    cuts = models.PositiveIntegerField(default=0, help_text="Of its pattern, made once for each book")
    book = models.PositiveIntegerField(default=1, help_text="Pieces that are cut at once")
    piece_cost = ExactDecimalField(help_text="As the plan counted it")
    piece_value = ExactDecimalField(help_text="As the material balance counts it")
    setup_cost = ExactDecimalField()
    starts_at = models.DateTimeField()
    runs_at = models.DateTimeField(help_text="Setting up ends and cutting begins")
    resumes_at = models.DateTimeField(null=True, help_text="The pieces that are left are cut from here on")
    ends_at = models.DateTimeField()
    turn = models.BigIntegerField(null=True, help_text="Rises along its machine's queue")
    pinned = models.BooleanField(default=False, help_text="A planner has frozen it")
    not_before = models.DateTimeField(null=True, help_text="A planner has made it wait until then")
    ends_late = models.BooleanField(null=True, help_text="By its slot, an order gets its share after its due date")
    expected_at = models.DateTimeField(null=True, help_text="Its end before the clock pushed it back")
    outdated = models.BooleanField(default=False, help_text="From here on, the queue waits for its new times")
    due = models.DateField(null=True, help_text="The earliest due date that it serves; null if it serves no order")
    started_at = models.DateTimeField(null=True)
    finished_at = models.DateTimeField(null=True)
    cut_late = models.BooleanField(default=False, help_text="A run was reported after its due date")

    objects = SetupManager()

    class Meta:
        indexes = [
            models.Index(fields=["machine", "ends_at"], name="setup_by_machine"),
            models.Index(fields=["material", "id"], name="setup_by_material"),
            models.Index(fields=["status", "id"], name="setup_status"),
            models.Index(fields=["ends_at"], name="setup_end"),
            models.Index(fields=["id"], condition=Q(cut_late=True), name="setup_cut_late"),
            models.Index(
                fields=["machine", "turn", "starts_at", "id"],
                condition=Q(status__in=["scheduled", "started"]),
                name="setup_turn",
            ),
            models.Index(fields=["machine", "ends_at"], condition=Q(status="done"), name="setup_done"),
            models.Index(fields=["stock"], condition=Q(status__in=["scheduled", "started"]), name="setup_stock"),
        ]

    def __str__(self) -> str:
        return f"Setup {self.id}"

    @property
    def count_left(self) -> int:
        return self.count - self.count_done if self.status in self.PENDING else 0

    def pace(self, machine: Machine) -> Pace:
        return machine.pace(self.book)

    def is_frozen(self, frozen_until: datetime) -> bool:
        return self.status != self.Status.SCHEDULED or self.pinned or self.starts_at <= frozen_until


class Allocation(Projection):
    """What one setup cuts for one order part: the trace from order to plan to stock."""

    id = KeyField(primary_key=True)
    setup = reference(Setup, "allocations")
    order = reference(Order, "allocations")
    order_part = reference(OrderPart, "allocations", db_index=False)
    part = models.TextField(help_text="Its id in the plan's problem")
    planned = models.PositiveBigIntegerField(default=0, help_text="Still to be cut")
    cut = models.PositiveBigIntegerField(default=0)
    moved = ExactJSONField(
        default=dict, help_text="Cut parts that it got from others, or gave up, by a JSON list of run, SKU and lot"
    )

    @staticmethod
    def key(setup: int, order_part: str) -> str:
        return f"{setup}/{order_part}"


class Run(Projection):
    """An operator's report on a setup; `created_at` is its time. `RunReported` describes the fields."""

    id = models.BigIntegerField(primary_key=True)
    setup = reference(Setup, "runs")
    actor = models.TextField()
    day = models.DateField()
    at = models.DateTimeField(null=True, help_text="When the pieces were cut, if that was before the report")
    count = models.PositiveIntegerField()
    extra_stock = models.PositiveIntegerField()
    spoiled = ExactJSONField()
    surplus = ExactJSONField()
    delivered = ExactJSONField()
    reopened = ExactJSONField()
    remnants = ExactJSONField()
    size = ExactJSONField()
    value = ExactJSONField()
    first = models.BooleanField(help_text="The setup's first run, which bears its setup cost")
    first_late = models.BooleanField(help_text="The setup's first run after its due date")
    before = ExactJSONField(help_text="The setup's start and slot before this run, for undoing it")
    undone = models.BooleanField(default=False)
    # An undo is booked when it is made. These are null for one of release 1.0.0, which struck the run from its own day.
    reversed_at = models.DateTimeField(null=True)
    reversed_day = models.DateField(null=True)
    # Its setup may then move, and the run must stay in the figures as it was.
    reversed_machine = models.TextField(null=True)
    reversed_setup_cost = ExactDecimalField(null=True)

    class Meta:
        indexes = [
            models.Index(fields=["day"], name="run_day"),
            models.Index(fields=["reversed_day"], condition=Q(reversed_day__isnull=False), name="run_reversed_day"),
        ]


class RunTotal(Projection):
    """The runs of one material on one machine in one day or month, summed, so that no report reads every run."""

    SPANS = ("day", "month")

    id = KeyField(primary_key=True)
    span = models.TextField(choices=[(span, span) for span in SPANS])
    day = models.DateField(help_text="The span's first")
    material = reference(Material, db_index=False)
    machine = reference(Machine, db_index=False)
    setups = models.BigIntegerField(default=0)
    late_setups = models.BigIntegerField(default=0)
    pieces = models.BigIntegerField(default=0)
    setup_cost = ExactDecimalField(default=0)
    size = ExactJSONField(default=dict)
    value = ExactJSONField(default=dict)

    class Meta:
        indexes = [models.Index(fields=["span", "day"], name="run_total_span")]
