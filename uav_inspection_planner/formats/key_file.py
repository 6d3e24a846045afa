"""The file that holds a drone's MAVLink signing key."""

from __future__ import annotations

import codecs
import re
from pathlib import Path

from ..model.errors import InputError
from .files import PathLike, errors_at

_KEY = re.compile(r"\s*([0-9a-fA-F]{64})\s*")


def read_key(path: PathLike) -> bytes:
    """No error repeats what the file holds, nor a key that was given in place of its name."""
    if re.fullmatch("[0-9a-fA-F]{64}", Path(path).name):
        raise InputError("key_file must name a file that holds the key, not be the key itself")
    with errors_at(path):
        if not Path(path).is_file():
            raise InputError("there is no such key file")
        with open(path, "rb") as file:
            data = file.read(1024)
        wide = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
        match = _KEY.fullmatch(data.decode("utf-16" if wide else "utf-8-sig", "replace"))
        if match is None:
            raise InputError("expected a key of 64 hexadecimal digits, and nothing else")
        if not any(key := bytes.fromhex(match[1])):
            raise InputError("a key of zeros turns signing off in the autopilot")
    return key
