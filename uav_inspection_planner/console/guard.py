"""What every request must pass: its host, its origin, its rate, its token and its size."""

from __future__ import annotations

import time
from collections.abc import Awaitable, Callable, Collection, Hashable
from typing import NamedTuple
from urllib.parse import urlsplit

from aiohttp import web

from .tokens import Role, Tokens

MOST_BYTES = 64 * 1024
_MOST_CLIENTS = 4096

Handler = Callable[[web.Request], Awaitable[web.StreamResponse]]


class Rate(NamedTuple):
    burst: int
    per_s: float


READS, ORDERS, STRANGERS = Rate(120, 30.0), Rate(20, 2.0), Rate(30, 2.0)


class RateLimiter:
    """A leaky bucket for each client. Only the most recent clients are remembered."""

    def __init__(self, clock: Callable[[], float] = time.monotonic) -> None:
        self._clock = clock
        self._empty_s: dict[Hashable, float] = {}

    def allows(self, client: Hashable, rate: Rate) -> bool:
        now = self._clock()
        empty_s = max(self._empty_s.pop(client, now), now)
        allowed = (empty_s - now) * rate.per_s <= rate.burst - 1
        self._empty_s[client] = empty_s + allowed / rate.per_s
        if len(self._empty_s) > _MOST_CLIENTS:
            del self._empty_s[next(iter(self._empty_s))]
        return allowed


def refusal(status: int, words: str, **headers: str) -> web.Response:
    return web.json_response({"ok": False, "message": words}, status=status, headers=headers)


class Guard:
    """The token is taken only from a header, which no other site can make a browser send."""

    def __init__(self, tokens: Tokens, names: Collection[str], sign_in_page: str) -> None:
        self._tokens, self._names, self._sign_in_page = tokens, names, sign_in_page
        self._limiter = RateLimiter()

    def role(self, request: web.Request) -> Role | None:
        scheme, _, token = request.headers.get("Authorization", "").partition(" ")
        return self._tokens.role_of(token.strip()) if scheme.lower() == "bearer" else None

    @web.middleware
    async def check(self, request: web.Request, handler: Handler) -> web.StreamResponse:
        role, reads = self.role(request), request.method in ("GET", "HEAD")
        if _host_name(request.headers.get("Host", "")) not in self._names:
            return refusal(403, "this console does not go by that host name: see its --name")
        if _is_cross_site(request):
            return refusal(403, "requests from other sites are refused")
        # Each order has its own allowance, so that nothing else can use up a recall's.
        kind = None if reads or role is not Role.OPERATOR else request.path
        rate = STRANGERS if role is None else READS if reads else ORDERS
        if not self._limiter.allows((request.remote, role, reads, kind), rate):
            return refusal(429, "too many requests", **{"Retry-After": "1"})
        if role is None:
            return self._ask_for_token(request)
        if not reads and role is not Role.OPERATOR:
            return refusal(403, "a watcher's token cannot command")
        if (request.content_length or 0) > MOST_BYTES:
            return refusal(413, f"a request may hold {MOST_BYTES} bytes at most")
        return await handler(request)

    def _ask_for_token(self, request: web.Request) -> web.Response:
        headers = {"WWW-Authenticate": "Bearer"}
        if (request.method, request.path) != ("GET", "/"):
            return refusal(401, "send a token, as in: Authorization: Bearer TOKEN", **headers)
        page = self._sign_in_page
        return web.Response(status=401, text=page, content_type="text/html", headers=headers)


def _host_name(host: str) -> str | None:
    """Any port will do, since a tunnel may change it."""
    try:
        parts = urlsplit(f"//{host}")
        return parts.hostname if parts.netloc == host and "@" not in host else None
    except ValueError:
        return None


def _is_cross_site(request: web.Request) -> bool:
    """Another site may link to the page, and do no more."""
    headers = request.headers
    own = f"{request.scheme}://{headers['Host']}".lower()
    if headers.get("Origin", own).lower() != own:
        return True
    linked = (request.method, request.path, headers.get("Sec-Fetch-Dest")) == (
        "GET",
        "/",
        "document",
    )
    return headers.get("Sec-Fetch-Site", "none") not in ("none", "same-origin") and not linked
