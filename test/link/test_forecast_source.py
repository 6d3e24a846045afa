import os
import socket
import threading
import time
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

from uav_inspection_planner.link.forecast_source import ForecastSource
from uav_inspection_planner.model.errors import InputError

from ..forecasts import DAY, HOUR, MIDSUMMER, open_meteo
from ..sites import config_with

CALM, WINDY = (open_meteo(wind_speed_10m=[km_h] * 49).encode() for km_h in (18, 72))


class SteppedClock:
    now = MIDSUMMER + HOUR

    def __call__(self):
        return self.now


@pytest.fixture
def clock():
    return SteppedClock()


@pytest.fixture
def source_at(clock):
    made = []

    def make(address, without="wait", **options):
        limits = config_with(weather={"without_forecast": without}).weather
        made.append(ForecastSource(address, limits, clock, **options))
        return made[-1]

    yield make
    for source in made:
        source.close()


@pytest.fixture
def file(tmp_path):
    (path := tmp_path / "forecast.json").write_bytes(CALM)
    return path


@pytest.fixture
def server(monkeypatch):
    """A server on this machine, which answers by calling its `reply` with the handler."""

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            served.paths.append(self.path)
            served.reply(self)

        def log_message(self, *arguments):
            pass

    monkeypatch.setenv("no_proxy", "127.0.0.1")
    served = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
    served.paths, served.reply, served.ended = [], answer(CALM), threading.Event()
    served.url = f"http://127.0.0.1:{served.server_port}/v1/forecast"
    served.handle_error = lambda *arguments: None
    threading.Thread(target=served.serve_forever, args=[0.01], daemon=True).start()
    yield served
    served.ended.set()
    served.shutdown()
    served.server_close()


def answer(body, code=200, **headers):
    def reply(handler):
        handler.send_response(code)
        for name, value in headers.items():
            handler.send_header(name.replace("_", "-"), value)
        handler.end_headers()
        handler.wfile.write(body)

    return reply


def hang(handler):
    handler.server.ended.wait(20)


def drip(handler):
    answer(b"")(handler)
    while not handler.server.ended.wait(0.02):
        handler.wfile.write(b" ")


def read(source):
    source.refresh()
    return source.status()


def speed(status):
    return status.forecast.speed[10][0, 0]


def soon(condition):
    deadline = time.monotonic() + 15
    while not condition() and time.monotonic() < deadline:
        time.sleep(0.02)
    return condition()


def test_a_file_is_read_again_when_it_changes_and_only_then(source_at, file):
    source = source_at(file).start(wait_s=10)
    first = source.status()
    assert (speed(first), first.problem, first.grounded) == (5, None, False)
    assert read(source).forecast is first.forecast
    file.write_bytes(WINDY)
    assert soon(lambda: speed(source.status()) == 20)


@pytest.mark.parametrize(("without", "grounded"), [("wait", True), ("fly", False)])
def test_a_broken_file_is_a_problem_until_it_is_mended(source_at, file, without, grounded):
    source = source_at(file, without)
    read(source)
    for damage, cause in ((lambda: file.write_bytes(CALM[:99]), "JSON"), (file.unlink, "No such")):
        damage()
        for status in (read(source), read(source)):
            assert (status.problem, status.grounded) == ("forecast_broken", grounded)
            assert cause in status.detail
            assert speed(status) == 5
    file.write_bytes(CALM)
    assert read(source).problem is None


def test_a_pipe_is_refused_and_not_waited_on(source_at, tmp_path):
    os.mkfifo(tmp_path / "pipe")
    assert "not a file" in source_at(tmp_path / "pipe").start(wait_s=5).status().detail


def test_a_forecast_ages_on_the_clock_that_is_passed_in(source_at, file, clock):
    os.utime(file, (time.time() - 5 * HOUR,) * 2)
    source = source_at(file)
    assert read(source).problem is None
    clock.now += 2 * HOUR
    stale = read(source)
    assert (stale.problem, stale.grounded) == ("forecast_stale", True)
    assert "7.0 hours old" in stale.detail


def test_setting_the_clock_back_does_not_freshen_a_forecast(source_at, file, clock):
    os.utime(file, (time.time() - 7 * HOUR,) * 2)
    clock.now += 9 * HOUR
    read(source := source_at(file))
    clock.now -= 9 * HOUR
    assert source.status().problem == "forecast_stale"


@pytest.mark.parametrize(
    ("after_s", "words"),
    [
        (1.9 * DAY, ""),
        (-HOUR, "no wind until 2025-06-21 00:00"),
        (2 * DAY - 600, "no wind after 2025-06-23 00:00"),
        (400 * DAY, "no wind after 2025-06-23 00:00"),
    ],
)
def test_a_recorded_forecast_is_stale_only_outside_its_dates(
    source_at, file, clock, after_s, words
):
    os.utime(file, (0, 0))
    read(source := source_at(file, recorded=True))
    clock.now = MIDSUMMER + after_s
    assert source.status().problem == ("forecast_stale" if words else None)
    assert words in source.status().detail


def test_a_url_is_fetched_again_as_the_clock_runs(source_at, server, clock):
    source = source_at(server.url).start(wait_s=10)
    assert speed(source.status()) == 5
    server.reply = answer(WINDY)
    clock.now += 901
    assert soon(lambda: speed(source.status()) == 20)
    assert len(server.paths) == 2


def test_a_failed_fetch_is_tried_again(source_at, server):
    server.reply = answer(b"", 503)
    source = source_at(server.url).start(wait_s=10)
    assert source.status().problem == "forecast_broken"
    server.reply = answer(CALM)
    assert soon(lambda: source.status().problem is None)


def test_the_caller_goes_on_while_the_server_hangs(source_at, server):
    server.reply = hang
    source = source_at(server.url).start()
    assert soon(lambda: server.paths)
    assert (source.status().problem, source.status().grounded) == ("forecast_pending", True)


@pytest.mark.parametrize(
    ("reply", "cause"),
    [
        (answer(b"oops", 500), "answered 500"),
        (answer(b'{"error": true, "reason": "Bad latitude"}', 400), "Bad latitude"),
        (answer(b""), "empty"),
        (answer(b"", 204), "empty"),
        (answer(b"<html></html>"), "web page"),
        (answer(CALM, Content_Length="99999"), "cut short"),
        (lambda handler: answer(b" " * 21_000_000)(handler), "larger than the limit"),
        (answer(b"", 302, Location="/again"), "answered 302"),
        (lambda h: answer(b"", 302, Location=h.server.url.replace("http", "ftp"))(h), "must read"),
        (lambda handler: None, "connection failed"),
        (hang, "no whole reply in 0.3 s"),
        (drip, "no whole reply in 0.3 s"),
    ],
)
def test_a_bad_reply_is_named_and_the_last_forecast_is_kept(source_at, server, reply, cause):
    timeout_s = 0.3 if "0.3 s" in cause else 20
    source = source_at(f"{server.url}?apikey=secret", timeout_s=timeout_s)
    assert soon(lambda: read(source).forecast)
    server.reply = reply
    status = read(source)
    assert (status.problem, speed(status)) == ("forecast_broken", 5)
    assert cause in status.detail
    assert "secret" not in status.detail


def test_a_server_that_is_down_is_named(source_at, monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        assert "refused" in read(source_at(f"http://127.0.0.1:{deaf.getsockname()[1]}")).detail


def test_open_meteo_is_asked_for_a_sea_cell_unless_the_url_chooses(source_at, server):
    query = "?latitude=54&longitude=-3&hourly=wind_speed_10m"
    for each in (query, f"{query}&cell_selection=nearest", "?farm=walney"):
        read(source_at(server.url + each))
    assert [path.split("&")[-1].split("?")[-1] for path in server.paths] == [
        "cell_selection=sea",
        "cell_selection=nearest",
        "farm=walney",
    ]


@pytest.mark.parametrize("url", ["file:///forecast.json", "http://", "http://127.0.0.1:x/"])
def test_only_a_web_url_is_accepted(source_at, url):
    with pytest.raises(InputError, match="must read http"):
        source_at(url)
