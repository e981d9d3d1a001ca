from django.db import migrations, models

import eventlog.columns


class Migration(migrations.Migration):
    dependencies = [
        ("inventory", "0003_layers_and_deliveries"),
        ("planning", "0002_details_and_pace"),
    ]

    operations = [
        migrations.RemoveIndex(
            model_name="setup",
            name="setup_queue",
        ),
        migrations.AddField(
            model_name="machine",
            name="downtime",
            field=eventlog.columns.ExactJSONField(default=list),
        ),
        migrations.AddField(
            model_name="run",
            name="at",
            field=models.DateTimeField(help_text="When the pieces were cut, if that was before the report", null=True),
        ),
        migrations.AddField(
            model_name="setup",
            name="ends_late",
            field=models.BooleanField(help_text="By its slot, an order gets its share after its due date", null=True),
        ),
        migrations.AddField(
            model_name="setup",
            name="expected_at",
            field=models.DateTimeField(help_text="Its end before the clock pushed it back", null=True),
        ),
        migrations.AddField(
            model_name="setup",
            name="not_before",
            field=models.DateTimeField(help_text="A planner has made it wait until then", null=True),
        ),
        migrations.AddField(
            model_name="setup",
            name="outdated",
            field=models.BooleanField(default=False, help_text="From here on, the queue waits for its new times"),
        ),
        migrations.AddField(
            model_name="setup",
            name="pinned",
            field=models.BooleanField(default=False, help_text="A planner has frozen it"),
        ),
        migrations.AddField(
            model_name="setup",
            name="resumes_at",
            field=models.DateTimeField(help_text="The pieces that are left are cut from here on", null=True),
        ),
        migrations.AddField(
            model_name="setup",
            name="turn",
            field=models.BigIntegerField(help_text="Rises along its machine's queue", null=True),
        ),
        migrations.AddIndex(
            model_name="setup",
            index=models.Index(
                condition=models.Q(("status__in", ["scheduled", "started"])),
                fields=["machine", "turn", "starts_at", "id"],
                name="setup_turn",
            ),
        ),
        migrations.AddIndex(
            model_name="setup",
            index=models.Index(
                condition=models.Q(("status", "done")), fields=["machine", "ends_at"], name="setup_done"
            ),
        ),
    ]
