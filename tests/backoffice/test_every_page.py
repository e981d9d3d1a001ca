"""What must hold on every page: it opens, it keeps users' text as text, and it guards its writes."""

import html
import re
from datetime import datetime

import pytest
from django.contrib.auth.models import Permission, User
from django.urls import reverse
from django.utils import timezone

from backoffice import urls
from backoffice.access.roles import PLANNER
from backoffice.display.history import SENTENCES
from backoffice.kit.navigation import ENTRIES
from backoffice.links import KeyConverter, url
from eventlog.events import EVENT_TYPES
from inventory import commands as inventory
from optimizer import running
from planning import commands as planning
from planning.models import QuickJob
from planning.quick.searching import run_quick_job
from webhooks.models import Webhook

KEY = '../<script>alert(1)</script> "<b>&_2F%?#\\ü'
ARGUMENTS = {"key": KEY, "number": 1, "position": 1, "name": "patterns.csv"}
OPERATORS = {"setup-start", "setup-finish", "setup-report", "setup-undo", "setup-spoil", "setup-unspoil"}
BUTTONS = {"setup-start", "setup-finish", "setup-place", "plan-stop", "plan-keep", "webhook-retry"}
BUTTONS |= {"quick-job-stop", "quick-job-read", "quick-job-usual"}
READ = {
    *("home", "figures", "policy", "schedule", "queues", "queue", "stock-as-of", "at-risk", "searches", "progress"),
    *("material", "machine", "product", "stock", "order", "plan", "pattern", "printout", "setup", "replan"),
    *(
        "read-size",
        "read-headings",
        "order-pdf",
        "to-buy",
        "to-buy-csv",
        "delivery",
        "spare",
        "stock-value",
        "trace",
        "band",
        "scan",
    ),
    *("quick-job", "quick-job-layouts", "quick-job-pdf"),
}
ROUTES = {
    route.name: url(route.name, *(ARGUMENTS[name] for name in route.pattern.converters)) for route in urls.urlpatterns
}


@pytest.fixture
def busy_shop(shop):
    """Every record is named KEY, and most kinds of event have happened."""
    origin, why, marked = shop.origin, {"reason": KEY}, {"metadata": {"items": KEY, KEY: 1}}
    inventory.save_material(
        origin, KEY, {"kind": "bars", "unit": "mm", "min_remnant_length": 100, "keep_surplus": True, **marked}
    )
    shop.stock(KEY, material=KEY, length=6000, cost=60, **marked)
    inventory.receive_stock(origin, KEY, {"quantity": 20, "reference": KEY})
    inventory.count_stock(origin, KEY, {"counted": 19, **why})
    inventory.scrap_stock(origin, KEY, {"quantity": 1, **why})
    shop.machine(KEY, materials=[KEY], cycle_minutes=5, **marked)
    planning.save_band(origin, KEY, {"unit": "mm", "thickness": 1, **marked})
    planning.save_product(
        origin, KEY, {"parts": [{"name": KEY, "material": KEY, "length": 2500, "note": KEY}], **marked}
    )
    too_long = {"name": KEY, "material": KEY, "length": 9000, "quantity": 1}
    shop.order(KEY, {"id": KEY, "product": KEY, "quantity": 6}, too_long, due="2020-01-01")
    planning.approve_plan(origin, shop.plan().id, why)
    planning.start_setup(origin, 1)
    planning.complete_setup(origin, 1)
    planning.undo_run(origin, 1, why)
    part = shop.setups()[0].allocations.get().part
    planning.complete_setup(origin, 1, {"count": 1, "spoiled": [{"part": part, "quantity": 1}], "extra_stock": 1})
    planning.save_policy(origin, {"time_limit": 1, "remnant_price_share": "0.4"})
    shop.replan()
    planning.cancel_plan(origin, shop.approved().id, why)
    planning.reject_plan(origin, shop.plan().id, why)
    shop.order("gone", {"product": KEY, "quantity": 1})
    shop.order("gone", {"product": KEY, "quantity": 2})
    planning.cancel_order(origin, "gone", why)
    shop.order(KEY, too_long, {"name": KEY, "material": KEY, "length": 5000, "quantity": 30}, due="2020-01-01")
    inventory.save_delivery(origin, KEY, {"sku": KEY, "quantity": 40, "expected": "2099-01-01", **marked})
    shop.approved()
    inventory.save_delivery(origin, KEY, {"sku": KEY, "quantity": 5, "expected": "2099-01-02", **marked})
    part = {"name": KEY, "material": KEY, "length": 500, "width": 300, "quantity": 1, "edges": {"L1": KEY}}
    sheet = {"material": KEY, "length": 1000, "width": 1000}
    run_quick_job(
        origin,
        {
            "name": KEY,
            "parts": [part, part | {"length": 2000}],
            "stock": [sheet],
            "bands": [{"code": KEY}],
            "time_limit": "0.1",
        },
    )
    running.run_waiting()
    QuickJob.objects.update(id=1)  # its counter is not rolled back between tests
    Webhook.objects.create(name=KEY, url=KEY, secret=KEY, position=0, failures=1, last_error=KEY)
    return shop


def test_every_link_leads_to_a_page_that_keeps_text_as_text(busy_shop, admin_client):
    found, seen = [url("home"), *(address for name, address in ROUTES.items() if name in READ)], set()
    while found:
        address = found.pop()
        if address not in seen and "/print/" not in address and not address.endswith(".csv"):
            seen.add(address)
            page = admin_client.get(address)
            assert page.status_code == 200, address
            assert "<script>alert" not in page.text and "<b>&" not in page.text, address
            links = re.findall(r'<a [^>]*href="(/admin/[^"#]*)', page.text)
            found += [html.unescape(link) for link in links if "/auth/" not in link]
    assert {ROUTES[name] for name in ("order-change", "setup-undo", "webhook-delete", "replan")} <= seen
    assert html.escape(KEY) in admin_client.get(ROUTES["order"]).text
    assert f"{html.escape(KEY)} is retired" in admin_client.post(ROUTES["product-retire"], follow=True).text


def test_lists_sort_filter_and_search(busy_shop, admin_client):
    for entry in [entry for entry in ENTRIES if entry.route.startswith("admin:")]:
        choices = re.findall(r'class="(?:item|sort)" href="(\?[^"]*)', admin_client.get(entry.url).text)
        for query in [*choices, "?q=1", "?q=script"]:
            assert admin_client.get(entry.url + html.unescape(query)).status_code == 200, entry.url + query
    orders = reverse("admin:planning_order_changelist")
    assert [row.key for row in admin_client.get(orders, {"status__exact": "cancelled"}).context["cl"].result_list] == [
        "gone"
    ]
    assert [row.key for row in admin_client.get(orders, {"q": "script"}).context["cl"].result_list] == [KEY]


def test_an_empty_installation_has_every_list_and_the_first_steps(admin_client):
    assert "Five steps" in admin_client.get(url("home")).text
    for entry in ENTRIES:
        assert admin_client.get(entry.url).status_code == 200
    for name, address in ROUTES.items():
        if "/1/" in address or "script" in address:
            assert admin_client.get(address).status_code == (302 if name in BUTTONS else 404), name


def test_each_role_reaches_its_pages_and_no_others(busy_shop, signed_in, client):
    events = busy_shop.events()
    for role, allowed in (("Viewer", READ), ("Operator", READ | OPERATORS), ("Planner", set(ROUTES))):
        user = signed_in(role)
        for name, address in ROUTES.items():
            status = user.get(address).status_code
            assert status == (403 if name not in allowed else 302 if name in BUTTONS else 200), (role, name)
            if name not in allowed or (name in READ and role != "Planner"):
                assert user.post(address).status_code in (403, 405), (role, name)
        assert user.get(reverse("admin:api_token_changelist")).status_code == 403
        assert user.get(reverse("admin:auth_user_changelist")).status_code == 403
    for address in ROUTES.values():
        assert client.post(address).url.startswith("/admin/login/")
    assert busy_shop.events() == events  # so no GET wrote anything either


def test_a_narrow_role_starts_on_its_own_page_and_needs_every_permission_of_an_action(proposal, client):
    user = User.objects.create_user("kim", is_staff=True)
    names = ("view_setup", "approve_plan", "change_order", "change_stockitem")
    user.user_permissions.set(Permission.objects.filter(codename__in=names))
    client.force_login(user)
    assert client.get(url("home")).url == url("schedule")
    for name in ("plan-redo", "order-import", "stock-import"):
        assert client.post(ROUTES[name]).status_code == 403


def test_the_user_pages_offer_our_permissions_and_write_the_day_first(admin_client, admin_user):
    offered = admin_client.get("/admin/auth/group/add/").context["adminform"].form["permissions"].field.queryset
    assert sorted(f"{one.content_type.app_label}.{one.codename}" for one in offered) == sorted(PLANNER)
    User.objects.update(last_login=datetime(2030, 1, 7, 14, 5, tzinfo=timezone.get_current_timezone()))
    for address in ("/admin/auth/user/", f"/admin/auth/user/{admin_user.pk}/change/"):
        assert "7 Jan 2030, 14:05" in admin_client.get(address).text


def test_no_post_gets_through_without_its_csrf_token(shop, proposal, signed_in):
    planner, events = signed_in("Planner", enforce_csrf_checks=True), shop.events()
    for address in ROUTES.values():
        assert planner.post(address).status_code == 403
    assert shop.events() == events
    token = planner.get(ROUTES["plan-approve"]).context["csrf_token"]
    planner.post(ROUTES["plan-approve"], {"csrfmiddlewaretoken": token})
    assert shop.level() == (5, 5)


def test_a_new_user_can_sign_in_with_the_chosen_role(admin_client, client):
    group = (
        admin_client.get("/admin/auth/user/add/").context["adminform"].form["groups"].field.queryset.get(name="Viewer")
    )
    password = "three quiet saws"
    admin_client.post(
        "/admin/auth/user/add/", {"username": "kim", "password1": password, "password2": password, "groups": group.pk}
    )
    assert "Five steps" in client.post("/admin/login/", {"username": "kim", "password": password}, follow=True).text
    User.objects.get(username="kim").groups.clear()
    assert "no role yet" in client.get(url("home")).text


def test_every_type_of_event_has_a_sentence():
    assert set(SENTENCES) == {name for name, kind in EVENT_TYPES.items() if not kind.__module__.startswith("test")}


@pytest.mark.parametrize("key", [".", "..", "a/b", "_2F", "50%", "a b", "add"])
def test_a_key_stays_one_segment_of_the_address(key):
    written = KeyConverter().to_url(key)
    assert "/" not in written and written not in (".", "..")
    assert KeyConverter().to_python(written) == key


def test_a_mistyped_address_is_no_server_error(planner, proposal):
    for address in [
        url("plan", 1, patterns="x", history="9" * 30),
        url("plan", 1, alternative="9" * 30),
        url("plan", 10**30),
        url("plan-now", orders="\x00"),
        url("searches", first="²", last="9" * 30),
        url("schedule", days=0, **{"from": "9999-12-31"}),
        url("figures", since="0001-01-01", material="none"),
        url("stock-as-of", moment="0001-01-01T00:00"),
        url("stock-as-of", moment="9999-12-31T23:59-12:00"),
        url("printout", 1, "labels.pdf", pattern="9" * 30),
        *(
            reverse("admin:planning_plan_changelist") + query
            for query in ("?p=99", "?o=99", "?status__exact=%00", "?x=1", "?machine__isnull=x")
        ),
    ]:
        assert planner.get(address).status_code < 500
