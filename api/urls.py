import re
from collections import defaultdict

from django.urls import path, re_path, register_converter

from api.keys import RawKeyConverter
from api.openapi import pages
from api.operations import Operation
from api.routes import OPERATIONS
from api.views import Endpoint

register_converter(RawKeyConverter, "raw_key")


def _django_route(template: str) -> str:
    converter = "uuid" if template.startswith("jobs/") else "int" if "{id}" in template else "raw_key"
    return re.sub(r"\{\w+\}", f"<{converter}:key>", template)


_by_path: dict[str, dict[str, Operation]] = defaultdict(dict)
for _operation in OPERATIONS:
    _by_path[_operation.path][_operation.method] = _operation

ENDPOINTS = [
    path(_django_route(template), Endpoint.as_view(operations=methods)) for template, methods in _by_path.items()
]

urlpatterns = [
    *ENDPOINTS,
    path("openapi.json", pages.openapi, name="openapi"),
    path("docs/", pages.docs, name="api-docs"),
    re_path("", Endpoint.as_view()),
]
