"""A stand-in for JMA's feed, on loopback."""

import hashlib
import threading
import time
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer


class FeedServer(ThreadingHTTPServer):
    """`short` and `long` are each feed's links. `fault` gives a path's next mishap: "cut", "junk", a status or None."""

    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.root = f"http://127.0.0.1:{self.server_port}"
        self.url = f"{self.root}/feed/eqvol.xml"
        self.short, self.long, self.files, self.headers = [], [], {}, {}
        self.answers = []  # each request's path, status or mishap, and time
        self.fault = lambda path: None

    def publish(self, *reports, listed=1000):
        for report in reports:
            self.files[f"/data/{report.name}"] = report.xml.encode()
            self.long = [f"{self.root}/data/{report.name}", *self.long]
        self.short = self.long[:listed]

    def content(self, path):
        links = {"/feed/eqvol.xml": self.short, "/feed/eqvol_l.xml": self.long}.get(path)
        if links is None:
            return self.files.get(path)
        entries = "".join(
            f'<entry><id>{link}</id><link type="application/xml" href="{link}"/></entry>' for link in links
        )
        return f'<?xml version="1.0"?><feed xmlns="http://www.w3.org/2005/Atom">{entries}</feed>'.encode()

    def asked(self, part):
        return [outcome for path, outcome, _ in self.answers if part in path]

    def handle_error(self, *_):
        """A client that is killed leaves in mid-answer."""


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        content, fault = self.server.content(self.path), self.server.fault(self.path)
        tag = f'"{hashlib.sha256(content or b"").hexdigest()[:8]}"'
        status = 404 if content is None else 304 if self.headers["If-None-Match"] == tag and not fault else 200
        status = fault if isinstance(fault, int) else status
        self.server.answers.append((self.path, fault or status, time.monotonic()))
        body = b"" if status != 200 else content[: len(content) // 2] if fault == "junk" else content
        self.send_response(status)
        for name, value in {"ETag": tag, "Content-Length": len(body), **self.server.headers}.items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(body[: len(body) // 2] if fault == "cut" else body)

    def log_message(self, *_):
        pass


@contextmanager
def serving():
    with FeedServer() as server:
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        try:
            yield server
        finally:
            server.shutdown()
