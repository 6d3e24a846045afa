import queue

import mavsdk
import pytest
from mavsdk.plugins.telemetry import Telemetry

from uav_inspection_planner.formats.config_file import load_config

from ..sim.flights import HOME
from .rigs import Embedded


def test_mavsdk_on_its_own_socket_finds_the_embedded_drone_healthy():
    drone = Embedded(load_config())
    station = mavsdk.ComponentType.GROUND_STATION
    healthy = queue.SimpleQueue()
    try:
        with mavsdk.Mavsdk(mavsdk.Configuration.create_with_component_type(station)) as sdk:
            sdk.add_any_connection(f"udpin://127.0.0.1:{drone.port}")
            telemetry = Telemetry(sdk.first_autopilot(10))
            telemetry.subscribe_health_all_ok(lambda ok, _: ok and healthy.put(ok))
            assert healthy.get(timeout=10)
            assert telemetry.home().latitude_deg == pytest.approx(HOME[0])
    finally:
        drone.close()
