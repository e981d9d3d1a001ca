"""The entry point of every command."""

import gc
import sys
from importlib import import_module

from cutledger.program import program

# These start in a fraction of a second because they load neither Django nor a database.
WITHOUT_DJANGO = {"solve": "cutledger.cli.solve", "read": "cutledger.cli.read", "connect": "cutledger.cli.connect"}

ON_WINDOWS = (
    f"On Windows only these commands work: {', '.join(WITHOUT_DJANGO)}. The server and its commands need Linux. "
    "Install Cutledger inside WSL 2 or on a Linux machine, and open its admin in your browser."
)

# Between two garbage collections. It is more than a request makes, and spares a start hundreds of collections.
YOUNG_OBJECTS = 20_000

COMMANDS = {
    "demo [--serve]": "The whole job on a sample shop, in a data folder of its own",
    "up [--port N]": "Database, web server, workers and scheduler, until Ctrl-C",
    "web, worker, scheduler": "One of those, for production",
    "token NAME --role ROLE": "Print a new API token",
    "tokens [--revoke NAME]": "List the API tokens, or revoke one",
    "openapi": "Print the OpenAPI document",
    "solve FILE": "Plan a problem or a cut list, with no database",
    "read FILE": "Show how a cut list is understood",
    "connect tryton [FILE]": "Keep a Tryton ERP and Cutledger in step",
    "replan": "Run the nightly job now, and wait for its plans",
    "policy [NAME=VALUE ...]": "Show or change the settings that steer planning",
    "verify": "Check the hash chain, and that the tables equal a replay of the log",
    "rebuild": "Rebuild the tables from the log",
    "backup FILE, restore FILE": "Everything, to and from one file",
    "changepassword NAME": "Set a user's password",
}


def main(argv: list[str] | None = None) -> int:
    arguments = sys.argv[1:] if argv is None else argv
    if arguments in ([], ["help"], ["-h"], ["--help"]):
        print(f"Usage: {program()} COMMAND [--help]\n")
        print("\n".join(f"  {usage:<28}{purpose}" for usage, purpose in COMMANDS.items()))
        print(f"\nDjango's own commands work too: {program()} help --commands")
        return 0
    gc.set_threshold(YOUNG_OBJECTS)
    if arguments[0] in WITHOUT_DJANGO:
        return import_module(WITHOUT_DJANGO[arguments[0]]).main(arguments[1:])
    if sys.platform == "win32":
        print(ON_WINDOWS, file=sys.stderr)
        return 1
    return import_module("cutledger.startup").run_command(arguments)
