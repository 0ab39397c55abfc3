"""Drive the system's Firefox through WebDriver BiDi. Playwright needs a build of its own."""

import base64
import itertools
import json
import shutil
import subprocess
from contextlib import closing, contextmanager

import websocket

from tests.browser.lab import TIMEOUT, VIEWPORT, free_port, wait_for


def firefox_path():
    return shutil.which("firefox-esr") or shutil.which("firefox")


class Firefox:
    """One tab."""

    def __init__(self, socket):
        self._socket, self._numbers = socket, itertools.count(1)
        self._call("session.new", capabilities={})
        self._tab = self._call("browsingContext.create", type="tab")["context"]
        self._call("browsingContext.setViewport", context=self._tab, viewport=VIEWPORT)

    @classmethod
    @contextmanager
    def running(cls, profile):
        profile.mkdir()
        port, log = free_port(), profile / "firefox.log"
        # Every name leads to loopback, so neither the page nor Firefox's own services leave it.
        (profile / "user.js").write_text('user_pref("network.dns.forceResolve", "127.0.0.1");')
        command = [firefox_path(), "--headless", "--no-remote", "--profile", profile]
        with log.open("w") as output:
            process = subprocess.Popen(
                [*command, f"--remote-debugging-port={port}"], stdout=output, stderr=output
            )
        try:
            wait_for(lambda: "BiDi listening" in log.read_text(), "Firefox")
            address = f"ws://127.0.0.1:{port}/session"
            options = {"suppress_origin": True, "http_no_proxy": ["127.0.0.1"]}
            with closing(websocket.create_connection(address, TIMEOUT, **options)) as socket:
                yield cls(socket)
        finally:
            process.terminate()
            process.wait(30)

    def _call(self, method, **params):
        number = next(self._numbers)
        self._socket.send(json.dumps({"id": number, "method": method, "params": params}))
        while (reply := json.loads(self._socket.recv())).get("id") != number:
            pass
        assert reply["type"] == "success", reply
        return reply["result"]

    def goto(self, url):
        self._call("browsingContext.navigate", context=self._tab, url=url, wait="complete")

    def evaluate(self, function, *arguments):
        """Call a JavaScript function. Its arguments and its value pass as JSON."""
        value = f"await ({function})(...{json.dumps(arguments)})"
        call = f"(async () => JSON.stringify({value} ?? null))()"
        target = {"context": self._tab}
        reply = self._call("script.evaluate", expression=call, target=target, awaitPromise=True)
        assert reply["type"] == "success", reply["exceptionDetails"]["text"]
        return json.loads(reply["result"]["value"])

    def boxes(self, selector):
        """The x, y, width and height of each visible match."""
        return self.evaluate(
            "(selector) => [...document.querySelectorAll(selector)]"
            ".map((each) => each.getBoundingClientRect()).filter((box) => box.width)"
            ".map(({x, y, width, height}) => [x, y, width, height])",
            selector,
        )

    def drag(self, *points):
        """Press at the first point, and let go at the last. With one point, that is a click."""
        first, *rest = (
            {"type": "pointerMove", "x": round(x), "y": round(y), "duration": 100}
            for x, y in points
        )
        press, release = ({"type": f"pointer{way}", "button": 0} for way in ("Down", "Up"))
        mouse = {"type": "pointer", "id": "mouse", "actions": [first, press, *rest, release]}
        self._call("input.performActions", context=self._tab, actions=[mouse])

    def screenshot(self):
        reply = self._call("browsingContext.captureScreenshot", context=self._tab)
        return base64.b64decode(reply["data"])
