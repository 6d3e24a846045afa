import os
import re
import signal
import socket
import subprocess
from contextlib import ExitStack, closing, contextmanager, suppress

from ..ros import processes_marked, wait_for  # isort: skip

from diagnostic_msgs.msg import DiagnosticArray
from rcl_interfaces.srv import SetParametersAtomically
from rclpy.node import Node

from uav_inspection_planner.bringup.isolation import PrivateDomain
from uav_inspection_planner.console.address import ListenAddress
from uav_inspection_planner.console.server import ConsoleSettings
from uav_inspection_planner.console.tokens import Tokens
from uav_inspection_planner.formats.site_file import write_site
from uav_inspection_planner.nodes.console import ConsoleNode
from uav_inspection_planner.nodes.messages.standard import DIAGNOSTICS, diagnostic
from uav_inspection_planner.operations.records.journal import Journal
from uav_inspection_planner.sim.ports import reserve_port

from ..cli.test_sim import BREEZE, command
from ..farms import farm_at
from ..forecasts import hours, open_meteo
from ..nodes.harness import ros_context, spinning
from ..sites import config_with, site_with
from .served import OPERATOR, ask


def status_at(port, token):
    """Nothing, while the console does not answer."""
    with suppress(ConnectionError):
        reply = ask(port, "GET", "/api/status", token)
        return reply.json if reply.status == 200 else {}
    return {}


@contextmanager
def running(*arguments, log):
    with open(log, "w") as out:
        process = subprocess.Popen(command(*arguments), stdout=out, stderr=out)
    try:
        yield process
    finally:
        process.terminate()
        process.wait(60)


def test_an_operator_flies_a_simulation_from_the_page_and_outlives_a_dead_console(page, tmp_path):
    config = config_with(battery={"change_min": 0.5})
    site = site_with(farm_at([(0, 0), (0, 1500)]), {0: [0], 1: [1]}, config)
    write_site(site, site_file := tmp_path / "site.json")
    (forecast := tmp_path / "forecast.json").write_text(open_meteo(wind_speed_100m=hours(15)))
    (scenario := tmp_path / "scenario.yaml").write_text(
        "events: [{at: takeoff, after_s: 5, do: emergency_stop, for_s: 5, dock: T0}]"
    )
    run, port, other_port, secret = (
        tmp_path / "run",
        reserve_port(),
        reserve_port(),
        tmp_path / "token",
    )
    sim = "sim", site_file, *BREEZE, "-o", run, "--standby", "--speed", 40, "--until", 600
    sim += "--scenario", scenario, "--forecast", forecast, "--console", port, "--token-file", secret
    with ExitStack() as stack:
        flying = stack.enter_context(running(*sim, log=(log := tmp_path / "sim.log")))
        domain = wait_for(lambda: re.search(r"DOMAIN_ID=(\d+)", log.read_text()), log.read_text)[1]
        token = secret.read_text().strip()
        wait_for(lambda: status_at(port, token), log.read_text)
        page.resize(1280, 900)
        page.visit(f"http://127.0.0.1:{port}/#token={token}")
        page.until("#states", "2 standby")
        page.until("#schedule", "Flyable")
        wait_for(lambda: ask(port, "POST", "/api/pause", token).status == 200, "the pilots")
        page.click("[data-dock=T0] .start")
        page.click("#start-confirm")
        page.until("#alarms", "emergency stop was pressed")
        page.until("[data-dock=T0] .pill", "Fault")
        assert "Release it once the platform is clear" in page.words("[data-dock=T0]")
        assert "Standby" in page.words("[data-dock=T1]") and page.js("routes.has('T0')")

        raised = status_at(port, token)["alarms"][0]["id"]
        wait_for(lambda: raised in (run / "console/alarms.json").read_text(), "the alarm's record")
        [console] = processes_marked(run / "logs/console.yaml")
        os.kill(console, signal.SIGKILL)
        page.until("#stale", "does not answer")
        alone = "console", site_file, "--port", other_port, "--token-file", secret
        alone += "--domain-id", domain, "--state-dir", tmp_path / "state"
        stack.enter_context(running(*alone, log=tmp_path / "console.log"))
        page.until("#live", "Live")
        page.call("Page.reload")
        page.until("#alarms", "emergency stop was pressed")
        assert raised in [alarm["id"] for alarm in status_at(port, token)["alarms"]]
        page.click("#acknowledge-all")
        page.until("#alarms", "Acknowledged")

        def estimate():
            return status_at(other_port, token).get("expected", {}).get("finish")

        assert wait_for(estimate, "a finish without a forecast").startswith("2025-06-21")
        wait_for(lambda: ask(other_port, "POST", "/api/recall", token).status == 200, "a recall")
        page.click("#close-area")
        page.tap_map(site.farm.xy[1])
        page.type("[name=area]", "Vessel")
        page.click("#area-form .main")
        page.until("#areas .unknown", "Vessel is closed until it is opened")
        for order, body in (("open_area", {"name": "Vessel"}), ("queue", {"turbines": ["T1"]})):
            assert ask(port, "POST", f"/api/{order}", token, body).status == 200
        wait_for(lambda: not page.words("#areas"), "the area to open")
        page.click("#start-all")
        assert "T0: The dock's emergency stop was pressed" in page.words("#clears")
        page.click("#start-confirm")
        assert flying.wait(180) == 0, log.read_text()

    with closing(Journal(run, site, "T1", 0)) as journal:
        given = [order[1:] for order in journal.orders()]
    assert {(o, "console, from 127.0.0.1") for o in ("recall", "queue T1", "start")} <= set(given)
    assert "Flying goes on" in log.read_text() and "has no gusts" in log.read_text()
    files = [path for path in tmp_path.rglob("*") if path.is_file()]
    assert [path for path in files if token.encode() in path.read_bytes()] == [secret]
    assert not processes_marked(tmp_path)


def stand_in(context, namespace, dock, taken):
    """A pilot that only reports, and takes every order."""

    def take(request, response):
        taken.append((namespace, request.parameters[0].value.string_value))
        response.result.successful = True
        return response

    node = Node("pilot", namespace=namespace, context=context)
    status = diagnostic(b"\0", f"{namespace}/pilot", "", {"state": "standby"}, dock)
    publisher = node.create_publisher(DiagnosticArray, DIAGNOSTICS, 10)
    node.create_timer(0.2, lambda: publisher.publish(DiagnosticArray(status=[status])))
    node.create_service(SetParametersAtomically, "order", take)
    return spinning(node)


def test_pilots_are_found_in_any_namespace_and_a_recall_is_kept_for_a_late_one(site, tmp_path):
    port, taken = reserve_port(), []
    settings = ConsoleSettings(site, ListenAddress(port), Tokens(OPERATOR, None), tmp_path)
    with ExitStack() as stack:
        context = stack.enter_context(ros_context(stack.enter_context(closing(PrivateDomain()))))
        stack.enter_context(spinning(ConsoleNode(settings, context=context)))
        stack.enter_context(stand_in(context, "/sea/north/dock_t0", "T0", taken))
        wait_for(lambda: "standby" in str(status_at(port, OPERATOR)), "the first pilot")
        assert ask(port, "POST", "/api/start", OPERATOR, {"docks": ["T2"]}).status == 504
        wait_for(
            lambda: not status_at(port, OPERATOR)["docks"][1]["undelivered"], "its withdrawal", 5
        )
        reply = ask(port, "POST", "/api/recall", OPERATOR)
        assert reply.status == 504 and "T2" in reply.json["not_taken"]
        assert re.search("no answer from .*T2", reply.json["message"])

        for namespace, dock in (("/b/dock_t2", "T2"), ("/b/dock_t0", "T0"), ("/b/dock_x", "X")):
            stack.enter_context(stand_in(context, namespace, dock, taken))
        both = {("/sea/north/dock_t0", "recall"), ("/b/dock_t2", "recall")}
        wait_for(lambda: both <= set(taken), lambda: taken)

        def alarms():
            return {(a["dock"], a["reason"]) for a in status_at(port, OPERATOR).get("alarms", ())}

        wait_for(lambda: alarms() >= {("T0", "two_namespaces"), ("X", "unknown_dock")}, alarms)
        assert ask(port, "POST", "/api/start", OPERATOR).status == 409
        ask(port, "POST", "/api/pause", OPERATOR, {"docks": ["T0"]})
        wait_for(lambda: ("/b/dock_t0", "pause") in taken, lambda: taken)


def test_a_console_that_cannot_run_is_refused_before_anything_starts(cli, site, tmp_path):
    write_site(site, site_file := tmp_path / "site.json")
    sim, secret = ("sim", site_file, *BREEZE, "-o", tmp_path / "run"), tmp_path / "token"
    with socket.create_server(("127.0.0.1", 0)) as busy:
        port, down = busy.getsockname()[1], f"http://127.0.0.1:{reserve_port()}/forecast"
        for arguments, cause in [
            ((*sim, "--console", port, "--token-file", secret), "already in use"),
            ((*sim, "--token-file", secret), "add --console"),
            ((*sim, "--forecast", tmp_path / "none.json"), "none.json"),
            ((*sim, "--forecast", down, "--dock", "X"), f"warning: the forecast from {down}"),
            (("console", site_file, "--port", port, "--host", "0.0.0.0"), "needs TLS"),
            (("console", site_file, "--port", port, "--require-security"), "is not enforced"),
        ]:
            result = cli(*arguments)
            assert result.status == 2 and cause in result.err
    assert list(tmp_path.iterdir()) == [site_file]
