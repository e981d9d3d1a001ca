from django.apps import AppConfig
from django.db.backends.signals import connection_created

from eventlog.columns import read_times_quickly


class EventlogConfig(AppConfig):
    name = "eventlog"

    def ready(self) -> None:
        connection_created.connect(read_times_quickly)
