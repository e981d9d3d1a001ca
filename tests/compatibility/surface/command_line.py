"""Commands and their arguments, from their own parsers."""

import argparse
import re
from importlib import import_module
from unittest import mock

from django.core.management import BaseCommand, get_commands, load_command_class

from cutledger.main import COMMANDS, WITHOUT_DJANGO
from tests.compatibility.promises import STEP
from tests.compatibility.surface.installation import PACKAGES

# What a reader accepts is found by trying these on it. Add to them, but remove none.
SAMPLES = ("-1", "0", "0.5", "1", "2", "16", "64", "100", "3600", "10000", "65535", "86400", "1000000", "1000000000")
SAMPLES += ("text", "name=value", "600x200", "2030-01-31")
DEFAULTS_BY_MACHINE = {("solve", "--threads")}


def commands():
    listed = {name for usage in COMMANDS for name in re.findall(r"(?:^|, )(\w+)", usage)}
    djangos = {flag for action in BaseCommand().create_parser("", "")._actions for flag in action.option_strings}
    for name, app in (get_commands() | dict.fromkeys(WITHOUT_DJANGO)).items():
        if app is None:
            yield from arguments(name, _parser_of(import_module(WITHOUT_DJANGO[name]).main))
        elif app in PACKAGES:
            yield from arguments(name, load_command_class(app, name).create_parser("", name), djangos)
        elif name in listed:
            yield f"command {name}", {}


def arguments(command, parser, passed_over=()):
    yield f"command {command}", {}
    positionals = [action for action in parser._actions if not action.option_strings]
    for action in parser._actions:
        fewest, most = {None: (1, 1), "?": (0, 1), "*": (0, None), "+": (1, None)}.get(action.nargs, [action.nargs] * 2)
        # argparse calls a positional list required in some versions, though it may be empty.
        required = action.required and bool(fewest or action.option_strings)
        terms = {"required": required, "least": fewest, "most": most}
        terms["has"] = ["repeats"] if isinstance(action, argparse._AppendAction) else []
        if action.choices:
            terms["accepts"] = [str(choice) for choice in action.choices]
        elif action.type:
            terms["accepts"] = accepted_by(action.type)
        for name in action.option_strings or [f"argument {positionals.index(action) + 1}"]:
            if name not in (*passed_over, "-h", "--help"):
                default = {} if required or (command, name) in DEFAULTS_BY_MACHINE else {"default": action.default}
                yield f"command {command}{STEP}{name}", terms | default


def accepted_by(reader):
    """The samples that it takes, and the choices that it names when it refuses one. None if it takes anything."""

    def refusal(text):
        try:
            reader(text)
        except (ValueError, argparse.ArgumentTypeError) as error:
            return str(error)
        return None

    named = re.findall(r"[a-z][a-z_-]+", refusal("?") or "")
    return [text for text in (*SAMPLES, *named) if refusal(text) is None] if any(map(refusal, SAMPLES)) else None


class _Parsing(Exception):
    pass


def _parser_of(main):
    def stop(parser, *arguments):
        raise _Parsing(parser)

    try:
        with mock.patch.object(argparse.ArgumentParser, "parse_args", stop):
            main([])
    except _Parsing as parsing:
        return parsing.args[0]
