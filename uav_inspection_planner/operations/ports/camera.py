"""What the pilot needs of a drone's camera."""

from __future__ import annotations

from typing import NamedTuple, Protocol


class Capture(NamedTuple):
    """An image that the camera itself, or its hot shoe, says was taken.

    The place and the angles are those at that moment, or NaN where nothing tells.
    """

    image_index: int
    """The camera's own count."""
    time_s: float
    """When it was taken, on the steady clock."""
    lat: float
    lon: float
    above_home_m: float
    heading_deg: float
    pitch_deg: float
    """Up from level."""
    file_url: str = ""


class CameraPort(Protocol):
    def problems(self, photos: int, needs_gimbal: bool, may_set: bool) -> list[str]:
        """A sentence for each reason why the camera cannot take and confirm so many photos.

        It asks the drone, so it blocks and may raise `VehicleError`. With `may_set`, parameters
        are first set right. The captures that follow are those taken after this call.
        """

    def resume(self, first_index: int) -> None:
        """After a restart in flight: give every capture from this index on, asking if need be."""

    def next_index(self) -> int:
        """The index that the next image will have, as far as is known."""

    def heard_s(self) -> float:
        """When the camera last showed that it is alive, on the steady clock; -inf if never."""

    def take_captures(self) -> list[Capture]:
        """Each new capture, once. It never blocks, and asks again for reports that were lost."""

    def caught_up(self, since_s: float) -> bool:
        """Whether every image taken before that time is known to have been reported."""
