"""python -m benchmarks.books: see docs/stock-value.md."""

import argparse
import os
import subprocess
import sys
from pathlib import Path

from benchmarks.installation import throwaway_installation
from benchmarks.load import ledgers


def grow(release: Path, folder: Path, events: int) -> None:
    script = Path(__file__).with_name("old_ledger.py")
    environment = {**os.environ, "PYTHONPATH": str(release), "PYTHONDONTWRITEBYTECODE": "1"}
    subprocess.run([sys.executable, script, folder, str(events)], cwd=release, env=environment, check=True)


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.books", description=__doc__)
    commands = parser.add_subparsers(dest="command", required=True)
    commands.add_parser("layers", help="time a receipt and a run behind 10 and 10,000 layers")
    growing = commands.add_parser("grow", help="grow a ledger with release 1.0.0")
    growing.add_argument("--release", type=Path, required=True, help="a checkout of that release")
    growing.add_argument("--events", type=int, default=1_000_000)
    upgrading = commands.add_parser("upgrade", help="time the upgrade of a copy of that ledger")
    verifying = commands.add_parser("verify", help="compare the upgraded copy with a replay of its log")
    reporting = commands.add_parser("reports", help="time the reports on the upgraded copy")
    for command in (growing, upgrading, verifying, reporting):
        command.add_argument("folder", type=Path, help="where the ledger is kept")
    asked = parser.parse_args()

    if asked.command == "grow":
        grow(asked.release.resolve(), asked.folder.resolve(), asked.events)
    elif asked.command == "layers":
        with throwaway_installation():
            from benchmarks.books import layers

            layers.measure()
    else:
        with ledgers.server_in(asked.folder.resolve()):
            from benchmarks.books import large_ledger

            getattr(large_ledger, asked.command)()


if __name__ == "__main__":
    main()
