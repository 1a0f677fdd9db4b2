"""A web service on loopback that takes Apprise's `json://` notices."""

import json
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer


class Mailbox:
    """Use it in a `with` block, and put its `address` in SMELTERPLAN_NOTIFY or the settings.

    `received` has each notice that it took, as a dict with `title` and `message`. While `is_down`, it refuses them.
    """

    def __init__(self):
        self.received = []
        self.is_down = False
        mailbox = self

        class Handler(BaseHTTPRequestHandler):
            def do_POST(self):
                notice = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
                if not mailbox.is_down:
                    mailbox.received.append(notice)
                self.send_response(503 if mailbox.is_down else 200)
                self.send_header("Content-Length", "0")
                self.end_headers()

            def log_message(self, *_):
                """The requests are not printed, since tests look for their secrets in the output."""

        self._server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
        self.address = f"json://127.0.0.1:{self._server.server_port}"

    @property
    def texts(self):
        return [f"{notice['title']}\n{notice['message']}" for notice in self.received]

    def __enter__(self):
        threading.Thread(target=self._server.serve_forever, args=(0.02,), daemon=True).start()
        return self

    def __exit__(self, *_):
        self._server.shutdown()
        self._server.server_close()
