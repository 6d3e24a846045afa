import random
import shutil
import threading
from contextlib import ExitStack, closing
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from types import SimpleNamespace

import pytest

from uav_inspection_planner.link.ftp import FtpMessage, FtpSource, Opcode
from uav_inspection_planner.link.image_fetcher import ImageFetcher
from uav_inspection_planner.link.image_source import Block, HttpSource, ImageRefusedError
from uav_inspection_planner.model.campaign import Flight, Photo
from uav_inspection_planner.model.sortie import Leg, Sortie, Waypoint
from uav_inspection_planner.model.wind import Wind
from uav_inspection_planner.operations.clocks import Clocks
from uav_inspection_planner.operations.records.journal import Journal
from uav_inspection_planner.operations.records.recorder import Recorder

from ..blades import scan_site
from .cameras import CameraRig, wait_for

PLAN = Sortie("T0", (), (Waypoint(0, 0, 20, Leg.TAKEOFF),), Wind(), 0.0)
JPEG = b"\xff\xd8\xff" + random.Random(0).randbytes(20_000).replace(b"\xff", b"-") + b"\xff\xd9"


class Request(BaseHTTPRequestHandler):
    """Each file's name says how it misbehaves."""

    def do_GET(self):
        name, wanted = self.path.rpartition("/")[2], self.headers.get("Range")
        self.server.asked.append((name, wanted))
        first = int(wanted[6:-1]) if wanted and name != "no_ranges" else 0
        again = len(self.server.asked) > 1
        body = {"page": b"<html>", "endless": JPEG * 60}.get(name, JPEG)[first:]
        self.send_response({"moved": 302, "broken": 500}.get(name, 206 if first else 200))
        self.send_header("Location", self.server.elsewhere)
        shift = name == "wrong_part"
        self.send_header("Content-Range", f"bytes {first - shift}-{len(JPEG) - 1}/{len(JPEG)}")
        if name not in ("endless", "no_length"):
            self.send_header("Content-Length", str(10**9 if name == "huge" else len(body)))
        self.end_headers()
        once = name in ("no_ranges", "no_length", "wrong_part") and not again
        self.wfile.write(body[:1500] if name == "flaky" or once else body)

    def log_message(self, *_):
        pass


@pytest.fixture
def stack():
    with ExitStack() as stack:
        yield stack


def serve(stack, elsewhere=""):
    server = stack.enter_context(ThreadingHTTPServer(("127.0.0.1", 0), Request))
    server.asked, server.elsewhere, server.handle_error = [], elsewhere, lambda *_: None
    server.url = f"http://127.0.0.1:{server.server_address[1]}"
    threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
    stack.callback(server.shutdown)
    return server


@pytest.fixture
def journal(tmp_path):
    with closing(Journal(tmp_path, scan_site(), "T0", 0.0)) as journal:
        yield journal


def record(journal, *urls):
    number = journal.last_flight + 1
    journal.begin_flight(Flight("T0", number, PLAN, (), "completed", "", 0, 0, 1, ""), 1)
    for k, url in enumerate(urls):
        journal.add_photo(number, k, Photo("T0", 0, 0, 0, 0, True, file_url=url), False)


def fetcher_of(journal, source):
    recorder = Recorder(journal, Clocks(lambda: 0.0, lambda: 0.0))
    fetcher = ImageFetcher(source, recorder, lambda _: None, max_image_mb=1, pauses_s=[0] * 3)
    fetcher.allow(True)
    return fetcher


def fetch(journal, source):
    fetcher = fetcher_of(journal, source)
    assert fetcher.waiting
    fetcher.work()
    assert not fetcher.waiting
    return fetcher


def images(journal, flight=1):
    files = [photo.file for photo in journal.photos(flight).values()]
    return [file and (journal.run_dir / file).read_bytes() for file in files]


def stored(journal):
    return sorted(path.name for path in (journal.run_dir / "photos").rglob("*") if path.is_file())


def test_images_get_our_names_and_are_fetched_once(stack, journal):
    camera = serve(stack)
    record(journal, f"{camera.url}/DCIM/run me.sh", f"{camera.url}/DCIM/b?size=full", "")
    for _ in range(2):
        fetch(journal, HttpSource(camera.url))
    assert images(journal) == [JPEG, JPEG, None] and len(camera.asked) == 2
    assert journal.photos(1)[0].file == "photos/dock_t0/001/000.jpg"


@pytest.mark.parametrize("name", ["flaky", "no_ranges", "no_length"])
def test_a_broken_transfer_resumes(stack, journal, name):
    camera = serve(stack)
    record(journal, f"{camera.url}/{name}")
    assert fetch(journal, HttpSource(camera.url)).failed == 0
    assert images(journal) == [JPEG] and camera.asked[1] == (name, "bytes=1500-")


def test_it_stops_for_a_launch_and_a_restarted_pilot_carries_on(stack, journal):
    camera = serve(stack)
    record(journal, f"{camera.url}/flaky")

    def read(url, offset):
        first.allow(False)
        yield Block(0, JPEG[:1500], len(JPEG))
        yield Block(1500, JPEG[1500:], len(JPEG))

    first = fetcher_of(journal, SimpleNamespace(read=read))
    first.work()
    assert (first.waiting, images(journal)) == (1, [None])
    fetch(journal, HttpSource(camera.url))
    assert images(journal) == [JPEG] and camera.asked[0][1] == "bytes=1500-"


@pytest.mark.parametrize("name", ["broken", "wrong_part", "page", "huge", "endless"])
def test_a_bad_file_is_given_up_and_holds_up_no_other(stack, journal, name):
    camera = serve(stack)
    record(journal, f"{camera.url}/{name}", f"{camera.url}/sound")
    fetcher = fetch(journal, HttpSource(camera.url))
    assert images(journal) == [None, JPEG] and fetcher.failed == 1 and fetcher.problem
    assert [file for file in stored(journal) if file.endswith(".jpg")] == ["001.jpg"]


def test_many_files_that_fail_do_not_starve_one_that_is_sound(stack, journal):
    camera = serve(stack)
    record(journal, *(f"{camera.url}/{k}/broken" for k in range(9)), f"{camera.url}/sound")
    assert fetch(journal, HttpSource(camera.url)).failed == 9 and images(journal)[9] == JPEG


def test_nothing_is_taken_from_another_address_or_folder(stack, journal, monkeypatch):
    other = serve(stack)
    camera = serve(stack, elsewhere=f"{other.url}/DCIM/a")
    (secret := journal.run_dir / "secret.jpg").write_bytes(JPEG)
    monkeypatch.setenv("http_proxy", other.url)
    urls = [f"{other.url}/DCIM/a", f"{camera.url}@{other.url[7:]}/DCIM/a", secret.as_uri()]
    urls += [str(secret), f"{camera.url}:x/DCIM/a", f"http://me@{camera.url[7:]}/DCIM/a"]
    paths = "/DCIM/../a", "/DCIM/%2e%2e/a", "/DCIM2/a", "/DCIM/..\\a", "/DCIM/%00", "/DCIM/moved"
    urls += [camera.url + path for path in paths]
    record(journal, *urls)
    assert fetch(journal, HttpSource(f"{camera.url}/DCIM")).failed == len(urls)
    assert (other.asked, camera.asked, stored(journal)) == ([], [("moved", None)], [])


def test_it_leaves_the_disk_space_that_a_launch_needs(stack, journal, monkeypatch):
    camera = serve(stack)
    record(journal, f"{camera.url}/sound")
    monkeypatch.setattr(shutil, "disk_usage", lambda _: SimpleNamespace(free=201e6))
    fetcher = fetch(journal, HttpSource(camera.url))
    assert "201 MB is free" in fetcher.problem and camera.asked == []
    monkeypatch.undo()
    fetcher.allow(False), fetcher.allow(True), fetcher.work()
    assert images(journal) == [JPEG] and fetcher.failed == 0


def test_a_name_that_the_camera_used_again_is_not_taken_for_the_earlier_photo(stack, journal):
    camera = serve(stack)
    record(journal, f"{camera.url}/IMG_1"), record(journal, f"{camera.url}/IMG_1")
    assert fetch(journal, HttpSource(camera.url)).failed == 1
    assert (images(journal, 1), images(journal, 2)) == ([None], [JPEG])


@pytest.mark.parametrize("bursts, loss", [(True, 0.15), (False, 0.0)])
def test_mavlink_ftp_resumes_and_survives_lost_packets(stack, journal, bursts, loss):
    rig, opcodes = stack.enter_context(closing(CameraRig())), set()
    rig.simulated.card["DCIM/a.JPG"] = lambda: JPEG
    answer = rig.simulated._serve_file

    def serve_file(request: FtpMessage):
        opcodes.add(request.opcode)
        assert request.offset >= 9000 or request.opcode not in (Opcode.READ, Opcode.BURST_READ)
        if request.opcode == Opcode.BURST_READ and not bursts:
            return [r._replace(answers=request.opcode) for r in answer(request._replace(opcode=99))]
        return answer(request)

    rig.simulated._serve_file, rig.far_end.radio.loss = serve_file, loss
    (folder := journal.run_dir / "photos/dock_t0/001").mkdir(parents=True)
    (folder / "000.part").write_bytes(JPEG[:9000])
    record(journal, "mftp://[;comp=100]/DCIM/a.JPG")
    source = FtpSource(rig.vehicle, lambda: wait_for(lambda: rig.camera.component))
    fetch(journal, source)
    assert images(journal) == [JPEG] and opcodes <= set(Opcode)
    for url in "mftp://[;comp=1]/etc/a", "/DCIM/../a", "http://127.0.0.1/a":
        with pytest.raises(ImageRefusedError):
            next(source.read(url, 0))
