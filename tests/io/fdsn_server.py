"""An FDSN event service on the loopback interface, with the quirks of real ones to switch on."""

import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlsplit

import numpy as np

import catalogfill_widgets as cf
from catalogfill_widgets.io.write import catalog_bytes

COUNT = 256
# One event every three hours, so that some fall exactly on the borders between pieces.
EVENTS = cf.Catalog(
    np.arange(COUNT) / 8,
    (np.arange(COUNT) % 40 + 10) / 10,
    longitude=np.linspace(-179, 179, COUNT).round(2),
    latitude=np.linspace(-60, 60, COUNT).round(2),
    depth=np.arange(COUNT) % 30,
    origin="2020-01-01",
    extra={"event_id": [f"e{number}" for number in range(COUNT)]},
)
_COLUMNS = ("magnitude", "longitude", "latitude", "depth")


class Service(ThreadingHTTPServer):
    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.requests = []
        #: (status, body) to answer before the real replies. Status None is never answered.
        self.script = []
        self.most = COUNT
        #: How to refuse more than ``most`` events, or None to cut the reply short silently.
        self.refusal = (413, b"")
        self.unsupported = ()
        self.events = EVENTS
        #: Events dropped from a reply that was cut short, as EMSC and SeisComP servers do.
        self.dropped = 0
        #: Whether to compare strictly, before rounding, and in longitudes from 0 to 360.
        self.is_like_geonet = False
        self.closing = threading.Event()

    def answer(self, path, query):
        self.requests.append(query)
        if self.script:
            return self.script.pop(0)
        if path != "/fdsnws/event/1/query":
            return 404, b""
        for name in self.unsupported:
            if query.get(name, "xml") != "xml":
                return 400, f"Error 400: unsupported parameter: {name}".encode()
        events = self.events.select(start=query["starttime"], end=query["endtime"])
        for name in _COLUMNS:
            for side, sign in (("min", 1), ("max", -1)):
                if side + name in query:
                    events = events.subset(self._passes(events, name, query[side + name], sign))
        if len(events) > self.most and self.refusal:
            return self.refusal
        most = min(self.most, int(query.get("limit", 1e9)))
        if len(events) > most:
            events = events.subset(np.arange(len(events))[self.dropped - most :])
        events = events.replace(magnitude=events.magnitude.round(1))
        if len(events) == 0:
            return 204, b""
        if query["format"] == "xml":
            return 200, catalog_bytes(events, "quakeml")
        header, *rows = catalog_bytes(events, "fdsn").splitlines(keepends=True)
        return 200, b"".join([header, *reversed(rows)])

    def _passes(self, events, name, limit, sign):
        values, limit = getattr(events, name), float(limit)
        if self.is_like_geonet and name == "longitude":
            values, limit = values % 360, limit % 360
        is_strict = self.is_like_geonet and name in ("magnitude", "depth")
        return sign * values > sign * limit if is_strict else sign * values >= sign * limit


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        address = urlsplit(self.path)
        status, body = self.server.answer(address.path, dict(parse_qsl(address.query)))
        if status is None:
            self.server.closing.wait(5)
            return
        self.send_response(200 if status == "cut" else status)
        self.send_header("Content-Length", str(len(body) + 100 * (status == "cut")))
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *arguments):
        pass


@contextmanager
def serving():
    with Service() as service:
        thread = threading.Thread(target=service.serve_forever, args=(0.01,))
        thread.start()
        try:
            yield service
        finally:
            service.closing.set()
            service.shutdown()
            thread.join()
