from django.db import migrations, models

import eventlog.columns


class Migration(migrations.Migration):
    """Release 1.0.0 could not revise a plan, so the defaults are what a replay gives."""

    dependencies = [
        ("planning", "0011_split_from"),
    ]

    operations = [
        migrations.AddField(
            model_name="plan",
            name="revises",
            field=models.BigIntegerField(
                help_text="The proposal that it supersedes once it is proposed itself", null=True
            ),
        ),
        migrations.AddField(
            model_name="planbasis",
            name="kept",
            field=eventlog.columns.ExactJSONField(default=list, help_text="The patterns that a revision was given"),
        ),
        migrations.AddField(
            model_name="planbasis",
            name="machines",
            field=eventlog.columns.ExactJSONField(default=list, help_text="Those that the search could choose from"),
        ),
        migrations.AddField(
            model_name="planbasis",
            name="without_stock",
            field=eventlog.columns.ExactJSONField(default=list, help_text="SKUs that the request left out"),
        ),
    ]
