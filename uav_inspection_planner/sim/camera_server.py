"""The simulated cameras' web server, on loopback. Each camera has a folder of its own."""

from __future__ import annotations

import re
import threading
from contextlib import suppress
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from ..model.errors import UnavailableError
from .camera import SimulatedCamera
from .picture import Scenery


def camera_url(port: int, number: int) -> str:
    return f"http://127.0.0.1:{port}/{number}"


class CameraServer(ThreadingHTTPServer):
    """With port 0 it takes a free one."""

    request_queue_size = 128

    def __init__(self, scenery: Scenery, port: int = 0) -> None:
        try:
            super().__init__(("127.0.0.1", port), _Request)
        except OSError as error:
            raise UnavailableError(f"the cameras' TCP port {port}: {error.strerror}") from None
        self._scenery = scenery
        self.cameras: dict[str, SimulatedCamera] = {}
        threading.Thread(target=self.serve_forever, args=[0.2], name="cameras", daemon=True).start()

    def add_camera(self) -> SimulatedCamera:
        number = len(self.cameras)
        camera = SimulatedCamera(self._scenery, camera_url(self.server_address[1], number))
        self.cameras[str(number)] = camera
        return camera

    def close(self) -> None:
        self.shutdown()
        self.server_close()


class _Request(BaseHTTPRequestHandler):
    server: CameraServer
    timeout = 10

    def handle(self) -> None:
        with suppress(OSError):
            super().handle()

    def do_GET(self) -> None:
        folder, _, name = self.path.lstrip("/").partition("/")
        camera = self.server.cameras.get(folder)
        if camera is not None and not camera.working:
            return
        if camera is None or name not in camera.card:
            self.send_error(HTTPStatus.NOT_FOUND)
        else:
            self._send(camera.card[name]())

    def _send(self, image: bytes) -> None:
        span = re.fullmatch(r"bytes=(\d{1,12})-", self.headers.get("Range", ""))
        if (first := int(span[1]) if span else 0) >= len(image):
            self.send_error(HTTPStatus.REQUESTED_RANGE_NOT_SATISFIABLE)
            return
        self.send_response(HTTPStatus.PARTIAL_CONTENT if span else HTTPStatus.OK)
        if span:
            self.send_header("Content-Range", f"bytes {first}-{len(image) - 1}/{len(image)}")
        self.send_header("Content-Type", "image/jpeg")
        self.send_header("Content-Length", str(len(image) - first))
        self.end_headers()
        self.wfile.write(image[first:])

    def log_message(self, format: str, *args: object) -> None:
        """Requests are not logged."""
