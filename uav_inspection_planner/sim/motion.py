"""The simulated drone's body: a point that follows PX4's speed, acceleration and jerk limits.

Metres east, north and up from the dock. `step` is the simulator's hot loop, so it works on plain
floats and compares where `min` would read better.
"""

from __future__ import annotations

from math import acos, dist, hypot, inf, sqrt, tan

from .parameters import Parameters

Point = tuple[float, float, float]

STEP_S = 0.1
DECK_RADIUS_M, ALTERNATE_RADIUS_M = 5.0, 2.5
_BLIND_DRIFT = 0.2
"""The share of the wind's speed at which a drone with no position drifts."""
_LOOK_AHEAD_M = 5.0
_CRAWL_M_S = 0.5
_BUMP_M_S = 1.0
"""A drone that means to stay up, and touches its deck more slowly than this, flies on."""
_STEADY_M_S2 = 0.01
"""Below this acceleration, and seconds away from braking, the body keeps its velocity until the
next sample of the wind. That saves the controller's arithmetic."""
_LEVEL_PACE, _DESCENT_PACE = 0.985, 0.96
"""PX4 slows its setpoint while the body trails it, so it flies this share of a set speed."""
_GUST_PUSH_S = 0.2
"""Metres off track for each m/s of wind that the controller has not yet learnt."""
_GUST_LEARNING = 0.3
"""The share of that wind which it learns from each sample."""


class Body:
    def __init__(self, parameters: Parameters, top_airspeed: float, sea_z: float) -> None:
        self._parameters, self._top_airspeed, self._sea_z = parameters, top_airspeed, sea_z
        self.x = self.y = self.z = 0.0
        self.vx = self.vy = self.vz = 0.0
        self.grounded = True
        self.alternate = (inf, inf)
        """A second surface to land on, at the deck's height."""
        self._ax = self._ay = self._az = 0.0
        self._wind = self._learnt = self._push = self._offset = (0.0, 0.0)
        self._cruise: float | None = None
        self._straight_speed = inf
        self.aim(self.position)

    @property
    def position(self) -> Point:
        return self.x, self.y, self.z

    @property
    def airspeed(self) -> float:
        return 0.0 if self.grounded else hypot(self.vx - self._wind[0], self.vy - self._wind[1])

    def feel(self, east: float, north: float) -> None:
        """Take a sample of the wind. Call it once a second."""
        self._wind, self._steady = (east, north), False
        known_east, known_north = self._wind if self.grounded else self._learnt
        east, north = east - known_east, north - known_north
        self._push = east * _GUST_PUSH_S, north * _GUST_PUSH_S
        self._learnt = known_east + east * _GUST_LEARNING, known_north + north * _GUST_LEARNING

    def set_cruise(self, speed: float | None) -> None:
        """The ground speed to fly at, or None for the autopilot's default."""
        self._cruise = speed
        self.read_limits()

    def aim(
        self,
        target: Point,
        start: Point | None = None,
        onward: Point | None = None,
        radius: float = 2.0,
        climb: float = inf,
    ) -> None:
        """Fly to `target` along the line from `start`, slowing for the turn toward `onward`."""
        self.target, self._onward, self._radius, self._climb = target, onward, radius, climb
        self._landing = False
        self._line = None
        if start is not None:
            dx, dy, dz = target[0] - start[0], target[1] - start[1], target[2] - start[2]
            if (length := hypot(dx, dy, dz)) > 0.01:
                self._line = dx / length, dy / length, dz / length
        self.read_limits()

    def land(self, x: float, y: float) -> None:
        self.aim((x, y, self._sea_z - 1))
        self._landing = True

    def drift(self) -> None:
        """Descend with no position to hold. Call it at every step."""
        east, north = (2 * _BLIND_DRIFT * part for part in self._wind)
        self.land(self.x + east, self.y + north)

    def stopping_point(self) -> Point:
        speed = hypot(self.vx, self.vy)
        limit, jerk = self._parameters["MPC_ACC_HOR"], self._parameters["MPC_JERK_AUTO"]
        seconds = speed / (2 * limit) + 0.6 * limit / jerk
        return self.x + self.vx * seconds, self.y + self.vy * seconds, self.z

    def fall(self) -> None:
        self._rest(self._floor(self.z))

    def read_limits(self) -> None:
        """Work out once what `step` needs of the parameters and of the coming turn."""
        values = self._parameters
        jerk = max(values["MPC_JERK_AUTO"], 0.1)
        level = max(values["MPC_ACC_HOR"], 0.1)
        cruise = min(self._cruise or values["MPC_XY_CRUISE"], values["MPC_XY_VEL_MAX"])
        cruise *= _LEVEL_PACE
        up = min(values["MPC_Z_V_AUTO_UP"], self._climb), max(values["MPC_ACC_UP_MAX"], 0.1)
        down = values["MPC_Z_V_AUTO_DN"] * _DESCENT_PACE, max(values["MPC_ACC_DOWN_MAX"], 0.1)
        corner = through = 0.0
        if self._onward is not None:
            dx, dy, dz = (a - b for a, b in zip(self.target, self.position, strict=True))
            nx, ny, nz = (a - b for a, b in zip(self._onward, self.target, strict=True))
            run = hypot(nx, ny)
            if run >= self._radius:
                grip = values["MPC_XY_TRAJ_P"] * level * self._radius
                corner = min(_turn_speed(dx, dy, nx, ny, grip), _braking_speed(run, level, jerk))
            if abs(nz) > 0.001:
                grip = up[1] * values["NAV_MC_ALT_RAD"]
                through = _turn_speed(hypot(dx, dy), dz, run, nz, grip)
        self._limits, self._steady = (jerk, level, cruise, corner, through, up, down), False

    def step(self) -> None:
        (off_x, off_y), (push_x, push_y) = self._offset, self._push
        x, y, z = self.x - off_x, self.y - off_y, self.z
        vx, vy, vz = self.vx, self.vy, self.vz
        if not self._steady:
            self._steer(x, y, z)
        off_x, off_y = off_x + (push_x - off_x) * STEP_S, off_y + (push_y - off_y) * STEP_S
        self._offset = off_x, off_y
        self.x = x + (vx + self.vx) * (STEP_S / 2) + off_x
        self.y = y + (vy + self.vy) * (STEP_S / 2) + off_y
        self.z = z + (vz + self.vz) * (STEP_S / 2)
        if self.z < 0 and self.z < (floor := self._floor(z)):
            if floor == 0 < self.target[2] and vz > -_BUMP_M_S:
                self.z = self.vz = self._az = 0.0
            else:
                self._rest(floor)

    def _steer(self, x: float, y: float, z: float) -> None:
        """Change the velocity as the controller would, from where it believes that it is."""
        jerk, level, cruise, corner, through, up, down = self._limits
        vx, vy, vz = self.vx, self.vy, self.vz
        wind_x, wind_y = self._wind
        top = self._top_airspeed

        # The fastest speeds from which it can still slow for the target.
        dx, dy, dz = self.target
        dx, dy, dz = dx - x, dy - y, dz - z
        run = hypot(dx, dy)
        speed = _braking_speed(run, level, jerk, corner)
        if speed > cruise:
            speed = cruise
        rate, lift = up if dz > 0 else down
        if -10 < dz < 10:
            rate = min(rate, _braking_speed(abs(dz), lift, jerk, through))

        # The direction: at the target, or back to the line while turning or blown off it.
        ground = hypot(vx, vy)
        turning = ground > 0.2 and run > self._radius and vx * dx + vy * dy < 0.98 * ground * run
        if not turning:
            self._straight_speed = speed
        elif speed > self._straight_speed > 1:
            speed = self._straight_speed
        if self._line is not None:
            ux, uy, uz = self._line
            left = dx * ux + dy * uy + dz * uz
            cx, cy, cz = dx - left * ux, dy - left * uy, dz - left * uz
            astray = hypot(cx, cy, cz)
            if left > _LOOK_AHEAD_M and (turning or astray > self._radius):
                ahead = _LOOK_AHEAD_M if turning else _LOOK_AHEAD_M + ground
                dx, dy, dz = cx + ahead * ux, cy + ahead * uy, cz + ahead * uz
                run = hypot(dx, dy)

        # The velocity to aim for, within the airspeed limit.
        want_x = want_y = 0.0
        if run > 1e-6:
            east, north = dx / run, dy / run
            across = wind_x * north - wind_y * east
            spare = top * top - across * across
            most = wind_x * east + wind_y * north + sqrt(spare) if spare > 0 else 0.0
            if speed > most > 0:
                speed = most
            if not self._landing:
                speed, rate = _along_slope(run, abs(dz), speed, rate)
            want_x, want_y = east * speed, north * speed
        want_z = -self._landing_rate() if self._landing else rate if dz > 0 else -rate

        # Reach it under the limits on acceleration and jerk, which PX4 applies to each axis.
        notch = jerk * STEP_S
        want_x, want_y, want_z = want_x - vx, want_y - vy, want_z - vz
        ax = ay = az = 0.0
        gap = abs(want_x) if abs(want_x) > abs(want_y) else abs(want_y)
        if gap > 1e-6:
            gain = _closing(gap, level, jerk) / gap
            ax, ay = want_x * gain, want_y * gain
        dx, dy = ax - self._ax, ay - self._ay
        if not (-notch < dx < notch and -notch < dy < notch):
            gain = notch / max(abs(dx), abs(dy))
            ax, ay = self._ax + dx * gain, self._ay + dy * gain
        if want_z > 1e-4 or want_z < -1e-4 or self._az:
            az = _closing(abs(want_z), lift, jerk) if abs(want_z) > 1e-4 else 0.0
            az = max(self._az - notch, min(self._az + notch, az if want_z > 0 else -az))
        self._ax, self._ay, self._az = ax, ay, az
        new_x, new_y, new_z = vx + ax * STEP_S, vy + ay * STEP_S, vz + az * STEP_S
        airspeed = hypot(new_x - wind_x, new_y - wind_y)
        if airspeed > top:
            gain = top / airspeed
            new_x, new_y = wind_x + (new_x - wind_x) * gain, wind_y + (new_y - wind_y) * gain
        self.vx, self.vy, self.vz = new_x, new_y, new_z
        if hypot(ax, ay, az) < _STEADY_M_S2 and not self._landing:
            brakes_within_m = ground * (3 + ground / level)
            self._steady = run + 0.01 > brakes_within_m and abs(dz) + 0.01 > 5 * abs(vz)

    def _landing_rate(self) -> float:
        values = self._parameters
        slow, fast = values["MPC_LAND_SPEED"], values["MPC_Z_V_AUTO_DN"]
        low, high = values["MPC_LAND_ALT2"], values["MPC_LAND_ALT1"]
        return slow + (fast - slow) * max(0.0, min(1.0, (self.z - low) / max(high - low, 0.1)))

    def _floor(self, above: float) -> float:
        on_alternate = dist((self.x, self.y), self.alternate) <= ALTERNATE_RADIUS_M
        caught = above >= 0 and (on_alternate or hypot(self.x, self.y) <= DECK_RADIUS_M)
        return 0.0 if caught else self._sea_z

    def _rest(self, floor: float) -> None:
        self.z, self.grounded = floor, True
        self.vx = self.vy = self.vz = self._ax = self._ay = self._az = 0.0
        self._offset, self._steady = (0.0, 0.0), False


def _braking_speed(distance: float, limit: float, jerk: float, final: float = 0.0) -> float:
    """The speed that falls to `final` in `distance`, if braking starts 2 limit / jerk late."""
    lag = 2 * limit * limit / jerk
    speed = sqrt(lag * lag + 2 * limit * distance + final * final) - lag
    return speed if speed > final else final


def _along_slope(run: float, rise: float, speed: float, rate: float) -> tuple[float, float]:
    """The level and the upright speed that keep to a slope, within the limit on each.

    Like PX4, it lets the other motion go on where one has all but ended.
    """
    share = hypot(speed, rate) / hypot(run, rise)
    level, upright = run * share, rise * share
    if level > speed:
        level, upright = speed, upright if level < _CRAWL_M_S else upright * speed / level
    if upright > rate:
        return level if upright < _CRAWL_M_S else level * rate / upright, rate
    return level, upright


def _closing(gap: float, limit: float, jerk: float) -> float:
    """The acceleration that closes a gap in speed and is back at zero when it has."""
    half = jerk * STEP_S / 2
    if gap < 2 * half * STEP_S:
        return gap / STEP_S
    wanted = sqrt(2 * jerk * gap + half * half) - half
    return wanted if wanted < limit else limit


def _turn_speed(in_a: float, in_b: float, out_a: float, out_b: float, grip: float) -> float:
    """The speed on an arc that touches both legs. `grip` is acceleration times corner cut."""
    lengths = hypot(in_a, in_b) * hypot(out_a, out_b)
    if lengths < 1e-9:
        return 0.0
    inside = acos(max(-0.999999, min(1.0, -(in_a * out_a + in_b * out_b) / lengths)))
    return sqrt(max(grip, 0.0) * tan(inside / 2))
