"""A real console server on loopback, with a fleet that the test plays."""

import http.client
import json
import threading
from concurrent.futures import Future
from contextlib import ExitStack
from types import SimpleNamespace

from .. import ros  # noqa: F401  isort: skip

from uav_inspection_planner.console.address import ListenAddress
from uav_inspection_planner.console.orders import OrderResult
from uav_inspection_planner.console.server import ConsoleSettings, serving
from uav_inspection_planner.console.tokens import Tokens
from uav_inspection_planner.nodes.messages.pilot_report import PilotReport
from uav_inspection_planner.operations.safety.safety_table import Level
from uav_inspection_planner.sim.ports import reserve_port

from ..forecasts import HOUR, MIDSUMMER

OPERATOR, WATCHER = "operator-0123456789abcdef", "watcher-0123456789abcdef"
MORNING = MIDSUMMER + 8 * HOUR


def report(level=Level.OK, conditions=(), turbines=(), **values):
    conditions = dict(conditions)
    reason, detail = next(iter(conditions.items()), ("", ""))
    usual = {"state": "standby", "reason": reason, "detail": detail, "cover": "closed"}
    usual |= {
        "gate": "open",
        "wind_mean_m_s": "4.0",
        "wind_gust_m_s": "6.0",
        "wind_from_deg": "250",
    }
    usual |= {f"condition {name}": words for name, words in conditions.items()}
    usual |= {f"turbine {name}": "remaining" for name in turbines}
    return PilotReport(level, "", usual | values)


def ask(port, method, path, token, body=None, tls=None, **headers):
    connection = http.client.HTTPConnection("127.0.0.1", port, timeout=30)
    if tls:
        connection = http.client.HTTPSConnection("127.0.0.1", port, timeout=30, context=tls)
    headers = {name.replace("_", "-"): value for name, value in headers.items()}
    headers |= {"Authorization": f"Bearer {token}"} if token else {}
    try:
        connection.request(
            method, path, json.dumps(body) if isinstance(body, dict) else body, headers
        )
        reply = connection.getresponse()
        text = reply.read().decode()
    finally:
        connection.close()
    document = json.loads(text) if text.startswith("{") else None
    return SimpleNamespace(status=reply.status, text=text, json=document, headers=reply.headers)


class Served(ExitStack):
    """`reports` are repeated as pilots repeat them. The docks in `deaf` take no order."""

    def __init__(self, site, folder, port=None, forecast=None, **address):
        super().__init__()
        self.port, self.sent, self.deaf, self.reports = port or reserve_port(), [], [], {}
        self.address = ListenAddress(self.port, **address)
        settings = ConsoleSettings(site, self.address, Tokens(OPERATOR, WATCHER), folder, forecast)
        self.view = self.enter_context(serving(settings, self._dispatch))
        self._ended, self._lock = threading.Event(), threading.Lock()
        thread = threading.Thread(target=self._repeat)
        thread.start()
        self.callback(thread.join)
        self.callback(self._ended.set)

    def hear(self, dock, *arguments, **values):
        with self._lock:
            self.reports[dock] = report(*arguments, **values)
            self.view.hear(dock, self.reports[dock], MORNING)

    def get(self, path="/api/status", token=OPERATOR, **more):
        return ask(self.port, "GET", path, token, **more)

    def post(self, order, body=None, token=OPERATOR, **more):
        return ask(self.port, "POST", f"/api/{order}", token, body, **more)

    def _repeat(self):
        while not self._ended.wait(0.2):
            with self._lock:
                for dock, latest in self.reports.items():
                    self.view.hear(dock, latest, MORNING)
            self.view.watch()

    def _dispatch(self, request, source):
        self.sent.append(request)
        result, deaf = Future(), [dock for dock in request.docks if dock in self.deaf]
        result.set_result(OrderResult(deaf, f"no answer from {deaf}" if deaf else "taken"))
        return result
