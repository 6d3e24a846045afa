"""The YAML file that gives each dock's MAVLink address, system id, camera and signing key."""

from __future__ import annotations

from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import urlsplit

from ..model.errors import InputError
from ..model.site import Site
from .files import PathLike, errors_at
from .key_file import read_key
from .text import read_yaml

_KEYS = ("dock", "url", "system_id")
_OPTIONAL_KEYS = ("camera_url", "key_file")
OVER_MAVLINK = "mftp://"
_SCHEMES = ("udpin://", "udpout://", "tcpin://", "tcpout://", "serial://")


class Drone(NamedTuple):
    dock: str
    url: str
    system_id: int
    camera_url: str = ""
    """The only address that its images are fetched from. With none, they stay on the camera."""
    key_file: str = ""


def read_drones(path: PathLike, site: Site) -> list[Drone]:
    """No two drones may share a dock, an address, a system id or a key."""
    document = read_yaml(path)
    with errors_at(path):
        entries = document.get("drones") if isinstance(document, dict) else None
        if not isinstance(entries, list) or not entries or len(document) > 1:
            raise InputError("expected only 'drones:', a list of entries with " + ", ".join(_KEYS))
        drones: list[Drone] = []
        for number, entry in enumerate(entries, 1):
            with errors_at(f"entry {number}"):
                drone = checked_drone(site, **_fields(entry, Path(path).parent))
                for other in drones:
                    for key, mine, theirs in zip(_KEYS, drone, other, strict=False):
                        if mine == theirs:
                            raise InputError(f"{key} {mine} is shared with dock {other.dock}")
                    if _share_a_key(drone, other):
                        raise InputError(f"its key is shared with dock {other.dock}")
                drones.append(drone)
    return drones


def checked_drone(
    site: Site, dock: Any, url: Any, system_id: Any, camera_url: str = "", key_file: str = ""
) -> Drone:
    if not str(url).startswith(_SCHEMES):
        raise InputError(f"url {url!r} must start with one of {', '.join(_SCHEMES)}")
    if not str(system_id).isdecimal() or not 1 <= int(system_id) <= 255:
        raise InputError(f"system_id must be a whole number from 1 to 255, not {system_id!r}")
    if camera_url not in ("", OVER_MAVLINK) and not _is_web_folder(camera_url):
        raise InputError(
            f"camera_url must be {OVER_MAVLINK} or read http://HOST[:PORT][/FOLDER], with no user "
            "name and no query"
        )
    if key_file:
        read_key(key_file)
        key_file = str(Path(key_file).absolute())
    return Drone(site.dock(str(dock)).id, str(url), int(system_id), camera_url, key_file)


def _is_web_folder(url: str) -> bool:
    try:
        parts = urlsplit(url)
        served = parts.scheme in ("http", "https") and parts.hostname and parts.port != 0
    except ValueError:
        return False
    return bool(served) and all("!" <= letter <= "~" and letter not in "@?#" for letter in url)


def _share_a_key(one: Drone, other: Drone) -> bool:
    both = one.key_file and other.key_file
    return bool(both) and read_key(one.key_file) == read_key(other.key_file)


def _fields(entry: Any, folder: Path) -> dict[str, Any]:
    """A key file's path counts from `folder`."""
    if not isinstance(entry, dict) or set(entry).difference(_OPTIONAL_KEYS) != set(_KEYS):
        found = ", ".join(map(str, entry)) if isinstance(entry, dict) else repr(entry)
        keys = f"{', '.join(_KEYS)}, and optionally {' and '.join(_OPTIONAL_KEYS)}"
        raise InputError(f"expected the keys {keys}; found {found}")
    for key in _OPTIONAL_KEYS:
        if key in entry and not (isinstance(entry[key], str) and entry[key]):
            raise InputError(f"{key} must be text; leave the key out if there is none")
    if "key_file" in entry:
        entry = entry | {"key_file": str(folder / entry["key_file"])}
    if not isinstance(entry["dock"], str):  # YAML would read an id such as 010 as the number 8.
        raise InputError(f"put the dock's id in quotes; it was read as {entry['dock']!r}")
    return entry
