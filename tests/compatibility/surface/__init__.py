"""Reads the promised surface off the code, in the form that `promises.broken` compares."""

from eventlog import exactjson
from tests.compatibility.surface import command_line, installation, library, rest


def beside_the_api():
    parts = (
        command_line.commands(),
        library.names(),
        library.method_options(),
        installation.variables(),
        installation.pages(),
        installation.groups(),
        installation.error_codes(),
        installation.limits(),
        installation.events(),
        installation.migrations(),
    )
    return exactjson.plain({name: terms for part in parts for name, terms in part})


def current():
    return beside_the_api() | rest.operations(rest.document())


def record(release):
    """The API is kept as its document, which names each schema once and so is far smaller than its list of names."""
    release.write("surface.jsonl", sorted(beside_the_api().items()))
    release.write("openapi.jsonl", rest.document().items())


def recorded(release):
    return dict(release.read("surface.jsonl")) | rest.operations(dict(release.read("openapi.jsonl")))
