from django.db import migrations, models


class Migration(migrations.Migration):
    """Release 1.0.0 could not split a setup, so the defaults are what a replay gives."""

    dependencies = [("planning", "0010_moves_and_loans")]

    operations = [
        migrations.AddField(
            model_name="setup",
            name="split_from",
            field=models.BigIntegerField(help_text="The setup that held its pieces at the approval", null=True),
        ),
        migrations.AddField(
            model_name="setup",
            name="pieces_ahead",
            field=models.PositiveIntegerField(default=0, help_text="The pieces of that setup that come before its own"),
        ),
    ]
