"""A client of the API that checks every reply against the OpenAPI document, and a receiver of webhooks."""

import json
import re
import threading
from contextlib import contextmanager
from decimal import Decimal
from functools import cache
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import urlsplit

from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client
from django.test.client import encode_multipart
from jsonschema import Draft202012Validator

from api.models import ROLES, Token
from api.openapi import document


@cache
def strict_document():
    """The document lets replies gain fields. Here a field that it does not list is a fault."""

    def closed(value):
        return {**value, "additionalProperties": False} if {"properties", "required"} <= value.keys() else value

    return json.loads(document.as_json(), object_hook=closed)


def check_against(schema, value):
    Draft202012Validator({**schema, "components": strict_document()["components"]}).validate(value)


class Api:
    def __init__(self):
        self.tokens = {role: Token.issue(role, role) for role in ROLES}

    def __call__(self, method, route, body=None, role="planner", *, content_type="application/json", **headers):
        """The response, with `status` and `body`. A header is named like `if_match`."""
        path = f"/api/v1/{route.rpartition('/api/v1/')[2]}"
        headers = {name.replace("_", "-"): value for name, value in headers.items()}
        if role:
            headers["Authorization"] = f"Bearer {self.tokens.get(role, role)}"
        content = body if isinstance(body, str | bytes) else "" if body is None else json.dumps(body)
        response = Client().generic(method, path, content, content_type, headers=headers, REQUEST_URI=path)
        response.status = response.status_code
        is_json = response["Content-Type"].endswith("json") and response.content
        response.body = json.loads(response.content, parse_float=Decimal) if is_json else response.content
        assert response.status != 500
        _check_reply(method.lower(), urlsplit(path).path, response)
        return response

    def ok(self, method, route, body=None, **options):
        response = self(method, route, body, **options)
        assert response.status < 300, response.body
        return response.body

    def get(self, route):
        return self.ok("GET", route)

    def list(self, route, field=None):
        """Follows `next` to the end."""
        rows = []
        while route:
            page = self.get(route)
            rows, route = rows + page["results"], page["next"]
        return [row[field] for row in rows] if field else rows

    def upload(self, route, content, name="list.csv", *, boundary="edge", headers=None, **fields):
        file = SimpleUploadedFile(name, content.encode() if isinstance(content, str) else content)
        form = encode_multipart(boundary, {"file": file, **fields})
        return self("POST", route, form, content_type=f"multipart/form-data; boundary={boundary}", **headers or {})


def _check_reply(method, path, response):
    for template, operations in strict_document()["paths"].items():
        if method in operations and re.fullmatch(re.sub(r"\{\w+\}", "[^/]+", template), path):
            described = operations[method]["responses"][str(response.status)]
            if "$ref" in described:
                described = strict_document()["components"]["responses"][described["$ref"].rpartition("/")[2]]
            if response.content:
                media = described["content"][response["Content-Type"].partition(";")[0]]
                is_file = isinstance(response.body, bytes)
                check_against(media["schema"], response.body.decode("latin-1") if is_file else response.body)


@contextmanager
def receiver(answer=lambda request: 204):
    """A server on loopback. `answer` gives each status; `got` has each request's headers and body."""

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            server.got.append((dict(self.headers), self.rfile.read(int(self.headers.get("Content-Length", 0)))))
            if status := answer(self):
                self.send_response(status)
                for name, value in {"Location": server.redirect_to, **server.headers}.items():
                    self.send_header(name, value)
                self.end_headers()

        do_GET = do_POST

        def log_message(self, *arguments):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.got, server.redirect_to, server.headers = [], "/", {}
        server.url = f"http://127.0.0.1:{server.server_port}/hook"
        server.positions = lambda: [json.loads(body)["position"] for _, body in server.got]
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        try:
            yield server
        finally:
            server.shutdown()
