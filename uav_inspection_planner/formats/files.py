"""Reading and writing whole files, with errors that name them and no half-written results."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ..model.errors import InputError

PathLike = str | os.PathLike[str]


@contextmanager
def errors_at(place: object) -> Iterator[None]:
    """Start the message of any input or file-system error raised inside with `place`."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None
    except (FileExistsError, NotADirectoryError):
        raise InputError(f"{place}: a file is in the way, where a folder is needed") from None
    except OSError as error:
        raise InputError(f"{place}: {error.strerror or error}") from None


def write_atomically(path: PathLike, content: str | bytes) -> None:
    """Write a file whole or not at all, making its folder if need be."""
    target = Path(path)
    with errors_at(target):
        target.parent.mkdir(parents=True, exist_ok=True)
        draft = target.parent / f".{target.name[:100]}.{os.getpid()}.tmp"
        try:
            with open(draft, "wb") as stream:
                stream.write(content.encode() if isinstance(content, str) else content)
            os.replace(draft, target)
        finally:
            draft.unlink(missing_ok=True)


_ESCAPED = re.compile(r"[^A-Za-z0-9]+")


def safe_names(ids: list[str]) -> dict[str, str]:
    """A distinct name for each id that suits a file or a ROS namespace on any system.

    `1-B10` becomes `dock_1_b10`. Ids that would share a name are numbered in sorted order.
    """
    plain = {i: f"dock_{_ESCAPED.sub('_', i).lower()[:40].strip('_') or 'x'}" for i in ids}
    reserved, used, names = set(plain.values()), set(), {}
    for identifier in sorted(plain):
        name, number = plain[identifier], 1
        while name in used or (number > 1 and name in reserved):
            number += 1
            name = f"{plain[identifier]}_{number}"
        used.add(name)
        names[identifier] = name
    return names
