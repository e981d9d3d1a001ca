"""The Python names that programs may import, with their signatures."""

import dataclasses
import dis
import inspect
import re
import types
import typing
from contextlib import suppress
from functools import cached_property
from importlib import import_module
from unittest import mock

from optimizer.core import ALGORITHMS
from optimizer.core.methods import method_named
from tests.compatibility.promises import STEP
from tests.compatibility.releases import ROOT
from tests.compatibility.surface.command_line import accepted_by

LIBRARIES = ("optimizer.core", "cutlists", "printouts", "cutledger.client")


def names():
    public = [(module, name) for module in LIBRARIES for name in import_module(module).__all__]
    public += re.findall(r"`(printouts\.\w+)\.(\w+)\(", (ROOT / "docs/printouts.md").read_text("utf-8"))
    for module, name in public:
        with suppress(ModuleNotFoundError):
            if hasattr(import_module(module), name):
                yield from described(f"{module}.{name}", getattr(import_module(module), name))


def described(name, value):
    if inspect.isclass(value):
        yield from _class(name, value)
    elif inspect.isroutine(value):
        yield from _function(name, value)
    else:
        yield name, {"has": list(value)} if isinstance(value, tuple) else {"value": _shown(value)}


def _function(name, function):
    hints = typing.get_type_hints(function)
    yield name, {"is": "function", **_result(hints.get("return"))}
    parameters = [one for one in inspect.signature(function).parameters.values() if one.name != "self"]
    for position, one in enumerate(parameters):
        ways = {
            one.POSITIONAL_ONLY: [f"position {position}"],
            one.POSITIONAL_OR_KEYWORD: [f"position {position}", "its keyword"],
            one.KEYWORD_ONLY: ["its keyword"],
            one.VAR_POSITIONAL: [f"positions from {position}"],
            one.VAR_KEYWORD: ["any keyword"],
        }
        terms = {"has": ways[one.kind], "accepts": _types(hints.get(one.name))}
        if one.default is not one.empty:
            terms["default"] = _shown(one.default)
        elif one.kind not in (one.VAR_POSITIONAL, one.VAR_KEYWORD):
            terms["required"] = True
        yield f"{name}{STEP}{one.name}", terms


def _class(name, cls):
    yield name, {"is": "class", "has": [f"the base {base.__name__}" for base in cls.__mro__[1:-1]]}
    if inspect.isfunction(cls.__init__):
        yield from _function(f"{name}{STEP}__init__", cls.__init__)
        for step in dis.get_instructions(cls.__init__):
            if step.opname == "STORE_ATTR" and not step.argval.startswith("_"):
                yield f"{name}{STEP}{step.argval}", {"is": "attribute"}
    for field in dataclasses.fields(cls) if dataclasses.is_dataclass(cls) else ():
        yield f"{name}{STEP}{field.name}", {"is": "attribute", **_result(typing.get_type_hints(cls)[field.name])}
    for member, value in inspect.getmembers(cls):
        if member.startswith("_"):
            continue
        if isinstance(value, property | cached_property):
            hints = typing.get_type_hints(value.fget if isinstance(value, property) else value.func)
            yield f"{name}{STEP}{member}", {"is": "attribute", **_result(hints.get("return"))}
        elif inspect.isfunction(value) or inspect.ismethod(value):
            yield from _function(f"{name}{STEP}{member}", value)


def _result(hint):
    """A set of words, such as the statuses, may grow. Any other type may only narrow."""
    return {"has" if typing.get_origin(hint) is typing.Literal else "gives": _types(hint)}


def _types(hint):
    """The members of a union, without their modules, which are free to move."""
    if hint in (None, typing.Any):
        return None
    if typing.get_origin(hint) is typing.Literal:
        return list(map(repr, typing.get_args(hint)))
    members = typing.get_args(hint) if typing.get_origin(hint) in (typing.Union, types.UnionType) else [hint]
    if len(members) > 1:
        return sorted(name for member in members for name in _types(member) or ["Any"])
    return [re.sub(r"(\w+\.)+", "", inspect.formatannotation(hint))]


def _shown(value):
    return re.sub(r" at 0x\w+", "", repr(value))


def method_options():
    """A published method declares its options in its first call, so it is stopped there."""
    for algorithm in ALGORITHMS:
        run = method_named(algorithm).run
        yield f"algorithm {algorithm}", {}
        if "read_options" in run.__globals__:
            spy = mock.Mock(side_effect=InterruptedError)
            with mock.patch.dict(run.__globals__, read_options=spy), suppress(InterruptedError):
                run(mock.Mock(), mock.Mock())
            for option, (reader, default) in spy.call_args.kwargs.items():
                yield f"algorithm {algorithm}{STEP}{option}", {"accepts": accepted_by(reader), "default": default}
