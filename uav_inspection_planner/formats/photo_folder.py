"""The folder that `photos` writes: images by turbine, blade and side, and their index."""

from __future__ import annotations

import hashlib
import math
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

from ..model.campaign import Flight, Photo
from ..model.daylight import utc
from ..model.errors import InputError
from ..model.parked_rotor import SIDES
from ..model.site import Site
from .exif import with_position
from .files import errors_at, write_atomically
from .iso_time import iso_time
from .spreadsheet import csv_text

INDEX, UNMATCHED = "index.csv", "unmatched.csv"

_PLAIN = re.compile(r"(?!(con|prn|aux|nul|com\d|lpt\d)$)[a-z0-9][a-z0-9_-]{0,59}", re.ASCII | re.I)
"""What every file system takes as a folder's name. It has no dots, so it cannot lead elsewhere."""
_UNTAGGED = ".png", ".tif"
"""Fetched images of these kinds are copied as they are. Only a JPEG is given a position."""
_PHOTO_COLUMNS = (
    *("turbine", "blade", "side", "radius_m", "lat", "lon", "height_m"),
    *("heading_deg", "pitch_deg", "confirmed", "observed"),
)


class Entry(NamedTuple):
    """One photo of the journals."""

    campaign: int
    flight: Flight
    photo: Photo
    run_dir: Path


class Unmatched(NamedTuple):
    """A file with no photo, or a photo with no file."""

    source: Path | None
    entry: Entry | None
    reason: str


def folder_names(ids: Iterable[str]) -> dict[str, str]:
    """A plain id is its own folder. Any other keeps its letters and digits, and gets a checksum."""
    distinct = set(ids)
    spellings = Counter(name.lower() for name in distinct)
    return {
        name: name if _PLAIN.fullmatch(name) and spellings[name.lower()] == 1 else _escaped(name)
        for name in distinct
    }


def _escaped(name: str) -> str:
    letters = re.sub("[^A-Za-z0-9]+", "_", name)[:40].strip("_")
    return f"{letters}~{hashlib.sha256(name.encode(errors='replace')).hexdigest()[:8]}"


def photo_names(site: Site, photos: Sequence[Photo]) -> list[str]:
    """A path for each. It holds the time, so a later inspection never replaces an earlier one."""
    folders = folder_names([*site.farm.ids, *(photo.turbine for photo in photos)])
    used: Counter[str] = Counter()
    names = []
    for photo in photos:
        name = f"{folders[photo.turbine]}/{_place(site, photo)}_{utc(photo.time_s):%Y%m%dT%H%M%SZ}"
        used[name] += 1
        again = "" if used[name] == 1 else f"_{used[name]}"
        names.append(name + again + _suffix(Path(photo.file or "")))
    return names


def _suffix(source: Path) -> str:
    return source.suffix if source.suffix in _UNTAGGED else ".jpg"


def _place(site: Site, photo: Photo) -> str:
    if photo.blade in (1, 2, 3) and photo.side in SIDES and photo.radius_m is not None:
        return f"blade{photo.blade}/{photo.side}/{max(photo.radius_m, 0):05.1f}m"
    farm = site.farm
    if photo.turbine not in farm.index:
        return "ring/photo"
    x, y = farm.xy[farm.index[photo.turbine]].tolist()
    east, north = farm.frame.to_xy(photo.lat, photo.lon)
    bearing = math.degrees(math.atan2(east - x, north - y)) - farm.frame.north_deg(x, y)
    return f"ring/{round(bearing) % 360:03}deg"


def tagged_copy(source: Path, photo: Photo) -> bytes:
    with errors_at(source):
        if not source.is_file():
            raise InputError("the file is missing")
        image = source.read_bytes()
        return image if source.suffix in _UNTAGGED else with_position(image, photo)


def write_index(folder: Path, filed: Iterable[tuple[str, Entry]]) -> None:
    columns = "file", *_PHOTO_COLUMNS, "time", "dock", "campaign", "flight"
    rows = (
        (
            name,
            *(_cell(column, getattr(photo, column)) for column in _PHOTO_COLUMNS),
            *(iso_time(math.floor(photo.time_s)), flight.dock, campaign, flight.number),
        )
        for name, (campaign, flight, photo, _) in sorted(filed, key=lambda pair: pair[0])
    )
    write_atomically(folder / INDEX, csv_text(columns, rows))


def _cell(column: str, value: object) -> object:
    return round(value, 7 if column in ("lat", "lon") else 2) if isinstance(value, float) else value


def write_unmatched(folder: Path, unmatched: Iterable[Unmatched]) -> None:
    columns = "source", *_PHOTO_COLUMNS[:4], "time", "dock", "flight", "reason"
    rows = ((str(u.source or ""), *_identity(u.entry), u.reason) for u in unmatched)
    write_atomically(folder / UNMATCHED, csv_text(columns, rows).encode(errors="backslashreplace"))


def _identity(entry: Entry | None) -> tuple[object, ...]:
    if entry is None:
        return (None,) * 7
    _, flight, photo, _ = entry
    aim = (_cell(column, getattr(photo, column)) for column in _PHOTO_COLUMNS[:4])
    return *aim, iso_time(math.floor(photo.time_s)), flight.dock, flight.number
