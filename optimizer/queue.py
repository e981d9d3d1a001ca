"""The Dramatiq broker. A message says only that a job is waiting; the job table says which."""

import logging
import threading
from functools import cache
from importlib import import_module
from queue import SimpleQueue

import dramatiq
from django.conf import settings
from django.db import connection
from dramatiq_postgres.broker import PostgresBroker, PostgresConsumer

QUEUE = "cutledger"
ACTOR = "run_next_job"
CLOSE_SECONDS = 2

logger = logging.getLogger(__name__)


class _DatabaseConsumer(PostgresConsumer):
    def ack(self, message: dramatiq.MessageProxy) -> None:
        try:
            super().ack(message)
        finally:  # after a failure the library would keep the message's place taken, and never fetch another
            self.in_processing.discard(message.message_id)


class _DatabaseBroker(PostgresBroker):
    def consume(self, queue_name: str, prefetch: int = 1, timeout: int = 30_000) -> dramatiq.Consumer:
        return _DatabaseConsumer(broker=self, queue_name=queue_name, prefetch=prefetch, timeout=timeout)


def new_broker() -> dramatiq.Broker:
    # No middleware: retries and time limits are kept on the job's row, so that every broker behaves alike.
    url = settings.BROKER_URL
    if url.startswith(("redis://", "rediss://")):
        return import_module("dramatiq.brokers.redis").RedisBroker(url=url, middleware=[])
    if url.startswith(("amqp://", "amqps://")):
        return import_module("dramatiq.brokers.rabbitmq").RabbitmqBroker(url=url, confirm_delivery=True, middleware=[])
    database = connection.settings_dict
    names = {"dbname": "NAME", "user": "USER", "password": "PASSWORD", "host": "HOST", "port": "PORT"}
    parameters = {name: database[key] for name, key in names.items() if database[key]}
    return _DatabaseBroker(url={**parameters, **database["OPTIONS"]}, results=False, middleware=[])


class _Sender(threading.Thread):
    """Sends from a thread of its own: a broker's client may retry for minutes, and no request should wait for that."""

    def __init__(self) -> None:
        super().__init__(name="sender", daemon=True)
        self.outbox: SimpleQueue[dramatiq.Message | None] = SimpleQueue()
        self.start()

    def run(self) -> None:
        broker = None
        while message := self.outbox.get():
            try:
                broker = broker or new_broker()
                broker.enqueue(message)
            except Exception as error:  # each client has errors of its own
                logger.warning("Cannot reach the broker, so workers will find the job in the table: %s", error)
        if broker:
            broker.close()


_sender = cache(_Sender)
_sender_lock = threading.Lock()


def wake_a_worker() -> None:
    """Never waits and never fails. A lost message costs a job a few seconds."""
    with _sender_lock:
        _sender().outbox.put(dramatiq.Message(QUEUE, ACTOR, args=(), kwargs={}, options={}))


def close() -> None:
    """Gives the last messages a moment to leave, and lets go of the broker."""
    with _sender_lock:
        if _sender.cache_info().currsize:
            _sender().outbox.put(None)
            _sender().join(CLOSE_SECONDS)
            _sender.cache_clear()
