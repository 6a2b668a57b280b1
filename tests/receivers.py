"""Small web servers on loopback: a receiver of webhooks, and a proxy that strips a path."""

import base64
import http.client
import ssl
import threading
from dataclasses import dataclass
from functools import cached_property
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from standardwebhooks import Webhook

SECRET = "whsec_" + base64.b64encode(b"a key for nothing but these tests").decode()


@dataclass
class Message:
    path: str
    headers: dict
    body: bytes
    status: int | None = None

    def __post_init__(self):
        self.id = self.headers.get("webhook-id")

    @cached_property
    def payload(self):
        """The JSON, if the reference library accepts its signature."""
        return Webhook(SECRET).verify(self.body, self.headers)


class _Server(ThreadingHTTPServer):
    def __init__(self, tls=None):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.host = f"{'localhost' if tls else '127.0.0.1'}:{self.server_port}"
        if tls:
            context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
            context.load_cert_chain(*tls)
            self.socket = context.wrap_socket(self.socket, server_side=True)
        threading.Thread(target=self.serve_forever, args=(0.02,), daemon=True).start()

    def __exit__(self, *_):
        self.shutdown()
        self.server_close()

    def handle_error(self, *_):
        """A caller may have been killed, or have given up."""


class _Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        body = self.rfile.read(int(self.headers.get("content-length", 0)))
        status, headers, content = self.server.answer(self, body)
        self.send_response(status)
        for name, value in headers:
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(content)

    do_GET = do_DELETE = do_POST

    def log_message(self, *_):
        pass


class Receiver(_Server):
    """Notes each request, and answers with `status_for(message)` and any `location`."""

    def __init__(self, status_for=lambda _: 204, location=None, tls=None):
        self.seen, self._status_for = [], status_for
        self._headers = [("Location", location)] if location else []
        super().__init__(tls)
        self.url = f"{'https' if tls else 'http'}://{self.host}/hook?token=1"

    @property
    def accepted(self):
        return [message for message in self.seen if message.status == 204]

    def answer(self, request, body):
        self.seen.append(message := Message(request.path, dict(request.headers), body))
        assert message.payload  # now, while its stamp is fresh
        message.status = self._status_for(message)
        return message.status, self._headers, b""


class Proxy(_Server):
    """Passes on what is asked under `root`, without that prefix. `strays` are the other paths."""

    def __init__(self, port, root):
        self._port, self._root, self.strays = port, root, []
        super().__init__()
        self.url = f"http://{self.host}{root}"

    def answer(self, request, body):
        if not request.path.startswith(f"{self._root}/"):
            self.strays.append(request.path)
            return 404, [], b""
        behind = http.client.HTTPConnection("127.0.0.1", self._port)
        path = request.path.removeprefix(self._root)
        behind.request(request.command, path, body, dict(request.headers) | {"Connection": "close"})
        with behind.getresponse() as answer:
            kept = [pair for pair in answer.getheaders() if pair[0].lower() != "transfer-encoding"]
            return answer.status, kept, answer.read()
