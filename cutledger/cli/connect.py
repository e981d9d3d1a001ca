"""`connect`: keeps an ERP and a running Cutledger in step, over REST."""

import os
import time
from argparse import ArgumentParser, Namespace
from functools import partial
from pathlib import Path

from cutledger.client import Client, NoAnswerError, RefusedError
from cutledger.connectors.tryton.catalogue import find_warehouse
from cutledger.connectors.tryton.mapping import MappingFile, SetupError, read_mapping
from cutledger.connectors.tryton.memory import Memory, remembering
from cutledger.connectors.tryton.rounds import run_round
from cutledger.connectors.tryton.rpc import LostReplyError, Tryton, TrytonRefusedError
from cutledger.connectors.tryton.sides import Sides
from printouts.wording import one_line

from .terminal import BadInputError, checked, exit_status, note, program

# A round that loses a reply starts again from what the two sides hold.
MOST_STARTS = 50
LONGEST_INTERVAL_SECONDS = 86_400


def main(argv: list[str]) -> int:
    parser = ArgumentParser(
        prog=program("connect"),
        description="Keep an ERP and Cutledger in step. Set CUTLEDGER_TOKEN to a token of the role erp, and "
        "TRYTON_PASSWORD to the Tryton user's password. With _FILE after either name, it is read from that file.",
        epilog="Exit status: 0 when both sides are in step; 1 when a record was left out or a server did not answer; "
        "2 when the file, the token or the password is wrong.",
        allow_abbrev=False,
    )
    parser.add_argument("erp", choices=["tryton"])
    parser.add_argument("file", nargs="?", default="tryton.toml", metavar="FILE", help="default: tryton.toml")
    parser.add_argument("--state", metavar="FILE", help="where the cursors are kept; default: FILE with .state added")
    mode = parser.add_mutually_exclusive_group()
    mode.add_argument("--dry-run", action="store_true", help="say what one round would do, and change nothing")
    mode.add_argument("--follow", action="store_true", help="keep running, until Ctrl-C")
    parser.add_argument("--every", type=checked(_seconds), default=30.0, metavar="SECONDS", help="default: 30")
    return exit_status(partial(_connect, parser.parse_args(argv)))


def _seconds(text: str) -> float:
    if not 0 < float(text) <= LONGEST_INTERVAL_SECONDS:
        raise ValueError(f"must be above 0 and at most {LONGEST_INTERVAL_SECONDS}")
    return float(text)


def _secret(name: str) -> str:
    """Never from a flag, which every user of the machine could read."""
    secret = os.environ.get(name, "")
    if file := os.environ.get(f"{name}_FILE"):
        try:
            secret = Path(file).read_text("utf-8-sig")
        except (OSError, UnicodeError):
            # Its name is not repeated, since the secret itself may have been put there by mistake.
            raise SetupError(f"Cannot read the file that {name}_FILE names") from None
    if not (secret := secret.strip("\r\n")):
        raise SetupError(f"Set {name}, or {name}_FILE to a file that holds it")
    return secret


def _connect(flags: Namespace) -> int:
    try:
        mapping = read_mapping(Path(flags.file))
        token = _secret("CUTLEDGER_TOKEN").strip()
        if not (token.isascii() and token.isprintable()):
            raise SetupError("CUTLEDGER_TOKEN does not hold a token")
        cutledger = Client(mapping.cutledger.url, token)
        tryton = Tryton(mapping.tryton, _secret("TRYTON_PASSWORD"))
        with remembering(Path(flags.state or f"{flags.file}.state"), dry_run=flags.dry_run) as memory:
            if flags.dry_run:
                note("This is a dry run: nothing is changed.")
            named: list[str] = []
            while True:
                problems = _whole_round(cutledger, tryton, mapping, memory, flags.dry_run)
                for problem in problems:
                    if problem not in named:
                        note(f"left out: {problem}")
                if not flags.follow:
                    return 1 if problems else 0
                named = problems
                time.sleep(flags.every)
    except SetupError as error:
        raise BadInputError(str(error)) from None
    except RefusedError as error:
        raise BadInputError(f"Cutledger refused: {error}") from None
    except TrytonRefusedError as error:
        raise BadInputError(f"Tryton refused: {error}") from None


def _whole_round(cutledger: Client, tryton: Tryton, mapping: MappingFile, memory: Memory, dry_run: bool) -> list[str]:
    """Gives what it had to leave out."""
    cause = ""
    for _ in range(MOST_STARTS):
        try:
            sides = Sides(cutledger, tryton, find_warehouse(tryton, mapping.tryton), mapping, memory, dry_run, _tell)
            run_round(sides)
            return sides.problems
        except NoAnswerError as error:
            cause = str(error)
            if not isinstance(error, LostReplyError):
                break
    return [f"the rest of the round: {cause}"]


def _tell(done: str) -> None:
    print(one_line(done), flush=True)
