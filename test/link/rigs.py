"""A drone at the far end of a real link: the embedded one, or PX4 SITL."""

import math
import random
import select
import socket
import threading
import time
from contextlib import contextmanager

import numpy as np
from pymavlink.dialects.v20 import common as mavlink

from uav_inspection_planner.link.encoding import PX4_MODES
from uav_inspection_planner.link.mavsdk_vehicle import MavsdkVehicle
from uav_inspection_planner.sim.drone import SimulatedDrone
from uav_inspection_planner.sim.mavlink_drone import MavlinkDrone
from uav_inspection_planner.sim.ports import reserve_port
from uav_inspection_planner.sim.px4 import Px4Instance

from ..sim.flights import HOME, local

EPOCH_S = 1.8e9


class Loop(threading.Thread):
    """Calls `turn` until closed."""

    def __init__(self):
        super().__init__(daemon=True)
        self._open = True

    def run(self):
        while self._open:
            self.turn()

    def close(self):
        self._open = False
        self.join()


class Embedded(Loop):
    """Like PX4 in lockstep, its time slows down when the machine is busy."""

    def __init__(self, config, port=None, speed=150, system_id=1, home=HOME, stored=None, **radio):
        super().__init__()
        self.port, self.system_id, self.speed = port or reserve_port(), system_id, speed
        self.drone = SimulatedDrone(home, config, system_id, stored=stored)
        self.radio = MavlinkDrone(self.drone, self.port, **radio)
        self.horizon_s = math.inf
        self._time_s, self._wall_s = 0.0, time.monotonic()
        self.start()

    def time_s(self):
        return self._time_s

    def turn(self):
        select.select([self.radio], [], [], 0.003)
        then, self._wall_s = self._wall_s, time.monotonic()
        if self._time_s < self.horizon_s:
            self._time_s += min((self._wall_s - then) * self.speed, 0.5)
        self.drone.advance(self._time_s)
        self.radio.receive()
        self.radio.send_telemetry()

    def close(self):
        super().close()
        self.radio.close()


class Sitl:
    def __init__(self, config, binary, folder, speed):
        self.px4 = Px4Instance.start(binary, HOME, folder, speed, config)
        self.port, self.system_id = int(self.px4.url.rpartition(":")[2]), self.px4.system_id
        self.speed = speed
        self.time_s, self.close = self.px4.time_s, self.px4.close


class Radio(Loop):
    """Carries datagrams between a drone and a station, and loses some."""

    def __init__(self, drone_sends_to):
        super().__init__()
        self.loss, self.port = 0.0, reserve_port()
        self._random = random.Random(0)
        self._drone = None
        self._socket = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        self._socket.bind(("127.0.0.1", drone_sends_to))
        self._socket.settimeout(0.05)
        self.start()

    def turn(self):
        station = ("127.0.0.1", self.port)
        try:
            data, source = self._socket.recvfrom(8192)
        except OSError:
            return
        if source != station:
            self._drone = source
        if self._random.random() >= self.loss:
            self._socket.sendto(data, self._drone if source == station else station)

    def tell_drone(self, data):
        self._socket.sendto(data, self._drone)

    def close(self):
        super().close()
        self._socket.close()


class Rig:
    """A vehicle, linked through a `Radio` to an `Embedded` or a `Sitl`."""

    def __init__(self, far_end, key=None):
        self.key = key
        self.far_end, self.radio = far_end, Radio(far_end.port)
        self.vehicle = None
        self.track = []
        """(the autopilot's time, east, north, up, state), as seen while waiting."""
        self.connect()

    def clock(self):
        return EPOCH_S + self.far_end.time_s()

    def connect(self):
        url = f"udpin://127.0.0.1:{self.radio.port}"
        self.vehicle = MavsdkVehicle(url, self.far_end.system_id, self.clock, 0.15, self.key)

    def until(self, condition, within_s=120):
        """The first state that meets a condition, within some simulated seconds."""
        deadline, wall_deadline = self.clock() + within_s, time.monotonic() + within_s + 10
        while True:
            self.far_end.horizon_s = self.far_end.time_s() + 0.5  # So that no poll misses much.
            state = self.vehicle.state()
            if state and not (self.track and self.track[-1][0] == state.boot_s):
                self.track.append((state.boot_s, *place(state), state))
            if state and condition(state):
                self.far_end.horizon_s = math.inf
                return state
            assert self.clock() < deadline and time.monotonic() < wall_deadline, state
            time.sleep(0.002)

    def wait(self, seconds):
        end = self.clock() + seconds
        return self.until(lambda _: self.clock() >= end, seconds + 10)

    def sleep(self, seconds):
        """Let simulated time pass with no vehicle."""
        end = self.clock() + seconds
        while self.clock() < end:
            time.sleep(0.005)

    @contextmanager
    def unhurried(self):
        """Slow the embedded drone while the test must keep up with it."""
        speed = self.far_end.speed
        self.far_end.speed = min(speed, 8)
        yield
        self.far_end.speed = speed

    def command(self, command, *params):
        """What a second ground station could send, and the vehicle interface cannot."""
        fields = (self.far_end.system_id, 1, command, 0, *params, *[0] * (7 - len(params)))
        message = mavlink.MAVLink_command_long_message(*fields)
        self.radio.tell_drone(message.pack(mavlink.MAVLink(None, 255, 190)))

    def switch_to(self, mode):
        self.command(mavlink.MAV_CMD_DO_SET_MODE, 1, 4, PX4_MODES[mode] >> 24)
        return self.until(lambda state: state.mode is mode, 20)

    def flown(self):
        """East, north and up, one row for each position in `track`."""
        return np.array([row[1:4] for row in self.track])

    def launch(self, items):
        self.vehicle.upload_mission(items)
        self.launch_again()

    def launch_again(self):
        with self.unhurried():  # It disarms again if it is not started within 11 s.
            self.vehicle.arm()
            self.vehicle.start_mission()
            self.until(lambda state: state.armed, 10)

    def until_landed(self, within_s=200):
        return self.until(lambda state: not state.armed, within_s)

    def close(self):
        self.vehicle.close()
        self.radio.close()
        self.far_end.close()


def place(state):
    return local(state.lat, state.lon, state.height_m)
