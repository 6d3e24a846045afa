"""Fetching a forecast over HTTP, within limits of time and size."""

from __future__ import annotations

import json
import re
import time
import urllib.request
from contextlib import suppress
from http.client import HTTPException, HTTPResponse
from urllib.error import HTTPError, URLError
from urllib.parse import parse_qs, urlsplit

from ..formats.decoding import MB
from ..formats.forecasts import MAX_FORECAST_BYTES
from ..model.errors import InputError


def is_url(address: str) -> bool:
    return bool(re.match(r"[A-Za-z][A-Za-z0-9+.-]+://", address))


def checked_url(url: str) -> str:
    """The URL to fetch. A query to Open-Meteo is told to use a sea cell, unless it says which."""
    try:
        parts = urlsplit(url)
        usable = parts.scheme in ("http", "https") and parts.hostname and parts.port != 0
    except ValueError:
        usable = False
    if not usable or parts.username is not None or re.search(r"[^!-~]", url):
        raise InputError(
            "a forecast's URL must read http://HOST/... or https://HOST/..., "
            "with no spaces and no user name"
        )
    keys = set(parse_qs(parts.query))
    if "latitude" in keys and keys & {"hourly", "minutely_15"} and "cell_selection" not in keys:
        return parts._replace(query=f"{parts.query}&cell_selection=sea").geturl()
    return url


def shown_url(url: str) -> str:
    """For messages and logs: without the query, which may hold an API key."""
    return urlsplit(url)._replace(query="", fragment="").geturl()


class _WebRedirects(urllib.request.HTTPRedirectHandler):
    def redirect_request(self, *arguments):  # type: ignore[no-untyped-def]
        checked_url(arguments[-1])
        return super().redirect_request(*arguments)


def download(url: str, timeout_s: float) -> bytes:
    """The reply's body. Raises `InputError`, with the cause, for anything but a whole reply."""
    deadline_s = time.monotonic() + timeout_s
    try:
        with urllib.request.build_opener(_WebRedirects).open(url, timeout=timeout_s) as reply:
            return _body(reply, deadline_s)
    except HTTPError as error:
        with error:
            raise InputError(f"the server answered {error.code} {_reason(error)}") from None
    except (OSError, HTTPException) as error:
        cause = error.reason if isinstance(error, URLError) else error
        if isinstance(cause, TimeoutError):
            raise InputError(f"the server gave no whole reply in {timeout_s:g} s") from None
        words = getattr(cause, "strerror", None) or str(cause)
        raise InputError(f"the connection failed: {words!s:.200}") from None


def _body(reply: HTTPResponse, deadline_s: float) -> bytes:
    body = bytearray()
    while block := reply.read1(MB):
        body += block
        if len(body) > MAX_FORECAST_BYTES:
            raise InputError(f"the reply is larger than the limit of {MAX_FORECAST_BYTES // MB} MB")
        if time.monotonic() > deadline_s:
            raise TimeoutError
    if reply.length:
        raise InputError(f"the reply was cut short, with {reply.length:,} bytes still to come")
    return bytes(body)


def _reason(error: HTTPError) -> str:
    """Open-Meteo explains a refusal in JSON."""
    with suppress(OSError, HTTPException, ValueError, KeyError, TypeError, AttributeError):
        return f"{error.reason}: {json.loads(error.read1(2000))['reason']!s:.200}"
    return str(error.reason)
