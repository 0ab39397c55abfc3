"""One request to an FDSN service, with retries, a time limit and a cache."""

import hashlib
import re
import time
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from http import HTTPStatus
from pathlib import Path
from urllib.parse import urlencode, urlsplit

import requests
import tenacity
import urllib3

from ..errors import CatalogError
from . import limits
from .atomic import atomic_write

ATTEMPTS = 4
FIRST_WAIT_SECONDS = 1.0

_LONGEST_WAIT_SECONDS = 60.0
_CHUNK_BYTES = 1 << 16
# A server may trickle its reply, so the whole of it gets this many timeouts.
_TIMEOUTS_PER_REPLY = 10
_PASSING_STATUSES = (408, 429, 500, 502, 503, 504)
# The specification asks for status 413, but USGS and others answer 400 and say so in words.
_SAYS_TOO_MANY = re.compile(
    r"exceeds?\b.*(search limit|maximum)|too (many|much|large)", re.IGNORECASE
)
_HEADERS = {"User-Agent": "catalogfill_widgets"}
# What a cache entry holds in place of a reply that was refused as too large.
TOO_MANY = b"too many events"
_TRY_LATER = "The service is busy or down. Try again later, or choose another provider."
_IF_OFFLINE = "If you are offline, connect and try again, or open a saved file."


class TooManyEvents(Exception):
    """The server wants the request split."""


class GaveUp(Exception):
    """The server's gateway stopped waiting for the reply, as it does when the span is long."""


class Refused(CatalogError):
    """The server does not accept the request."""


class _PassingFailure(Exception):
    def __init__(self, reason: str, way_out: str = _TRY_LATER, wait_seconds: float = 0.0) -> None:
        super().__init__(reason)
        self.way_out, self.wait_seconds = way_out, wait_seconds


@dataclass(frozen=True)
class Fetcher:
    """Asks one service. ``tick`` is called while waiting, and may raise to stop."""

    url: str
    timeout: float
    cache: Path | None
    tick: Callable[[], None]

    def get(self, parameters: Mapping[str, object], *, can_split: bool = False) -> bytes:
        """The reply, which is empty where no event matches."""
        address = f"{self.url}?{urlencode(parameters, safe=':')}"
        reply = self._recall(address)
        if reply is None:
            reply = self._get_with_retries(address, can_split)
        if reply == TOO_MANY:
            self.remember(parameters, reply)
            raise TooManyEvents
        return reply

    def remember(self, parameters: Mapping[str, object], reply: bytes) -> None:
        """Keep a reply that proved readable. A cache that cannot be written is done without."""
        entry = self._entry(f"{self.url}?{urlencode(parameters, safe=':')}")
        if entry is not None:
            with suppress(OSError, CatalogError):
                entry.parent.mkdir(parents=True, exist_ok=True)
                if not entry.exists():
                    with atomic_write(entry) as file:
                        file.write(reply)

    def _entry(self, address: str) -> Path | None:
        return self.cache and self.cache / hashlib.sha256(address.encode()).hexdigest()

    def _recall(self, address: str) -> bytes | None:
        entry = self._entry(address)
        try:
            return entry.read_bytes() if entry else None
        except OSError:
            return None

    def _get_with_retries(self, address: str, can_split: bool) -> bytes:
        retrying = tenacity.Retrying(
            retry=tenacity.retry_if_exception_type(_PassingFailure),
            stop=tenacity.stop_after_attempt(ATTEMPTS),
            wait=_wait_seconds,
            sleep=self._sleep,
            reraise=True,
        )
        try:
            return retrying(self._request, address, can_split)
        except _PassingFailure as failure:
            finding = f"{urlsplit(self.url).hostname} {failure}, in {ATTEMPTS} attempts."
            raise CatalogError(f"{finding} {failure.way_out}") from failure

    def _sleep(self, seconds: float) -> None:
        wake = time.monotonic() + seconds
        while (left := wake - time.monotonic()) > 0:
            self.tick()
            time.sleep(min(left, 0.2))

    def _request(self, address: str, can_split: bool) -> bytes:
        try:
            with requests.get(
                address, headers=_HEADERS, timeout=self.timeout, stream=True
            ) as reply:
                if can_split and reply.status_code == HTTPStatus.GATEWAY_TIMEOUT:
                    raise GaveUp
                return _interpret(reply, self._body(reply))
        except (requests.Timeout, urllib3.exceptions.ReadTimeoutError) as error:
            reason = f"did not answer within timeout={self.timeout:g} s"
            raise _PassingFailure(reason, f"Ask for a shorter span. {_IF_OFFLINE}") from error
        except requests.exceptions.SSLError as error:
            raise CatalogError(f"The secure connection failed: {error}") from error
        except requests.ConnectionError as error:
            raise _PassingFailure("could not be reached", _IF_OFFLINE) from error
        except urllib3.exceptions.HTTPError as error:
            raise _PassingFailure("broke off its reply") from error
        except requests.RequestException as error:
            raise CatalogError(f"The request failed: {error}. Check the address.") from error

    def _body(self, reply: requests.Response) -> bytes:
        body = bytearray()
        deadline = time.monotonic() + _TIMEOUTS_PER_REPLY * self.timeout
        while chunk := reply.raw.read1(_CHUNK_BYTES, decode_content=True):
            body += chunk
            limits.check_bytes(len(body))
            self.tick()
            if time.monotonic() > deadline:
                raise requests.Timeout
        return bytes(body)


def _interpret(reply: requests.Response, body: bytes) -> bytes:
    status = reply.status_code
    if status in (HTTPStatus.OK, HTTPStatus.NO_CONTENT):
        return body
    words = " ".join(re.sub(r"<[^<>]*>", " ", body[:2000].decode(errors="replace")).split())
    # The explanation is followed by the request, whose own "limit=" says nothing.
    words = re.split(r"Usage details|Request: ", words)[0].strip()[:300]
    if status == 413 or (status == HTTPStatus.BAD_REQUEST and _SAYS_TOO_MANY.search(words)):
        return TOO_MANY
    if status in _PASSING_STATUSES:
        asked = reply.headers.get("Retry-After", "")
        seconds = float(asked) if asked.isdecimal() else 0.0
        raise _PassingFailure(f"answered {status}", wait_seconds=seconds)
    if status == HTTPStatus.NOT_FOUND:
        raise CatalogError(f"There is no event service at {reply.url.split('?')[0]}. Check it.")
    raise Refused(f"The server refused the request with status {status}: {words}")


def _wait_seconds(state: tenacity.RetryCallState) -> float:
    """Twice as long each time, or as long as the server asks."""
    asked = getattr(state.outcome and state.outcome.exception(), "wait_seconds", 0.0)
    return min(
        max(FIRST_WAIT_SECONDS * 2 ** (state.attempt_number - 1), asked), _LONGEST_WAIT_SECONDS
    )
