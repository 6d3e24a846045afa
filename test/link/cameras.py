"""An embedded drone with a camera, beside a parked rotor, at the far end of a real link."""

import time

from uav_inspection_planner.link.camera import MavlinkCamera
from uav_inspection_planner.link.camera_parameters import FITTED
from uav_inspection_planner.sim.camera import SimulatedCamera
from uav_inspection_planner.sim.picture import Scenery

from ..blades import scan_site
from ..sim.flights import PHOTO, land, takeoff, waypoint
from .rigs import Embedded, Rig


def scenery():
    site = scan_site()
    return Scenery(site, site.parking_pose)


def wait_for(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.002)
    return result


def photo_line(count, *before):
    """Photos every 6 m toward the east, with the nose to the south."""
    points = [waypoint(6 * k, 0, 4)._replace(params=(0, 0, 0, 180.0)) for k in range(1, count + 1)]
    return [takeoff(), *before, *(item for point in points for item in (point, PHOTO)), land()]


class CameraRig(Rig):
    def __init__(self, stored=FITTED, fitted=True, speed=150):
        self.simulated = SimulatedCamera(scenery()) if fitted else None
        self.config, self.captures = scan_site().config, []
        super().__init__(Embedded(self.config, speed=speed, stored=stored, camera=self.simulated))
        self.drone = self.far_end.drone
        self.until(lambda state: state.healthy, 300)

    def connect(self):
        super().connect()
        self.camera = MavlinkCamera(self.vehicle, self.config.camera, self.clock)

    def collect(self, done, within_s=200):
        """Take captures as the pilot does, until a condition holds."""

        def look(state):
            self.captures += self.camera.take_captures()
            return done(state)

        return self.until(look, within_s)

    def collect_all(self):
        self.collect(lambda _: self.drone.navigator.finished and not self.drone.armed)
        landed_s = self.clock()
        self.collect(lambda _: self.camera.caught_up(landed_s))
        return sorted(self.captures)

    def reboot(self):
        self.drone.restart()
        self.wait(30)
