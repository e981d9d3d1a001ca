import gc
import logging
import threading
from typing import Any

import waitress
from django.conf import settings
from django.core.management import BaseCommand, CommandError, CommandParser
from django.db import connection

from cutledger import processes, serving
from cutledger.downloads.printer import printing_apart
from cutledger.downloads.threads import Dispatcher, out_of_turn
from cutledger.turns import InTurns
from cutledger.wsgi import application

# Above the API's own limit, so that a body which is a little too large gets the API's answer.
MAX_RECEIVED_BYTES = 64 * 2**20
FORWARDED_HEADERS = {"x-forwarded-for", "x-forwarded-proto"}

logger = logging.getLogger(__name__)


class Command(BaseCommand):
    help = "Serves the API and the admin. Start more of these to use more cores."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--host", default=serving.HOST, help="default: loopback")
        parser.add_argument("--port", type=serving.port_number, default=serving.DEFAULT_PORT)
        parser.add_argument("--threads", type=int, choices=range(1, 65), metavar="N", default=8)

    def handle(self, *, host: str, port: int, threads: int, **options: Any) -> None:
        stopping = processes.stop_signal()
        connection.close()
        # The system checks have loaded every view. Left in, all that would make each full collection a long pause.
        gc.freeze()
        try:
            server = waitress.create_server(
                out_of_turn(application, InTurns(application)),
                host=host,
                port=port,
                _dispatcher=Dispatcher(threads),  # waitress has no public way to choose a thread
                max_request_body_size=MAX_RECEIVED_BYTES,
                ident=None,
                trusted_proxy=settings.TRUSTED_PROXY,
                trusted_proxy_headers=FORWARDED_HEADERS if settings.TRUSTED_PROXY else set(),
            )
        except (OSError, ValueError) as error:
            raise CommandError(f"Cannot listen on {host}:{port}: {error}") from None
        logger.info("Serving on http://%s:%s/", host, port)
        if self.stdout.isatty() and not processes.is_supervised() and not logger.isEnabledFor(logging.INFO):
            self.stdout.write(f"Serving on http://{host}:{port}/")
        with printing_apart():
            loop = threading.Thread(target=server.run, daemon=True)
            loop.start()
            while not stopping.wait(1):
                if not loop.is_alive():
                    raise CommandError("The web server has stopped")
            server.task_dispatcher.shutdown()  # lets the requests under way finish
