"""Voila, with a token as Jupyter has, and with no call on the network."""

import re
import threading
import webbrowser
from html import escape
from pathlib import Path
from typing import Any
from urllib.parse import urlencode

from tornado.httputil import HTTPHeaders
from tornado.web import OutputTransform
from traitlets import default
from voila.app import Voila
from voila.tornado.handler import TornadoVoilaHandler

_REMOTE_STYLE_SHEET = re.compile(rb'<link rel="stylesheet" href="https://[^>]*>')


class _WithoutRemoteStyles(OutputTransform):
    """Each of Voila's templates links to an icon font on the web, which no panel uses."""

    def transform_first_chunk(
        self, status_code: int, headers: HTTPHeaders, chunk: bytes, finishing: bool
    ) -> tuple[int, HTTPHeaders, bytes]:
        self._is_page = headers.get("Content-Type", "").startswith("text/html")
        return status_code, headers, self.transform_chunk(chunk, finishing)

    def transform_chunk(self, chunk: bytes, finishing: bool) -> bytes:
        if not self._is_page:
            return chunk
        # Spaces keep the length that the header gave.
        return _REMOTE_STYLE_SHEET.sub(lambda link: b" " * len(link[0]), chunk)


class _PageHandler(TornadoVoilaHandler):
    async def get(self, path: str | None = None) -> None:
        # Reading this sets the cookie without which a page that closes may not end its kernel.
        self.xsrf_token  # noqa: B018
        await super().get(path)


class WorkbenchApp(Voila):
    @default("auto_token")
    def _ask_for_a_token(self) -> bool:
        return True

    def init_handlers(self) -> list[Any]:
        self.app.transforms.insert(0, _WithoutRemoteStyles)
        return [
            (pattern, _PageHandler if handler is TornadoVoilaHandler else handler, *options)
            for pattern, handler, *options in super().init_handlers()
        ]

    def launch_browser(self) -> None:
        """Sign in through a private file, since other users can read a command line."""
        url = f"{self.connection_url}?{urlencode({'token': self.identity_provider.token})}"
        page = Path(self.connection_dir) / "open.html"
        page.write_text(f'<meta http-equiv="refresh" content="0;url={escape(url)}">')
        threading.Thread(target=webbrowser.open, args=[page.as_uri()], daemon=True).start()
