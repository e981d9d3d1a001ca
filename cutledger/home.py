"""The data folder: the embedded database and the generated secret key."""

import fcntl
import os
import secrets
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from django.core.exceptions import ImproperlyConfigured
from platformdirs import user_data_dir


def folder() -> Path:
    path = Path(os.environ.get("CUTLEDGER_HOME") or user_data_dir("cutledger")).expanduser().resolve()
    try:
        # Under root, PostgreSQL runs as another user, who must be able to pass through.
        path.mkdir(mode=0o711 if os.geteuid() == 0 else 0o700, parents=True, exist_ok=True)
    except OSError as error:
        raise ImproperlyConfigured(
            f"Cannot make the data folder {path}: {error.strerror}. Set CUTLEDGER_HOME."
        ) from None
    if not os.access(path, os.W_OK):
        raise ImproperlyConfigured(f"Cannot write to the data folder {path}. Set CUTLEDGER_HOME.")
    return path


def secret_key() -> str:
    path = folder() / "secret-key"
    if not path.exists():
        with tempfile.NamedTemporaryFile("w", dir=path.parent) as draft, suppress(FileExistsError):
            draft.write(secrets.token_urlsafe(50))
            draft.flush()
            os.fsync(draft.fileno())
            os.link(draft.name, path)  # whole or not at all, and the first of two processes wins
    return path.read_text().strip()


def move_to(path: Path) -> None:
    """Points this process and its children at another data folder, away from any real database, broker or proxy."""
    os.environ["CUTLEDGER_HOME"] = str(path)
    for name in ("DATABASE_URL", "BROKER_URL", "CUTLEDGER_URL", "CUTLEDGER_TRUSTED_PROXY"):
        os.environ.pop(name, None)


@contextmanager
def demo_home() -> Iterator[None]:
    """The demo's own folder, for one demo at a time."""
    move_to(folder() / "demo")
    with (folder() / "demo.lock").open("w") as lock:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise ImproperlyConfigured("Another demo is still running. Stop it with Ctrl-C first.") from None
        yield
