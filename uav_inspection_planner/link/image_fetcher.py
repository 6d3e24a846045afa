"""Fetching a landed drone's images into the run's folder."""

from __future__ import annotations

import os
import shutil
import threading
import time
from collections import deque
from collections.abc import Callable, Sequence
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path

from ..model.errors import InputError
from ..operations.records.recorder import Recorder
from .image_source import ImageRefusedError, ImageSource, TransferError

MAX_IMAGE_MB = 100.0
_PAUSES_S = (0.1, 0.25, 0.5, 1.0, 2.0, 4.0, 8.0)
_REST_S = 60.0
_SUFFIXES = {b"\xff\xd8\xff": ".jpg", b"\x89PNG": ".png", b"II*\0": ".tif", b"MM\0*": ".tif"}
_JPEG_END, _TAIL_BYTES = b"\xff\xd9", 64


@dataclass
class _Image:
    flight: int
    waypoint: int
    url: str
    reached: int = 0
    """The most bytes that any transfer has got to."""


class ImageFetcher:
    """Give `work` a thread of its own, and call it whenever `wake` is set, or each second.

    The journal says what is still to fetch, so a restarted pilot carries on. After a run of
    failures the images count as given up, until a later try succeeds. Times are real ones.
    """

    def __init__(
        self,
        source: ImageSource,
        recorder: Recorder,
        warn: Callable[[str], None],
        max_image_mb: float = MAX_IMAGE_MB,
        pauses_s: Sequence[float] = _PAUSES_S,
    ) -> None:
        self._source, self._recorder, self._journal = source, recorder, recorder.journal
        self._warn, self._most_bytes = warn, max_image_mb * 1e6
        self._pauses_s = pauses_s
        self.wake, self._closing = threading.Event(), threading.Event()
        self._queue: deque[_Image] = deque()
        self._allowed, self._listed = False, -1
        self._refused = self._failures = 0
        self._due_s = 0.0
        self.problem = ""
        """Why an image was last refused or given up."""

    @property
    def waiting(self) -> int:
        """How many images are still to come. A flight not yet looked at counts as one."""
        unlisted = self._listed < self._recorder.last_flight
        return unlisted + (0 if self._given_up else len(self._queue))

    @property
    def failed(self) -> int:
        return self._refused + (len(self._queue) if self._given_up else 0)

    def allow(self, allowed: bool) -> None:
        """Say whether the drone is heard on its dock, with its link free. It never blocks."""
        if allowed and not self._allowed:
            self._failures, self._due_s = 0, 0.0
            self.wake.set()
        self._allowed = allowed

    def close(self) -> None:
        self._closing.set()

    def work(self) -> None:
        while self._may_fetch and time.monotonic() >= self._due_s:
            try:
                self._list_new_flights()
                if not self._queue:
                    return
                self._fetch_next()
            except (TransferError, InputError, OSError) as error:
                self._queue.rotate(-1)
                self._fail(str(error))

    @property
    def _may_fetch(self) -> bool:
        return self._allowed and not self._closing.is_set()

    @property
    def _given_up(self) -> bool:
        return self._failures > len(self._pauses_s)

    def _fail(self, why: str) -> None:
        self._failures += 1
        if not self._given_up:
            self._closing.wait(self._pauses_s[self._failures - 1])
            return
        beyond = self._failures - len(self._pauses_s)
        if beyond % max(len(self._queue), 1) == 0:  # Each image gets a try between two rests.
            self._due_s = time.monotonic() + _REST_S
        if beyond == 1:
            self._report(f"{len(self._queue)} images cannot be fetched for now: {why}")

    def _report(self, problem: str) -> None:
        self.problem = problem
        self._warn(problem)

    def _list_new_flights(self) -> None:
        """A name that the camera has used again no longer leads to the earlier image."""
        last = self._recorder.last_flight
        if last == self._listed or not self._recorder.flush() or not self._allowed:
            return
        images: dict[str, _Image | None] = {image.url: image for image in self._queue}
        reused = 0
        for flight in range(max(self._listed, 0) + 1, last + 1):
            for waypoint, photo in self._journal.photos(flight).items():
                if url := photo.file_url:
                    reused += images.get(url) is not None
                    images[url] = None if photo.file else _Image(flight, waypoint, url)
        if reused:
            self._refused += reused
            self._report(f"{reused} images are not fetched: the camera has used their names again")
        newest_first = sorted(filter(None, images.values()), key=lambda image: -image.flight)
        self._queue, self._listed = deque(newest_first), last

    def _fetch_next(self) -> None:
        image, journal = self._queue[0], self._journal
        folder = journal.run_dir / "photos" / journal.path.stem / f"{image.flight:03d}"
        part = folder / f"{image.waypoint:03d}.part"
        try:
            if not self._transfer(image, part):
                return
            whole = part.replace(part.with_suffix(_suffix(part)))
            path = whole.relative_to(journal.run_dir).as_posix()
            journal.set_photo_file(image.flight, image.waypoint, path)
        except ImageRefusedError as error:
            part.unlink(missing_ok=True)
            self._refused += 1
            self._report(f"the image {image.url!r} is not fetched: {error}")
        self._queue.popleft()

    def _transfer(self, image: _Image, part: Path) -> bool:
        """Add to what `part` holds. False if it had to stop for the drone's sake."""
        part.parent.mkdir(parents=True, exist_ok=True)
        # Room for this image, and as much again for the next flight's log.
        kept = self._journal.site.limits.pilot.min_free_disk_mb * 1e6 + 2 * self._most_bytes
        if (free := shutil.disk_usage(part.parent).free) < kept:
            raise TransferError(f"{free / 1e6:.0f} MB is free, and fetching needs {kept / 1e6:.0f}")
        with part.open("a+b") as file, closing(self._source.read(image.url, file.tell())) as blocks:
            held, size = file.tell(), None
            for offset, data, size in blocks:
                if max(offset + len(data), size or 0) > self._most_bytes:
                    raise ImageRefusedError(f"it is larger than {self._most_bytes / 1e6:g} MB")
                if offset != held:
                    file.truncate(offset)
                held = offset + file.write(data)
                if held > image.reached:
                    image.reached, self._failures = held, 0
                if not self._may_fetch and held != size:
                    return False
            file.flush()
            file.seek(max(held - _TAIL_BYTES, 0))
            # With no stated size, only a JPEG's own end shows that nothing is missing.
            if not (held == size or (size is None and _JPEG_END in file.read())):
                raise TransferError("the transfer was cut short")
            os.fsync(file.fileno())
        return True


def _suffix(path: Path) -> str:
    with path.open("rb") as file:
        start = file.read(4)
    for magic, suffix in _SUFFIXES.items():
        if start.startswith(magic):
            return suffix
    raise ImageRefusedError("it is not a JPEG, PNG or TIFF image")
