"""The console's routes."""

from __future__ import annotations

import asyncio
import json
import time
from collections.abc import Callable, Collection
from functools import partial
from typing import Any

from aiohttp import web

from ..formats.iso_time import iso_time
from ..formats.text import parse_json
from ..model.errors import InputError, counted, name_some
from .finish import FinishEstimator
from .fleet_view import FleetView
from .guard import MOST_BYTES, Guard, Handler, refusal
from .orders import ORDERS, Dispatch, OrderConflict, OrderRequest, OrderResult, ids_in, read_order
from .page import ConsolePages
from .records import ConsoleRecords
from .tokens import Tokens

_BODY_WITHIN_S, _ANSWER_WITHIN_S = 5.0, 8.0

_json = partial(
    web.json_response, dumps=partial(json.dumps, allow_nan=False, separators=(",", ":"))
)


class ConsoleApi:
    def __init__(
        self,
        view: FleetView,
        records: ConsoleRecords,
        finish: FinishEstimator,
        dispatch: Dispatch,
        tokens: Tokens,
        names: Collection[str],
    ) -> None:
        self._view, self._records, self._finish, self._dispatch = view, records, finish, dispatch
        self._pages = ConsolePages(view.site)
        self._guard = Guard(tokens, names, self._pages.sign_in)

    def application(self) -> web.Application:
        middlewares: list[Any] = [self._guard.check, _bad_input_is_refused]
        app = web.Application(middlewares=middlewares, client_max_size=MOST_BYTES)
        app.on_response_prepare.append(self._add_headers)
        reads: dict[str, Callable[[web.Request], Any]] = {
            "status": self._status,
            "routes": lambda request: self._view.routes(request.query.getall("dock", [])),
            "schedule": lambda request: self._finish.latest,
        }
        app.router.add_get("/", self._page)
        for name, read in reads.items():
            app.router.add_get(f"/api/{name}", partial(_read, read))
        for order in ORDERS:
            app.router.add_post(f"/api/{order}", partial(self._order, order))
        app.router.add_post("/api/acknowledge", self._acknowledge)
        return app

    async def _add_headers(self, _: web.Request, response: web.StreamResponse) -> None:
        response.headers.update(self._pages.headers)

    async def _page(self, _: web.Request) -> web.Response:
        return web.Response(text=self._pages.console, content_type="text/html")

    def _status(self, request: web.Request) -> dict[str, Any]:
        notices, source = list(self._records.problems.values()), self._finish.source
        if unserved := self._view.site.unserved:
            notices.append(f"No dock serves {name_some(unserved)}.")
        if source is not None and (detail := source.status().detail):
            notices.append(f"{detail[0].upper()}{detail[1:]}.")
        return {
            **self._view.status(),
            "role": self._guard.role(request),
            "site": self._pages.site_mark,
            "expected": {k: v for k, v in self._finish.latest.items() if k != "schedule"},
            "orders": list(reversed(self._records.orders)),
            "notices": notices,
        }

    async def _order(self, order: str, request: web.Request) -> web.Response:
        wanted = read_order(order, await _body(request), self._view)
        # The result is recorded even if its sender has gone by then.
        return await asyncio.shield(self._give(wanted, request))

    async def _give(self, wanted: OrderRequest, request: web.Request) -> web.Response:
        order = wanted.order
        latched = self._view.latched(wanted.docks) if order == "start" else {}
        answer = asyncio.wrap_future(self._dispatch(wanted, _source(request)))
        try:
            not_taken, words = await asyncio.wait_for(answer, _ANSWER_WITHIN_S)
        except asyncio.TimeoutError:
            not_taken, words = OrderResult(
                wanted.docks, "may not have been sent: the console's node is stuck"
            )
        result = {
            "ok": not not_taken,
            "message": f"{order} {words}",
            "taken": [dock for dock in wanted.docks if dock not in not_taken],
            "not_taken": not_taken,
            "cleared": {dock: of for dock, of in latched.items() if dock not in not_taken},
        }
        self._record(request, order, wanted.arguments, result)
        return _json(result, status=504 if not_taken else 200)

    async def _acknowledge(self, request: web.Request) -> web.Response:
        seen = self._view.alarms.acknowledge(ids_in(await _body(request), "alarms"))
        result = {"ok": True, "message": f"acknowledged {counted(len(seen), 'alarm')}"}
        if seen:
            alarms = [f"{alarm.reason} at {alarm.dock}" for alarm in seen]
            self._record(request, "acknowledge", {"alarms": alarms}, result)
        return _json(result)

    def _record(self, request: web.Request, order: str, arguments: Any, result: Any) -> None:
        times = {"time": iso_time(time.time()), "fleet_time": iso_time(self._view.time_s())}
        given = {"source": _source(request), "order": order, "arguments": arguments}
        self._records.add_order(times | given | result)


def _source(request: web.Request) -> str:
    return f"console, from {request.remote}"


async def _read(read: Callable[[web.Request], Any], request: web.Request) -> web.Response:
    return _json(read(request))


async def _body(request: web.Request) -> dict[str, Any]:
    """JSON whatever its stated type, or nothing."""
    if request.query_string:
        raise InputError("arguments go in a JSON body, not in the address")
    text = (await asyncio.wait_for(request.read(), _BODY_WITHIN_S)).decode(errors="replace")
    body = parse_json(text) if text.strip() else {}
    if not isinstance(body, dict):
        raise InputError("the body must be a JSON object")
    return body


@web.middleware
async def _bad_input_is_refused(request: web.Request, handler: Handler) -> web.StreamResponse:
    try:
        return await handler(request)
    except InputError as error:
        return refusal(409 if isinstance(error, OrderConflict) else 400, str(error))
    except asyncio.TimeoutError:
        return refusal(408, "the body did not arrive in time")
