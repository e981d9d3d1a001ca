"""An unreliable line to a server on loopback."""

import re
import socket
import socketserver
import threading
from contextlib import contextmanager, suppress
from urllib.parse import urlsplit


@contextmanager
def relay(url, tamper):
    """Passes every request on, and sends back what `tamper(request, reply)` gives. Gives its own address."""

    class Relay(socketserver.StreamRequestHandler):
        def handle(self):
            head = b""
            while not head.endswith(b"\r\n\r\n"):
                if not (line := self.rfile.readline()):
                    return
                head += line
            length = re.search(rb"(?i)content-length: (\d+)", head)
            request = head + self.rfile.read(int(length[1]) if length else 0)
            with socket.create_connection(("127.0.0.1", urlsplit(url).port)) as line, line.makefile("rb") as answer:
                line.sendall(request)
                reply = answer.read()
            with suppress(OSError):
                self.wfile.write(tamper(request, reply))

    with socketserver.TCPServer(("127.0.0.1", 0), Relay) as server:
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_address[1]}"
        finally:
            server.shutdown()
