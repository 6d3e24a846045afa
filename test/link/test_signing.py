import socket
import time
from contextlib import closing

import pytest
from pymavlink.dialects.v20 import common as mavlink

from uav_inspection_planner.formats.config_file import load_config
from uav_inspection_planner.link.mavsdk_vehicle import MavsdkVehicle
from uav_inspection_planner.link.signing import signing_time
from uav_inspection_planner.operations.ports.vehicle import VehicleError
from uav_inspection_planner.sim.ports import reserve_port

from ..sim.flights import out_and_back
from .cameras import wait_for
from .rigs import Embedded, Rig

KEY, OTHER_KEY = bytes(range(1, 33)), bytes(range(2, 34))


def test_a_sortie_is_flown_over_a_link_that_pymavlink_signs_and_checks(tmp_path):
    with closing(Rig(Embedded(load_config(), key=KEY), KEY)) as rig:
        rig.vehicle.start_log(tmp_path / "flight.tlog")
        rig.until(lambda state: state.healthy, 300)
        rig.launch(out_and_back(30))
        assert rig.until_landed().mission_finished
        signing = rig.far_end.radio.signing
        assert signing.goodsig_count > 10 and signing.badsig_count == 0
        rig.command(mavlink.MAV_CMD_COMPONENT_ARM_DISARM, 1)
        assert not rig.wait(5).armed
    log = (tmp_path / "flight.tlog").read_bytes()
    assert len(log) > 5000 and KEY not in log


def test_a_drone_with_a_key_obeys_no_pilot_without_it():
    with closing(Rig(Embedded(load_config(), key=KEY))) as rig:
        rig.until(lambda state: state.healthy, 300)
        with pytest.raises(VehicleError, match="no answer"):
            rig.vehicle.set_parameter("RTL_TYPE", 2)
        assert rig.far_end.drone.parameters["RTL_TYPE"] == 0


def test_a_drone_whose_clock_is_far_behind_is_given_the_time():
    with closing(Rig(Embedded(load_config(), key=KEY), KEY)) as rig:
        rig.vehicle.close()
        rig.far_end.radio.signing.timestamp = 1
        rig.connect()
        wait_for(rig.vehicle.state)
        assert rig.far_end.radio.signing.timestamp > signing_time(time.time() - 60)


def numbered(number, key, age_s=0.0, link=0):
    codec = mavlink.MAVLink(None, 1, 1)
    codec.signing.secret_key, codec.signing.sign_outgoing = key, key is not None
    codec.signing.timestamp, codec.signing.link_id = signing_time(time.time() - age_s), link
    return mavlink.MAVLink_mission_item_reached_message(number).pack(codec)


def test_unsigned_wrongly_signed_stale_and_replayed_packets_are_dropped(caplog):
    port, heard = reserve_port(), []
    vehicle = MavsdkVehicle(f"udpin://127.0.0.1:{port}", 1, time.monotonic, key=KEY)
    vehicle.listen(lambda packet, _: heard.append(packet.decode().seq))
    good = numbered(1, KEY, age_s=5)
    packets = [good, good, numbered(2, None), numbered(3, OTHER_KEY, age_s=-3600)]
    packets += [numbered(4, KEY, age_s=6), numbered(5, KEY, age_s=70, link=1), numbered(6, KEY)]
    with closing(vehicle), socket.socket(type=socket.SOCK_DGRAM) as drone:
        for packet in packets:
            drone.sendto(packet, ("127.0.0.1", port))
        wait_for(lambda: 6 in heard)
    assert heard == [1, 6] and caplog.text.count("not signed with its key") == 1
