"""What a console keeps on disk: its alarms, and the orders that were given through it."""

from __future__ import annotations

import fcntl
import json
from collections import deque
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from itertools import count
from pathlib import Path
from typing import IO, Any

from ..formats.files import errors_at, write_atomically
from ..formats.json_fields import each, reading
from ..formats.text import read_json
from ..model.errors import InputError
from .alarms import ConsoleAlarm

FORMAT_VERSION = 1
_RECENT_ORDERS = 20
_ORDER_FIELDS = {"fleet_time", "source", "order", "arguments", "ok", "message"}


class ConsoleRecords:
    """Writes on a thread of its own, so that a bad disk delays neither an alarm nor a recall.

    `problems` says, by file, what could not be read or written.
    """

    def __init__(self, folder: Path) -> None:
        self.folder, self._claim = _claimed(folder)
        self.problems: dict[str, str] = {}
        self._writer = ThreadPoolExecutor(1)
        self._alarms: list[ConsoleAlarm] | None = None
        self._alarms_file = self.folder / "alarms.json"
        self._orders_file = self.folder / "orders.jsonl"
        self.orders: deque[dict[str, Any]] = deque(maxlen=_RECENT_ORDERS)
        with suppress(OSError), open(self._orders_file, "rb") as stream:
            for line in deque(stream, _RECENT_ORDERS):
                with suppress(ValueError, TypeError):  # A power cut may have torn a line.
                    if _ORDER_FIELDS.issubset(entry := json.loads(line)):
                        self.orders.append(entry)

    def close(self) -> None:
        self._writer.shutdown()
        self._claim.close()

    def load_alarms(self) -> list[ConsoleAlarm]:
        """A file that cannot be read is set aside: an operator still needs the console."""
        try:
            return read_alarms(self._alarms_file) if self._alarms_file.exists() else []
        except InputError as error:
            names = (self.folder / f"alarms.unread-{n}.json" for n in count(1))
            aside = next(name for name in names if not name.exists())
            with errors_at(self._alarms_file):
                self._alarms_file.rename(aside)
            self.problems[aside.name] = f"Earlier alarms are not shown: {error}. See {aside.name}."
            return []

    def save_alarms(self, alarms: list[ConsoleAlarm]) -> None:
        def write() -> None:
            if alarms is self._alarms:  # Otherwise a later list is waiting.
                entries = [alarm._asdict() for alarm in alarms]
                document = {"format_version": FORMAT_VERSION, "alarms": entries}
                write_atomically(self._alarms_file, json.dumps(document, indent=1) + "\n")

        self._alarms = alarms
        self._writer.submit(self._attempt, self._alarms_file, write)

    def add_order(self, entry: dict[str, Any]) -> None:
        def write() -> None:
            with errors_at(self._orders_file), open(self._orders_file, "a") as stream:
                print(json.dumps({"format_version": FORMAT_VERSION, **entry}), file=stream)

        self.orders.append(entry)
        self._writer.submit(self._attempt, self._orders_file, write)

    def _attempt(self, path: Path, write: Callable[[], None]) -> None:
        problems = {name: words for name, words in self.problems.items() if name != path.name}
        try:
            write()
        except InputError as error:
            problems[path.name] = f"The console cannot keep its records: {error}."
        self.problems = problems


def read_alarms(path: Path) -> list[ConsoleAlarm]:
    document = read_json(path)
    with reading(str(path)):
        if document["format_version"] != FORMAT_VERSION:
            raise InputError(f"format version {document['format_version']} is not known")
        return list(each(document["alarms"], "alarm", ConsoleAlarm.read))


def _claimed(folder: Path) -> tuple[Path, IO[str]]:
    """A second console for the same fleet takes a numbered folder inside the first one's."""
    own, number = folder, 1
    while True:
        with errors_at(own):
            own.mkdir(parents=True, exist_ok=True)
            claim = (own / "lock").open("w")
            try:
                fcntl.flock(claim, fcntl.LOCK_EX | fcntl.LOCK_NB)
                return own, claim
            except BlockingIOError:
                claim.close()
        number += 1
        own = folder / str(number)
