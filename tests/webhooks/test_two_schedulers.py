"""Delivery stays in order and loses nothing, whatever happens to the scheduler that makes it."""

import itertools
import queue
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

from django.db import connection

from inventory.commands import receive_stock
from tests.support.processes import at_once, background, wait_for
from tests.support.rest import receiver
from webhooks import delivery
from webhooks.commands import save_webhook
from webhooks.models import Webhook

EVENTS = 12


def subscribe(shop, settings, erp):
    settings.WEBHOOK_HOSTS = ["127.0.0.1"]
    save_webhook(shop.origin, "erp", {"url": erp.url})
    shop.bars()
    while shop.events() < EVENTS:
        receive_stock(shop.origin, "steel-6000", {"quantity": 1})


def of_the_sender(column):
    """Selects from the database session that holds the webhook's lock."""
    with connection.cursor() as cursor:
        cursor.execute(
            f"SELECT {column} FROM pg_locks JOIN pg_stat_activity USING (pid) "
            "WHERE locktype = 'advisory' AND classid = %s AND datname = current_database()",
            [delivery.LOCK_CLASS],
        )
        ((value,),) = cursor.fetchall()
    return value


def stalling(*requests):
    """An answer that holds back the requests with these numbers. For each, the queue gets the event that ends it."""
    numbers, stalled = itertools.count(1), queue.Queue()

    def answer(request):
        if next(numbers) in requests:
            stalled.put(go_on := threading.Event())
            go_on.wait(60)
        return 204

    return answer, stalled


def test_they_send_each_event_once(live_shop, settings):
    with receiver() as erp:
        subscribe(live_shop, settings, erp)
        assert at_once(*[lambda: delivery.deliver("erp")] * 2) == [None, None]
    assert erp.positions() == list(range(1, EVENTS + 1))


def test_the_other_takes_over_from_one_that_is_killed(live_shop, database_env, settings):
    answer, stalled = stalling(3, 8)
    with receiver(answer) as erp, ExitStack() as stack:

        def start(name):
            env = {**database_env, "CUTLEDGER_WEBHOOK_HOSTS": "127.0.0.1", "PGAPPNAME": name}
            return stack.enter_context(background("scheduler", env=env))

        subscribe(live_shop, settings, erp)
        schedulers = {name: start(name) for name in "ab"}
        for newcomer in "cd":
            go_on, sender = stalled.get(timeout=120), schedulers[of_the_sender("application_name")]
            sender.kill()
            sender.wait()
            go_on.set()
            schedulers[newcomer] = start(newcomer)
        wait_for(lambda: Webhook.objects.get().position == EVENTS)
    assert erp.positions() == sorted([*range(1, EVENTS + 1), 3, 7])


def test_one_that_lost_the_database_and_so_its_lock_sends_no_more(live_shop, settings):
    answer, stalled = stalling(2)
    with receiver(answer) as erp, ThreadPoolExecutor() as pool:
        subscribe(live_shop, settings, erp)
        first = pool.submit(delivery._courier, "erp")
        go_on = stalled.get(timeout=60)
        assert of_the_sender("pg_terminate_backend(pid, 30000)")
        delivery.deliver("erp")
        go_on.set()
        first.result()
    assert erp.positions() == sorted([*range(1, EVENTS + 1), 2])
    assert Webhook.objects.get().position == EVENTS
