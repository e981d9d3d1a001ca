import pytest
from django.contrib.auth.models import User

from backoffice.access.signin import FREE_FAILURES_FOR_AN_ADDRESS


@pytest.fixture
def sign_in(db, client, clock):
    User.objects.create_user("kim", password="right", is_staff=True)

    def attempt(password, name="kim", address="127.0.0.1"):
        """None if it worked, and otherwise the page's complaint."""
        client.logout()
        reply = client.post("/admin/login/", {"username": name, "password": password}, REMOTE_ADDR=address)
        return None if reply.status_code == 302 else reply.context["form"].non_field_errors()[0]

    return attempt


def test_after_five_failures_each_doubles_the_wait(sign_in, clock):
    for number in range(5):
        assert "correct" in sign_in("wrong", address=f"127.0.0.{number + 2}")
    assert "in 5 seconds" in sign_in("right")
    clock.advance(seconds=5)
    assert "correct" in sign_in("wrong")
    assert "in 10 seconds" in sign_in("right")
    clock.advance(seconds=10)
    assert sign_in("right") is None
    assert "correct" in sign_in("wrong")
    assert sign_in("right") is None


def test_one_address_is_slowed_across_names(sign_in):
    for number in range(FREE_FAILURES_FOR_AN_ADDRESS):
        assert "correct" in sign_in("wrong", f"guess-{number}")
    assert "Too many" in sign_in("right")
    assert sign_in("right", address="127.0.0.2") is None
