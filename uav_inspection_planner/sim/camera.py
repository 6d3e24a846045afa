"""A simulated MAVLink camera, for the embedded drone and for PX4 SITL alike."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from pymavlink.dialects.v20 import common as mavlink

from ..link.attitude import quaternion
from ..link.ftp import FTP_DATA_BYTES, FtpError, FtpMessage, Opcode
from .picture import WIDTH_PX, Scenery, Shot

CAMERA = mavlink.MAV_COMP_ID_CAMERA
_CARD_MIB = 128_000.0
_BURST = 16
_OLD_REQUESTS = {
    mavlink.MAV_CMD_REQUEST_CAMERA_INFORMATION: mavlink.MAVLINK_MSG_ID_CAMERA_INFORMATION,
    mavlink.MAV_CMD_REQUEST_CAMERA_CAPTURE_STATUS: mavlink.MAVLINK_MSG_ID_CAMERA_CAPTURE_STATUS,
}


class SimulatedCamera:
    """Its methods return the messages to send. Its reports name files under `address`.

    A reboot sets its index back to 0, and its card keeps every file.
    """

    def __init__(self, scenery: Scenery, address: str = "mftp://") -> None:
        self._scenery, self._address = scenery, address
        self.working = True
        """Whether it has power and has not failed. Its drone keeps this up to date."""
        self.geotags = True
        """Whether its reports say where it was and where it pointed."""
        self.free_mib = _CARD_MIB
        self.card: dict[str, Callable[[], bytes]] = {}
        self._reports: list[Any] = []
        self._open_file: bytes | None = None

    def reboot(self) -> None:
        self._reports, self._open_file = [], None

    def heartbeat(self) -> Any:
        kind = mavlink.MAV_TYPE_CAMERA, mavlink.MAV_AUTOPILOT_INVALID
        return mavlink.MAVLink_heartbeat_message(*kind, 0, 0, mavlink.MAV_STATE_ACTIVE, 3)

    def capture(self, shot: Shot, uptime_s: float) -> Any:
        name = f"DCIM/SIM_{shot.time_s:.0f}_{len(self.card):04d}.JPG"
        self.card[name] = self._scenery.expose(shot)
        told = shot if self.geotags else None
        report = capture_report(told, uptime_s, len(self._reports), f"{self._address}/{name}")
        self._reports.append(report)
        return report

    def answer(self, message: Any, uptime_s: float) -> list[Any]:
        """To a COMMAND_LONG or a FILE_TRANSFER_PROTOCOL that is meant for the camera."""
        sender = message.get_srcSystem(), message.get_srcComponent()
        if message.get_type() == "FILE_TRANSFER_PROTOCOL":
            replies = self._serve_file(FtpMessage.unpack(bytes(message.payload)))
            return [
                mavlink.MAVLink_file_transfer_protocol_message(0, *sender, reply.pack())
                for reply in replies
            ]
        wanted = _OLD_REQUESTS.get(message.command)
        if message.command == mavlink.MAV_CMD_REQUEST_MESSAGE:
            wanted = message.param1
        reply = self._requested(wanted, message.param2, _milliseconds(uptime_s))
        result = mavlink.MAV_RESULT_DENIED if wanted else mavlink.MAV_RESULT_UNSUPPORTED
        if reply or message.command == mavlink.MAV_CMD_IMAGE_START_CAPTURE:
            result = mavlink.MAV_RESULT_ACCEPTED
        ack = mavlink.MAVLink_command_ack_message(message.command, result, 0, 0, *sender)
        return [ack, reply] if reply else [ack]

    def _requested(self, kind: float | None, index: float, ms: int) -> Any:
        if kind == mavlink.MAVLINK_MSG_ID_CAMERA_CAPTURE_STATUS:
            figures = self.free_mib, len(self._reports)
            return mavlink.MAVLink_camera_capture_status_message(ms, 0, 0, 0, 0, *figures)
        if kind == mavlink.MAVLINK_MSG_ID_CAMERA_IMAGE_CAPTURED and 0 <= index < len(self._reports):
            return self._reports[int(index)]
        if kind == mavlink.MAVLINK_MSG_ID_CAMERA_INFORMATION:
            lens = self._scenery.site.config.camera
            return mavlink.MAVLink_camera_information_message(
                *(ms, b"uav_inspection_planner".ljust(32, b"\0"), b"Simulated".ljust(32, b"\0"), 0),
                *(lens.focal_length_mm, lens.sensor_width_mm, lens.sensor_height_mm),
                *(WIDTH_PX, round(WIDTH_PX * lens.height_px / lens.width_px), 0),
                *(mavlink.CAMERA_CAP_FLAGS_CAPTURE_IMAGE, 0, b""),
            )
        return None

    def _serve_file(self, request: FtpMessage) -> list[FtpMessage]:
        def reply(data: bytes = b"", opcode: int = Opcode.ACK, number: int = 0) -> FtpMessage:
            sequence, offset = request.sequence + 1 + number, number * FTP_DATA_BYTES
            header = opcode, len(data), request.opcode, number == _BURST - 1
            return FtpMessage(sequence % 2**16, 0, *header, request.offset + offset, data)

        file, error = self._open_file, FtpError.UNKNOWN_COMMAND
        if request.opcode in (Opcode.RESET, Opcode.TERMINATE):
            self._open_file = None
            return [reply()]
        if request.opcode == Opcode.OPEN_TO_READ:
            if draw := self.card.get(request.data.decode(errors="replace").strip("/\0")):
                self._open_file = draw()
                return [reply(len(self._open_file).to_bytes(4, "little"))]
            error = FtpError.NOT_FOUND
        elif request.opcode in (Opcode.READ, Opcode.BURST_READ):
            if file and (starts := range(request.offset, len(file), FTP_DATA_BYTES)):
                count = _BURST if request.opcode == Opcode.BURST_READ else 1
                blocks = (file[at : at + FTP_DATA_BYTES] for at in starts[:count])
                return [reply(block, number=k) for k, block in enumerate(blocks)]
            error = FtpError.END_OF_FILE if file else FtpError.INVALID_SESSION
        return [reply(bytes([error]), Opcode.NAK)]


def capture_report(shot: Shot | None, uptime_s: float, index: int, file_url: str = "") -> Any:
    """A CAMERA_IMAGE_CAPTURED. With no shot, it leaves the place and the angles unset."""
    utc_us, place, angles = 0, (0, 0, 0), [0.0] * 4
    if shot is not None:
        utc_us, angles = round(shot.time_s * 1e6), quaternion(shot.heading_deg, shot.pitch_deg)
        place = round(shot.lat * 1e7), round(shot.lon * 1e7), round(shot.height_m * 1e3)
    return mavlink.MAVLink_camera_image_captured_message(
        _milliseconds(uptime_s), utc_us, 0, *place, place[2], angles, index, 1, file_url.encode()
    )


def _milliseconds(uptime_s: float) -> int:
    return round(uptime_s * 1e3) % 2**32
