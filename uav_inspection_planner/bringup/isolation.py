"""Keeps ROS traffic on this computer, and a simulation's away from any real fleet.

This module does not import ROS.
"""

from __future__ import annotations

import os
import random
from collections.abc import Mapping
from pathlib import Path

from ..formats.files import write_atomically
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
_LOOPBACK_PROFILE = """<?xml version="1.0" encoding="UTF-8"?>
<profiles xmlns="http://www.eprosima.com/XMLSchemas/fastRTPS_Profiles">
  <transport_descriptors><transport_descriptor>
    <transport_id>loopback</transport_id>
    <type>UDPv4</type>
    <interfaceWhiteList><address>127.0.0.1</address></interfaceWhiteList>
    <maxInitialPeersRange>100</maxInitialPeersRange>
  </transport_descriptor></transport_descriptors>
  <participant profile_name="loopback" is_default_profile="true"><rtps>
    <userTransports><transport_id>loopback</transport_id></userTransports>
    <useBuiltinTransports>false</useBuiltinTransports>
    <builtin>
      <metatrafficUnicastLocatorList><locator>
        <udpv4><address>127.0.0.1</address></udpv4>
      </locator></metatrafficUnicastLocatorList>
      <initialPeersList><locator>
        <udpv4><address>127.0.0.1</address></udpv4>
      </locator></initialPeersList>
    </builtin>
  </rtps></participant>
</profiles>
"""


def _discovering_locally(environment: Mapping[str, str]) -> dict[str, str]:
    values = {key: value for key, value in environment.items() if key not in _PEER_SETTINGS}
    values["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "LOCALHOST"
    if values.get("ROS_DISTRO") == "humble":
        values["ROS_LOCALHOST_ONLY"] = "1"
    return values


def loopback_environment(environment: Mapping[str, str], folder: Path) -> dict[str, str]:
    """An environment in which DDS listens on 127.0.0.1 alone. It may need a file in `folder`.

    Fast DDS, told only to discover on LOCALHOST, still answers a computer that names it as a peer.
    """
    values = _discovering_locally(environment)
    fast_dds = (values.get("RMW_IMPLEMENTATION") or "rmw_fastrtps").startswith("rmw_fastrtps")
    if fast_dds and values.get("ROS_DISTRO") != "humble":
        profile = (folder / "loopback.xml").resolve()
        write_atomically(profile, _LOOPBACK_PROFILE)
        values["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "SYSTEM_DEFAULT"
        before_kilted = values.get("ROS_DISTRO") in ("iron", "jazzy")
        values[f"{'FASTRTPS' if before_kilted else 'FASTDDS'}_DEFAULT_PROFILES_FILE"] = str(profile)
    return values


def finding_loopback(environment: Mapping[str, str]) -> dict[str, str]:
    """What to add, so that a node which looks on the network also finds loopback's at once."""
    if (environment.get("ROS_AUTOMATIC_DISCOVERY_RANGE") or "SUBNET") != "SUBNET":
        return {}
    peers = filter(None, [environment.get("ROS_STATIC_PEERS"), "127.0.0.1"])
    return {"ROS_STATIC_PEERS": ";".join(peers)}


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
        return _discovering_locally(os.environ) | {"ROS_DOMAIN_ID": str(self.id)}

    def close(self) -> None:
        self._claim.close()
