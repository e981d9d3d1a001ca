from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("backoffice", "0002_sent_form"),
    ]

    operations = [
        migrations.CreateModel(
            name="RememberedAnswers",
            fields=[
                ("key", models.TextField(primary_key=True, serialize=False)),
                ("answers", models.JSONField()),
            ],
            options={
                "default_permissions": (),
            },
        ),
    ]
