from decimal import Decimal

import django.db.models.deletion
from django.db import migrations, models

import eventlog.columns


class Migration(migrations.Migration):
    dependencies = [
        ("planning", "0009_cut_cost_and_credit"),
    ]

    operations = [
        migrations.AddField(
            model_name="plan",
            name="borrows",
            field=eventlog.columns.ExactJSONField(
                default=list, help_text="Pieces of approved setups whose stock its approval takes"
            ),
        ),
        migrations.AddField(
            model_name="policy",
            name="near_days",
            field=models.IntegerField(default=7, help_text="An order is near if it is due within so many days"),
        ),
        migrations.AlterField(
            model_name="policy",
            name="auto_approve",
            field=models.BooleanField(default=False, help_text="The replan approves plans with no near shortage"),
        ),
        migrations.AlterField(
            model_name="policy",
            name="frozen_hours",
            field=eventlog.columns.ExactDecimalField(
                default=Decimal("24"), help_text="Setups that start this soon keep their turn"
            ),
        ),
        migrations.CreateModel(
            name="Moves",
            fields=[
                ("version", models.BigIntegerField(help_text="Position of the last event that changed this row")),
                ("created_at", models.DateTimeField()),
                ("updated_at", models.DateTimeField()),
                ("id", models.BigIntegerField(primary_key=True, serialize=False)),
                (
                    "status",
                    models.TextField(
                        choices=[
                            ("proposed", "Proposed"),
                            ("approved", "Approved"),
                            ("rejected", "Rejected"),
                            ("superseded", "Superseded"),
                        ],
                        default="proposed",
                    ),
                ),
                ("plans", eventlog.columns.ExactJSONField()),
                ("steps", eventlog.columns.ExactJSONField()),
                ("cures", eventlog.columns.ExactJSONField(help_text="The orders that become less late or on time")),
                ("cost", eventlog.columns.ExactDecimalField(help_text="What the steps add in setup costs")),
                ("decided_by", models.TextField(default="")),
                ("reason", models.TextField(default="")),
                (
                    "replan",
                    models.ForeignKey(
                        db_constraint=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="moves",
                        to="planning.replan",
                    ),
                ),
            ],
            options={
                "verbose_name": "proposal of moves",
                "verbose_name_plural": "proposals of moves",
            },
        ),
    ]
