"""A copy of a camera's card: its images in the order of their names, with their times."""

from __future__ import annotations

import os
import re
from pathlib import Path
from typing import NamedTuple

from ..model.errors import InputError
from .exif import camera_time_s


class MemoryCard(NamedTuple):
    times_s: dict[Path, float]
    """On the camera's clock."""
    unusable: dict[Path, str]
    """Every other file, and why."""

    @property
    def counters(self) -> list[int]:
        """For each of `times_s`, the number that its name ends in, or 0."""
        found = (re.search("[0-9]{1,9}$", path.stem) for path in self.times_s)
        return [int(number[0]) if number else 0 for number in found]


def read_card(folder: Path) -> MemoryCard:
    """Hidden files and folders, which operating systems leave on cards, are passed over."""
    if not folder.is_dir():
        raise InputError(f"{folder}: no such folder")
    card, paths = MemoryCard({}, {}), []

    def unreadable(error: OSError) -> None:
        card.unusable[Path(error.filename)] = str(error.strerror)

    for parent, folders, names in os.walk(folder, onerror=unreadable):
        folders[:] = [name for name in folders if not name.startswith(".")]
        paths += [Path(parent, name) for name in names if not name.startswith(".")]
    for path in sorted(paths, key=_counting_order):
        try:
            if not path.is_file():
                raise InputError("it is not a file")
            card.times_s[path] = camera_time_s(path)
        except InputError as error:
            card.unusable[path] = str(error)
    if not paths:
        raise InputError(f"{folder}: no files here")
    return card


def _counting_order(path: Path) -> list[str | int]:
    """IMG_9 comes before IMG_10."""
    parts = re.split("([0-9]+)", str(path).lower())
    return [int(part) if k % 2 else part for k, part in enumerate(parts)]
