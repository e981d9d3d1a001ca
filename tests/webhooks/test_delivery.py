import threading
import time
from contextlib import suppress
from datetime import timedelta

import pytest
from standardwebhooks import Webhook as Verifier

from eventlog.errors import Invalid
from tests.support.processes import background, wait_for
from tests.support.rest import Api, receiver
from webhooks import delivery
from webhooks.commands import retry_webhook, save_webhook
from webhooks.models import Webhook


@pytest.fixture(autouse=True)
def loopback_is_allowed(settings):
    settings.WEBHOOK_HOSTS = ["127.0.0.1"]


def hook(name="erp"):
    return Webhook.objects.get(pk=name)


def test_events_arrive_signed_in_order_and_as_the_feed_shows_them(shop):
    api = Api()
    shop.sheets()
    with receiver() as erp:
        secret = api.ok("PUT", "webhooks/erp/", {"url": erp.url, "types": ["stock.*", "order.placed"]})["secret"]
        shop.bars(material="Stähl")
        shop.order("A", (1000, 1), material="Stähl")
        delivery.deliver("erp")
    events = [Verifier(secret).verify(body, headers) for headers, body in erp.got]
    assert [event["type"] for event in events] == ["stock.saved", "stock.received", "order.placed"]
    assert all(event.pop("timestamp") and event in api.list("events/") for event in events)
    shown = api.get("webhooks/erp/")
    assert (shown["status"], shown["position"], "secret" in shown) == ("ok", shop.events(), False)
    assert api("DELETE", "webhooks/erp/").status == 204
    assert api.list("webhooks/") == []


def test_a_failed_event_is_sent_again_after_a_growing_wait_and_before_any_later_one(shop, clock):
    statuses = iter([204, 500, None, 404])
    with receiver(lambda request: next(statuses, 200)) as erp:
        save_webhook(shop.origin, "erp", {"url": erp.url})
        shop.bars()
        for failures, seconds in enumerate((1, 2, 4), 1):
            delivery.deliver("erp")
            delivery.deliver("erp")
            assert (hook().status, hook().failures, hook().waiting().count()) == ("failing", failures, 3)
            assert 0.8 * seconds <= (hook().retry_at - clock.now).total_seconds() <= seconds
            clock.advance(seconds=seconds)
        assert hook().last_error == "The receiver answered 404"
        delivery.deliver("erp")
    assert (erp.positions(), hook().status) == ([1, 2, 2, 2, 2, 3, 4], "ok")
    assert len({headers["webhook-id"] for headers, _ in erp.got}) == 4
    assert delivery.back_off(10**6) <= timedelta(hours=1)


def test_a_receiver_can_start_and_be_rewound_anywhere(shop):
    shop.bars()
    with receiver() as erp:
        save_webhook(shop.origin, "erp", {"url": erp.url, "after": 3})
        delivery.deliver("erp")
        retry_webhook(shop.origin, "erp", {"after": 1})
        delivery.deliver("erp")
    assert erp.positions() == [4, 2, 3, 4]


def test_no_redirect_is_followed(shop):
    with receiver(lambda request: 307) as erp, receiver() as elsewhere:
        erp.redirect_to = elsewhere.url
        save_webhook(shop.origin, "erp", {"url": erp.url})
        shop.bars()
        delivery.deliver("erp")
    assert (erp.positions(), elsewhere.got) == ([1], [])
    assert "redirects are not followed" in hook().last_error


def test_only_the_allow_list_decides_what_is_called(shop, settings):
    with receiver() as allowed, receiver() as other:
        place = f"127.0.0.1:{allowed.server_port}"
        settings.WEBHOOK_HOSTS = [place]
        wrong = [other.url, other.url.replace("//", f"//{place}@"), f"http://localhost:{allowed.server_port}/"]
        for url in [*wrong, f"ftp://{place}/", f"{allowed.url}\r\nX: y", f"http://{place}x/", "http://[", "", 5]:
            with pytest.raises(Invalid, match="url: "):
                save_webhook(shop.origin, "erp", {"url": url})
        save_webhook(shop.origin, "erp", {"url": allowed.url})
        shop.bars()
        settings.WEBHOOK_HOSTS = []
        delivery.deliver("erp")
    assert allowed.got == other.got == []
    assert "CUTLEDGER_WEBHOOK_HOSTS" in hook().last_error


@pytest.mark.parametrize("start", [b"", b"HTTP/1.1 200 OK\r\nX: "])
def test_a_receiver_that_never_finishes_its_answer_is_cut_off(shop, monkeypatch, start):
    def dribble(request):
        with suppress(OSError):
            request.wfile.write(start)
            for _ in range(2000):
                request.wfile.write(b"x")
                time.sleep(0.02)

    monkeypatch.setattr("webhooks.sending.TIMEOUT_SECONDS", 0.2)
    with receiver(dribble) as erp:
        save_webhook(shop.origin, "erp", {"url": erp.url})
        shop.bars()
        delivery.deliver("erp")
    assert (hook().position, hook().failures) == (0, 1)
    assert "within 0.2 s" in hook().last_error


def test_a_hung_receiver_delays_no_other_and_a_crash_loses_nothing(live_shop, database_env):
    env, answer = {**database_env, "CUTLEDGER_WEBHOOK_HOSTS": "127.0.0.1"}, threading.Event()
    with receiver(lambda request: answer.wait(60) and 204) as hung, receiver() as sound:
        save_webhook(live_shop.origin, "a hung one", {"url": hung.url})
        save_webhook(live_shop.origin, "sound", {"url": sound.url})
        live_shop.bars()
        with background("scheduler", env=env) as scheduler:
            wait_for(lambda: hung.got and hook("sound").position == 4)
            assert (hook("a hung one").position, hook("a hung one").failures) == (0, 0)
            scheduler.kill()
        answer.set()
        with background("scheduler", env=env):
            wait_for(lambda: hook("a hung one").position == 4)
    assert (hung.positions(), sound.positions()) == ([1, 1, 2, 3, 4], [1, 2, 3, 4])
