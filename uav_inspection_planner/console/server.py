"""A whole console but for its ROS node: the fleet's view, the records, and the web server."""

from __future__ import annotations

import asyncio
import logging
import threading
import traceback
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass
from pathlib import Path

from aiohttp import web

from ..link.forecast_source import ForecastSource
from ..model.site import Site
from .address import ListenAddress
from .alarms import AlarmList
from .api import ConsoleApi
from .finish import FinishEstimator
from .fleet_view import FleetView
from .orders import Dispatch
from .records import ConsoleRecords
from .tokens import Tokens


@dataclass(frozen=True)
class ConsoleSettings:
    """`docks` must be heard; with none given, the node decides. `namespace` picks one fleet."""

    site: Site
    address: ListenAddress
    tokens: Tokens
    state_dir: Path
    forecast: str | None = None
    docks: tuple[str, ...] = ()
    namespace: str | None = None


@contextmanager
def serving(settings: ConsoleSettings, dispatch: Dispatch) -> Iterator[FleetView]:
    """Serve from a thread of its own. The caller feeds the view, and sends the orders."""
    site, address = settings.site, settings.address
    with ExitStack() as stack:
        tls, listener = address.tls(), stack.enter_context(address.listen())
        records = stack.enter_context(closing(ConsoleRecords(settings.state_dir)))
        view, source = FleetView(site, AlarmList(records.load_alarms(), records.save_alarms)), None
        if settings.forecast is not None:
            # The pilots judge its age. Their time may be simulated, and the file's is not.
            source = ForecastSource(
                settings.forecast, site.limits.weather, view.time_s, recorded=True
            )
            stack.callback(source.start().close)
        finish = stack.enter_context(closing(FinishEstimator(view, source)))
        api = ConsoleApi(view, records, finish, dispatch, settings.tokens, address.known_names)

        loop = stack.enter_context(closing(asyncio.new_event_loop()))
        runner = web.AppRunner(api.application(), access_log=None, logger=_LOG)
        loop.run_until_complete(runner.setup())
        stack.callback(lambda: loop.run_until_complete(runner.cleanup()))
        loop.run_until_complete(web.SockSite(runner, listener, ssl_context=tls).start())
        thread = threading.Thread(target=loop.run_forever, name="web", daemon=True)
        thread.start()
        stack.callback(thread.join)
        stack.callback(loop.call_soon_threadsafe, loop.stop)
        yield view


def _without_the_request(record: logging.LogRecord) -> bool:
    """An error's own text may quote the request, and so a token. Log only its type and place."""
    kind, _, trace = record.exc_info or (None, None, None)
    places = [f"{Path(at.filename).name}:{at.lineno}" for at in traceback.extract_tb(trace)]
    record.msg = (
        f"a request failed: {kind.__name__ if kind else 'error'} at {' '.join(places[-3:])}"
    )
    record.args = record.exc_info = record.exc_text = None
    return record.levelno >= logging.WARNING


_LOG = logging.getLogger("ros.console.web")
_LOG.addFilter(_without_the_request)
