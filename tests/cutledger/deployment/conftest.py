import json
import re
from contextlib import ExitStack, closing
from http.client import HTTPConnection
from http.cookies import SimpleCookie
from urllib.parse import urlencode, urlsplit

import pytest


class Web:
    """A real `web` process, a client that keeps cookies and follows no redirect, and the process's log."""

    def __init__(self, url, log):
        self.url, self.log, self.cookies = url, log, SimpleCookie()

    def __call__(self, method, path, body=None, **headers):
        """The response, with `text`. A header is named like `x_request_id`."""
        headers = {name.replace("_", "-"): value for name, value in headers.items()}
        headers["Cookie"] = "; ".join(f"{name}={cookie.value}" for name, cookie in self.cookies.items())
        with closing(HTTPConnection(urlsplit(self.url).netloc, timeout=30)) as connection:
            connection.request(method, path, body, headers)
            response = connection.getresponse()
            response.text = response.read().decode()
        for cookie in response.headers.get_all("Set-Cookie", []):
            self.cookies.load(cookie)
        return response

    def sign_in(self, name, password, **headers):
        page = self("GET", "/admin/login/", **headers).text
        token = re.search(r'name="csrfmiddlewaretoken" value="(\w+)"', page)[1]
        form = urlencode({"username": name, "password": password, "csrfmiddlewaretoken": token})
        return self("POST", "/admin/login/", form, content_type="application/x-www-form-urlencoded", **headers)

    def lines(self, **wanted):
        lines = map(json.loads, self.log.read_text().splitlines())
        return [line for line in lines if wanted.items() <= line.items()]


@pytest.fixture
def start_web(tmp_path):
    from tests.support.processes import serving  # pytest may load this file before Django is set up

    def start(env):
        log = tmp_path / "web.log"
        process = stack.enter_context(serving("web", env=env, stderr=stack.enter_context(log.open("w"))))
        return Web(process.url, log)

    with ExitStack() as stack:
        yield start


@pytest.fixture
def bearer(live_shop):
    from api.models import Token

    return f"Bearer {Token.issue('erp', 'erp')}"


@pytest.fixture
def planner(live_shop):
    """A name and a password, hashed as a real process expects."""
    from django.contrib.auth.hashers import PBKDF2PasswordHasher
    from django.contrib.auth.models import User

    password = "a-long-pass-phrase"
    hashed = PBKDF2PasswordHasher().encode(password, "some-salt", iterations=1)
    User.objects.create(username="pat", password=hashed, is_staff=True, is_superuser=True)
    return "pat", password
