"""Keeps a simulation's ROS traffic away from any real fleet. This module does not import ROS."""

from __future__ import annotations

import os
import random

from ..model.errors import InfeasibleError
from ..sim.ports import bound, is_free

_DOMAINS = range(20, 100)
_PEER_SETTINGS = (
    "ROS_STATIC_PEERS",
    "ROS_DISCOVERY_SERVER",
    "ROS_SUPER_CLIENT",
    "CYCLONEDDS_URI",
    "FASTDDS_DEFAULT_PROFILES_FILE",
    "FASTRTPS_DEFAULT_PROFILES_FILE",
)


class PrivateDomain:
    """A ROS domain on loopback that nothing uses, and that no other simulation takes while open.

    It is never the domain in the environment, since that is where a real fleet would be.
    """

    def __init__(self, wanted: int | None = None) -> None:
        usual = os.environ.get("ROS_DOMAIN_ID")
        free = [d for d in random.sample(_DOMAINS, len(_DOMAINS)) if str(d) != usual]
        for self.id in free if wanted is None else [wanted]:
            # DDS gives domain d the ports from 7400 + 250 d: 10 to 249 for its participants.
            first_port = 7400 + 250 * self.id
            quiet = wanted is not None or all(is_free(first_port + k) for k in range(10, 40, 2))
            if quiet and (claim := bound(first_port + 5)) is not None:
                self._claim = claim
                return
        which = "every ROS domain" if wanted is None else f"ROS domain {wanted}"
        raise InfeasibleError(f"{which} is in use by another simulation")

    def environment(self) -> dict[str, str]:
        """The present environment, confined to this domain."""
        values = {key: value for key, value in os.environ.items() if key not in _PEER_SETTINGS}
        values |= {"ROS_DOMAIN_ID": str(self.id), "ROS_AUTOMATIC_DISCOVERY_RANGE": "LOCALHOST"}
        if values.get("ROS_DISTRO") == "humble":
            values["ROS_LOCALHOST_ONLY"] = "1"
        return values

    def close(self) -> None:
        self._claim.close()
