"""Sets Django up, unless only tests that need none were asked for. Each process has a PostgreSQL of its own."""

import gc
import os
import shutil
import tempfile
from pathlib import Path

from cutledger.home import move_to
from cutledger.main import YOUNG_OBJECTS

WITHOUT_DJANGO = ("optimizer/core", "cutlists", "printouts", "cutledger/cli")
# These start real servers and take long. At the end of a run, one of them would keep a single core busy alone.
FIRST = ("connectors", "resilience", "backoffice", "cutledger", "compatibility", "api")


def pytest_collection_modifyitems(items):
    def turn(item):
        folder = item.path.relative_to(Path(__file__).parent).parts[0]
        return FIRST.index(folder) if folder in FIRST else len(FIRST)

    items.sort(key=turn)


def pytest_collection_finish():
    gc.freeze()


def pytest_configure(config):
    gc.set_threshold(YOUNG_OBJECTS)
    if config.getoption("numprocesses", 0):
        return  # this process only hands tests to others, and each of those sets itself up
    folders = [Path(__file__).parent / name for name in WITHOUT_DJANGO]
    asked = [(config.invocation_params.dir / argument.partition("::")[0]).resolve() for argument in config.args]
    if asked and all(any(path.is_relative_to(folder) for folder in folders) for path in asked):
        return

    home = Path(tempfile.mkdtemp(prefix="cutledger-test-"))
    home.chmod(0o711)
    config.add_cleanup(lambda: shutil.rmtree(home))
    move_to(home)
    for name in ("CUTLEDGER_LOG_LEVEL", "CUTLEDGER_LOG_FORMAT"):
        os.environ.pop(name, None)
    os.environ.update(TIME_ZONE="Europe/Berlin", DJANGO_SETTINGS_MODULE="cutledger.settings")

    import django

    django.setup()
    config.pluginmanager.import_plugin("tests.support.fixtures")
