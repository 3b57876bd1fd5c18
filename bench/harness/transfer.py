"""An app and a client that move a large body each way, and check that it arrives whole."""

import contextlib
import http.client
import http.server
import random
import threading
import zlib

from .lab import BenchError

PIECE = random.Random(1).randbytes(1_000_000)
PIECES = 1000


def _pieces():
    return (PIECE for _ in range(PIECES))


def _checksum(pieces):
    checksum = 0
    for piece in pieces:
        checksum = zlib.crc32(piece, checksum)
    return str(checksum)


def _read(stream):
    return _checksum(stream.read(len(PIECE)) for _ in range(PIECES))


class _App(http.server.BaseHTTPRequestHandler):
    def do_GET(self):
        self.send_response(200)
        self.end_headers()
        if self.path == "/large":
            with contextlib.suppress(ConnectionError):
                self.wfile.writelines(_pieces())

    def do_PUT(self):
        checksum = _read(self.rfile)
        self.send_response(200)
        self.end_headers()
        self.wfile.write(checksum.encode())

    def log_message(self, *_):
        pass


def start_app():
    app = http.server.ThreadingHTTPServer(("127.0.0.1", 0), _App)
    threading.Thread(target=app.serve_forever, daemon=True).start()
    return app


def both_ways(proxy):
    connection = http.client.HTTPConnection("127.0.0.1", proxy.port, timeout=60)
    connection.request("PUT", "/large", _pieces(), {"Content-Length": PIECES * len(PIECE)})
    uploaded = connection.getresponse().read().decode()
    connection.request("GET", "/large")
    downloaded = _read(connection.getresponse())
    connection.close()
    if not uploaded == downloaded == _checksum(_pieces()):
        raise BenchError(f"{proxy.name} changed or cut a body")
