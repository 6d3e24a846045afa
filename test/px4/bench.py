"""A pilot, a simulated dock and a radio with a delay round one PX4, with no ROS."""

import socket
import time
from collections import deque
from contextlib import ExitStack

from pymavlink.dialects.v20 import common as mavlink

from uav_inspection_planner.link.mavsdk_vehicle import MavsdkVehicle
from uav_inspection_planner.model.flying_rules import FlyingRules
from uav_inspection_planner.operations.clocks import Clocks
from uav_inspection_planner.operations.equipment import Equipment
from uav_inspection_planner.operations.pilot import Pilot
from uav_inspection_planner.operations.records.journal import Journal, Order
from uav_inspection_planner.operations.records.recorder import Recorder
from uav_inspection_planner.operations.safety.wind_gate import WindGate
from uav_inspection_planner.sim.dock import SimulatedDock
from uav_inspection_planner.sim.ports import reserve_port
from uav_inspection_planner.sim.px4_drone import Px4Drone

from .. import truth
from ..link.rigs import Loop
from ..rig import MIDSUMMER_S, DirectDock, DirectTurbines, steady


class SlowRadio(Loop):
    """Holds each datagram for `delay_s` of PX4's time."""

    def __init__(self, px4):
        super().__init__()
        self.delay_s, self.on, self.port = 0.0, True, reserve_port()
        self._clock, self._queue, self._drone = px4.time_s, deque(), None
        self._socket = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        self._socket.bind(("127.0.0.1", int(px4.url.rpartition(":")[2])))
        self._socket.settimeout(0.002)
        self.start()

    def turn(self):
        station = ("127.0.0.1", self.port)
        while self._queue and self._queue[0][0] <= self._clock():
            self._socket.sendto(*self._queue.popleft()[1:])
        try:
            data, source = self._socket.recvfrom(8192)
        except OSError:
            return
        self._drone = self._drone if source == station else source
        if self.on:
            to = self._drone if source == station else station
            self._queue.append((self._clock() + self.delay_s, data, to))

    def close(self):
        super().close()
        self._socket.close()


class Surroundings(Loop):
    """All that goes on while the pilot waits for an answer."""

    def __init__(self, bench):
        super().__init__()
        self._bench, self._wind, self._due_s = bench, steady(2), 0.0
        self._codec = mavlink.MAVLink(None, 254, 190)
        self.start()

    def turn(self):
        bench, px4 = self._bench, self._bench.px4
        time.sleep(0.02)
        if bench.sticks:
            centred = mavlink.MAVLink_manual_control_message(px4.system_id, 0, 0, 500, 0, 0)
            px4.send(centred.pack(self._codec))
        if px4.in_air:
            bench.track.append(px4.position)
        if (now := px4.time_s()) > self._due_s:
            self._due_s, wind = now + 0.5, self._wind(now)
            bench.equipment.dock.feed.hear(now, bench.dock.status())
            bench.equipment.gate.hear(now, wind.east, wind.north)
        bench.equipment.recorder.catch_up()


class Bench(ExitStack):
    def __init__(self, site, px4, folder, set_parameters=True):
        super().__init__()
        self.site, self.px4, self.sticks, self.track = site, px4, False, []
        dock = site.docks[0].id
        morning_s = FlyingRules.of(site.farm, site.limits).default_start(MIDSUMMER_S)
        clocks = Clocks(px4.time_s, lambda: morning_s + px4.time_s())
        self.drone = Px4Drone(px4, site, dock, camera=None)
        self.dock, self.radio = SimulatedDock(self.drone, px4.time_s, 10), SlowRadio(px4)
        self.callback(self.radio.close)
        url = f"udpin://127.0.0.1:{self.radio.port}"
        vehicle = MavsdkVehicle(url, px4.system_id, px4.time_s)
        self.callback(vehicle.close)
        self.journal = Journal(folder, site, dock, clocks.wall())
        self.callback(self.journal.close)
        self.equipment = Equipment(
            *(site, vehicle, DirectDock(self.dock, []), DirectTurbines({}), WindGate(site.limits)),
            *(Recorder(self.journal, clocks, time.monotonic), clocks, px4.system_id),
            set_parameters=set_parameters,
        )
        self.pilot, self._said = Pilot(self.equipment), None
        self.callback(Surroundings(self).close)

    @property
    def status(self):
        return self.pilot.status()

    @property
    def reasons(self):
        return {condition.reason.value for condition in self.status.conditions}

    def give(self, order):
        self.pilot.give(Order(order), "a test")
        return self

    def until(self, condition, within_s=400):
        end_s, tick_s = self.px4.time_s() + within_s, 0.0
        while not condition():
            assert (now := self.px4.time_s()) < end_s and not self.px4.exited, self.status
            if now >= tick_s:
                tick_s = now + 1
                self.pilot.tick()
                self._say(now)
            time.sleep(0.01)
        return self

    def until_state(self, state, within_s=400):
        return self.until(lambda: self.status.state is state, within_s)

    def run(self, seconds):
        end_s = self.px4.time_s() + seconds
        return self.until(lambda: self.px4.time_s() >= end_s, seconds + 60)

    def lands_on_its_dock(self):
        self.until(lambda: not self.px4.armed)
        clearance = truth.clearance(self.site, truth.in_frame(self.site, self.track))
        print(f"least clearance {clearance:.1f} m")
        return self.drone.landed == "dock" and clearance >= 5

    def _say(self, now):
        status = self.status
        if (line := (status.state.value, self.px4.mode.value, self.reasons)) != self._said:
            print(f"{now:5.0f}", *line[:2], *status.conditions, sep="  ")
        self._said = line
