"""A JPEG's time, and a copy of it with a position. The picture itself is never decoded."""

from __future__ import annotations

import io
import struct
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime, timezone
from pathlib import Path
from typing import IO, Any

from PIL import Image, JpegImagePlugin
from PIL.TiffImagePlugin import IFDRational

from ..model.campaign import Photo
from ..model.daylight import utc
from ..model.errors import InputError

_EXIF_IFD, _GPS_IFD = 0x8769, 0x8825
_TAKEN, _TAKEN_FRACTION, _CHANGED, _MAKER_NOTE = 0x9003, 0x9291, 0x0132, 0x927C
_APP0, _APP1, _START_OF_SCAN = 0xE0, 0xE1, 0xDA
_MOST_BYTES = 65533


def camera_time_s(path: Path) -> float:
    """When it was taken, on the camera's clock. A time with no fraction is put mid-second."""
    with _reading(), path.open("rb") as stream:
        exif = _exif(stream)
        details = exif.get_ifd(_EXIF_IFD)
    text = details.get(_TAKEN) or exif.get(_TAKEN) or exif.get(_CHANGED)
    try:
        taken = datetime.strptime(str(text).strip("\0 "), "%Y:%m:%d %H:%M:%S")
    except ValueError:
        raise InputError("it has no time in its EXIF") from None
    digits = str(details.get(_TAKEN_FRACTION, "")).strip("\0 ")
    fraction = float(f"0.{digits}") if digits.isdecimal() else 0.5
    return taken.replace(tzinfo=timezone.utc).timestamp() + fraction


def with_position(jpeg: bytes, photo: Photo) -> bytes:
    """The same picture and tags, with the photo's place, heading and UTC time as its GPS tags."""
    with _reading():
        exif = _exif(io.BytesIO(jpeg))
        exif[_GPS_IFD] = _gps_tags(photo)
        if len(tags := exif.tobytes()) > _MOST_BYTES:
            exif.get_ifd(_EXIF_IFD).pop(_MAKER_NOTE, None)
            tags = exif.tobytes()
        first, others, at = [], [], 2
        while (kind := jpeg[at + 1]) != _START_OF_SCAN and jpeg[at] == 0xFF != kind:
            segment = jpeg[at : at + 2 + int.from_bytes(jpeg[at + 2 : at + 4], "big")]
            if kind == _APP0 and at == 2:
                first.append(segment)
            elif kind != _APP1 or not segment[4:].startswith(b"Exif\0"):
                others.append(segment)
            at += len(segment)
        header = struct.pack(">BBH", 0xFF, _APP1, len(tags) + 2)
        return b"".join([jpeg[:2], *first, header, tags, *others, jpeg[at:]])


def _exif(stream: IO[bytes]) -> Image.Exif:
    return JpegImagePlugin.JpegImageFile(stream).getexif()


@contextmanager
def _reading() -> Iterator[None]:
    """Pillow raises errors of many kinds for a damaged file."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield
    except Exception as error:
        cause = getattr(error, "strerror", None) or "it is not a JPEG, or its header is damaged"
        raise InputError(cause) from None


def _gps_tags(photo: Photo) -> dict[int, Any]:
    when = utc(photo.time_s)
    tags = {
        0: bytes([2, 3, 0, 0]),
        1: "NS"[photo.lat < 0],
        2: _sexagesimal(abs(photo.lat), 10_000),
        3: "EW"[photo.lon < 0],
        4: _sexagesimal(abs(photo.lon), 10_000),
        5: bytes([photo.height_m < 0]),
        6: IFDRational(round(abs(photo.height_m) * 100), 100),
        7: _sexagesimal(photo.time_s % 86_400 / 3600, 100),
        18: "WGS-84",
        29: f"{when:%Y:%m:%d}",
    }
    if photo.heading_deg is not None:
        tags |= {16: "T", 17: IFDRational(round(photo.heading_deg * 100) % 36_000, 100)}
    return tags


def _sexagesimal(value: float, parts: int) -> tuple[IFDRational, ...]:
    """Degrees or hours, minutes, and seconds to so many parts."""
    minutes, rest = divmod(round(value * 3600 * parts), 60 * parts)
    return IFDRational(minutes // 60), IFDRational(minutes % 60), IFDRational(rest, parts)
