"""Uploads, webhooks and tokens."""

from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse
from django.utils import timezone

from api.models import Token
from backoffice.links import url
from backoffice.models import Upload
from planning.models import Order
from webhooks.models import Webhook

ORDER = {"order": "A", "due": "2030-02-01", "material": "steel"}


def upload(client, kind, text, **options):
    return client.post(url(f"{kind}-import"), {"file": SimpleUploadedFile("list.csv", text.encode()), **options})


def press(client, page, **button):
    """Sends the form of an upload page again, without the file."""
    values = {field.name: field.value() for field in page.context["form"] if field.name != "file" and field.value()}
    return client.post(page.request["PATH_INFO"], values | button)


def confirm(client, page, **changes):
    return press(client, page, **{"import": page.context["seal"]}, **changes)


def test_a_preview_saves_nothing_and_a_repeat_doubles_nothing(planner, shop):
    shop.bars()
    text, events = "Part,Length,Qty,Weight\npost,1200,4,x\nTotal,,4,\n", shop.events()
    page = upload(planner, "order", text, **ORDER)
    assert all(told in page.text for told in ("1200 mm", "Ignored columns: Weight", "Row 3 is skipped", "is new"))
    assert shop.events() == events
    assert confirm(planner, page).url == url("order", "A")
    assert not Upload.objects.exists()
    again = upload(planner, "order", text, **ORDER)
    assert "exists already" in again.text
    confirm(planner, again)
    assert Order.objects.get().parts_open == 4


def test_a_button_settles_an_ambiguous_number(planner, shop):
    shop.bars()
    page = upload(planner, "order", "Part;Length;Qty\npost;1.200;4\n", **ORDER)
    assert 'value="decimal=comma"' in page.text
    confirm(planner, press(planner, page, settle="decimal=comma"))
    assert Order.objects.get().lines[0]["length"] == 1200


def test_options_changed_after_the_preview_give_a_new_preview(planner, shop):
    shop.bars()
    page = confirm(planner, upload(planner, "order", "Part,Length,Qty\npost,120,4\n", **ORDER), unit="cm")
    assert "new preview" in page.text and "1200 mm" in page.text
    assert not Order.objects.exists()


def test_a_missing_empty_or_unreadable_file_is_explained(planner, shop):
    assert "Choose a file" in planner.post(url("order-import")).text
    assert "empty" in upload(planner, "order", "").text
    assert "cannot be imported" in upload(planner, "order", "\x00\x01\x02").text
    assert "no material" in upload(planner, "order", "Length,Material\n5,gold\n", order="A", due="2030-02-01").text


def test_a_stock_list_previews_the_shelf(planner, shop):
    shop.bars()
    page = upload(planner, "stock", "SKU,Material,Length,Qty\nsteel-6000,steel,6000,4\n", quantities="receipts")
    assert [(row["shelf_before"], row["shelf_after"]) for row in page.context["rows"]] == [(10, 14)]
    assert shop.level() == (10, 0)
    confirm(planner, page)
    assert shop.level() == (14, 0)


def test_a_webhook_is_added_shown_when_dead_retried_and_deleted(planner, signed_in, shop, settings):
    body = {"name": "erp", "url": "http://127.0.0.1:8123/events", "types": "plan.*, stock.received"}
    assert "url" in planner.post(url("webhook-add"), body).context["form"].errors
    settings.WEBHOOK_HOSTS = ["127.0.0.1"]
    planner.post(url("webhook-add"), body)
    assert Webhook.objects.get().types == ["plan.*", "stock.received"]
    shop.bars()
    now = timezone.now()
    Webhook.objects.update(failures=3, failing_since=now, retry_at=now, last_error="Connection refused")
    assert "Events are not getting through" in planner.get(url("home")).text
    page = planner.get(url("webhook", "erp")).text
    assert "Connection refused" in page and "Events waiting</dt><dd>1<" in page
    planner.post(url("webhook-retry", "erp"))
    assert Webhook.objects.get().retry_at is None
    planner.post(url("webhook-delete", "erp"))
    assert not Webhook.objects.exists()


def test_an_administrator_lists_and_revokes_tokens(admin_client, client):
    secret, tokens = Token.issue("my-erp", "erp"), reverse("admin:api_token_changelist")
    bearer, token = {"Authorization": f"Bearer {secret}"}, Token.objects.get()
    page = admin_client.get(tokens).text
    assert "my-erp" in page and token.digest not in page
    assert client.get("/api/v1/materials/", headers=bearer).status_code == 200
    admin_client.post(tokens, {"action": "revoke", "_selected_action": token.pk})
    assert client.get("/api/v1/materials/", headers=bearer).status_code == 401
