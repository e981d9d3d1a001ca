"""The name under which the user runs us, for usage lines and hints."""

import os


def program() -> str:
    return os.environ.get("CUTLEDGER_PROGRAM", "cutledger")
