from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("optimizer", "0002_queue")]
    operations = [
        migrations.AddField(
            model_name="job",
            name="urgency",
            field=models.SmallIntegerField(
                choices=[(0, "Brief"), (1, "Watched"), (2, "Ordinary"), (3, "Patient")], db_default=3
            ),
        ),
    ]
