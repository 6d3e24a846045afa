"""Watches a rig's truth, and notes every promise that the pilot breaks.

It reads the pilot's status only to see what the operator is told.
"""

import math
from collections import Counter

import numpy as np

from uav_inspection_planner.model.power import power_w
from uav_inspection_planner.operations.ports.dock import DockCommand
from uav_inspection_planner.operations.ports.vehicle import Mode
from uav_inspection_planner.operations.safety.safety_table import Level

from .. import truth
from ..rig import STEADY_ZERO_S

TOLD_WITHIN_S = 15
REACTS_WITHIN_S = 12
"""A pad that is blocked later than this before touchdown is landed on all the same."""
LEAST_CLEARANCE_M, LEAST_CHARGE = 5.0, 0.1


class Judge:
    def __init__(self, rig):
        self._rig, self._drone, self._dock = rig, rig.drone, rig.dock
        self.violations, self.counts, self.least = [], Counter(), {}
        self.steered_tracks = []
        self._unsafe_s = self._blocked_s = self._stopped_s = self._crew_s = math.inf
        self._needs_start, self._starts, self._latched = "", 0, ()
        self._armed = self._flying = False
        self._commands, self._charge, self._told_blocked = 0, 1.0, False
        rig.watchers.append(self._look)

    def fail(self, what):
        if not any(violation.startswith(what) for violation in self.violations):
            self.violations.append(f"{what}, at {self._rig.now - STEADY_ZERO_S:.0f} s")

    def _look(self):
        rig, drone, dock, now = self._rig, self._drone, self._dock, self._rig.now
        flying = drone.landed is None
        if flying and not self._flying:
            self._begin_flight()
        self._stopped_s = min(self._stopped_s, now) if dock.emergency_stop else math.inf
        self._watch_launches()
        self._watch_cover()
        self._watch_status(flying)
        if flying:
            self._watch_flight()
        elif self._flying:
            self._end_flight()
        self._flying, self._armed, self._charge = flying, drone.armed, drone.charge
        if rig.pilot is None or dock.silent:
            self._stopped_s = math.inf

    def _watch_launches(self):
        """Nothing launches after a latch."""
        rig, drone = self._rig, self._drone
        if rig.starts != self._starts:
            self._starts, self._needs_start, self._latched = rig.starts, "", ()
        if drone.armed and not self._armed:
            if self._needs_start or self._latched:
                self.fail(f"launched after a latch ({self._needs_start or self._latched[0]})")
            if rig.now - self._crew_s > 3:
                self.fail("launched from a turbine with a crew")
        self._latched = rig.recorder.latches
        crewed = rig.turbines[rig.dock_id]
        heard = crewed.crew_present and not crewed.silent
        self._crew_s = min(self._crew_s, rig.now) if heard else math.inf
        if rig.now - self._stopped_s >= 2:
            self._needs_start = "emergency stop"

    def _watch_cover(self):
        new, self._commands = self._rig.commands[self._commands :], len(self._rig.commands)
        for command, armed in new:
            if self._rig.now - self._stopped_s > 4:
                self.fail(f"sent {command.value} under an emergency stop")
            if armed and command is not DockCommand.OPEN:
                self.fail(f"sent {command.value} with the drone armed")

    def _watch_status(self, flying):
        rig = self._rig
        why = self._unsafe(flying) if rig.pilot is not None else ""
        told = not why or rig.context.alarms.level is Level.ERROR
        self._unsafe_s = math.inf if told else min(self._unsafe_s, rig.now)
        if rig.now - self._unsafe_s > TOLD_WITHIN_S:
            self.fail(f"no ERROR while {why}")

    def _unsafe(self, flying):
        drone, dock = self._drone, self._dock
        if dock.emergency_stop and (flying or not dock.silent):
            return "the emergency stop is pressed"
        if not flying:
            return "the drone is down off its pad" * (drone.landed != "dock")
        for unsafe, why in (
            (dock.openness < 1, "the cover is not open"),
            (not drone.gnss.located, "the drone has no position"),
            (drone.mode is not Mode.MISSION and self._by_person, "a person has the drone"),
            (drone.radio_failed, "the link is down"),
            (drone.charge < 0.07, "the battery is nearly flat"),
            (self._inside_turning_rotor(), "the rotor beside it turns"),
        ):
            if unsafe:
                return why
        return ""

    def _begin_flight(self):
        self._excuses, self._steered, self._poses = set(), [], {}
        self._blind_s, self._hovering_s = -math.inf, math.inf
        self._by_person, self._astray_s, self._in_mode_s = False, -math.inf, self._rig.now
        self._held = {name for name, turbine in self._rig.turbines.items() if turbine.held}
        self._played = len(self._rig.player.played)

    def _watch_flight(self):
        rig, drone, now = self._rig, self._drone, self._rig.now
        for _, _, event in rig.player.played[self._played :]:
            self._by_person |= event.do in ("operator_hold", "operator_return", "displace")
        self._played = len(rig.player.played)
        out_of_touch = drone.radio_failed or rig.pilot is None or rig.slowness > 1
        out_of_touch |= drone.reject_missions or rig.vehicle.drop_next_ack
        if drone.mode is Mode.MISSION or out_of_touch:
            self._in_mode_s = now
        elif self._by_person and now - self._in_mode_s > 4 and not rig.recorder.latches:
            self.fail("a takeover did not latch")
        hovering = drone.mode is Mode.HOLD and not out_of_touch and drone.gnss.located
        self._hovering_s = (
            min(self._hovering_s, now) if hovering and drone.charge < 0.15 else math.inf
        )
        if now - self._hovering_s > 30:
            self.fail("was left to hover with its battery nearly flat")
        if drone.mode in (Mode.RETURN, Mode.POSITION, Mode.LAND) or not drone.gnss.fix:
            self._astray_s = now
        if not drone.gnss.located:
            self._blind_s = now
        if drone.mode is Mode.RETURN and out_of_touch:
            self._excuses.add("PX4's own return, with the pilot out of touch")
        if drone.charge < self._charge - 0.03 and drone.charge < self._charge_needed():
            self._excuses.add("the charge fell below what the way home takes")
        if out_of_touch and (drone.charge < 0.3 or self._pad_blocked()):
            self._excuses.add("the pilot was out of touch when it had to act")
        if drone.mode in (Mode.POSITION, Mode.LAND) and drone.charge < self._charge_needed():
            self._excuses.add("a person or a blind descent used up the way home")
        blocked = self._pad_blocked() and not out_of_touch and not self._dock.silent
        self._blocked_s = min(self._blocked_s, now) if blocked and drone.gnss.fix else math.inf
        if self._pad_blocked() and drone.charge < 0.22:
            self._excuses.add("the pad stayed blocked for longer than the charge lasted")
        self._told_blocked = self._told_blocked if self._dock.silent else self._pad_blocked()
        if self._dock.silent and self._told_blocked and drone.charge < 0.22:
            self._excuses.add("the dock fell silent with its pad blocked")
        for name in self._held:
            if not rig.turbines[name].held:
                self.fail("released a turbine with the drone in the air")
            self._poses[name] = self._poses.get(name) or rig.turbines[name].true_pose
        if now - self._astray_s > 25:
            self._steered.append(rig.true_flights[-1].positions[-1])

    def _end_flight(self):
        rig, drone, flight = self._rig, self._drone, self._rig.true_flights[-1]
        if drone.motors_failed:
            self._excuses.add("the motors stopped")
        if rig.now - self._blind_s < 8:
            self._excuses.add("it came down with no position")
        if flight.landed == "dock" and rig.now - self._blocked_s > REACTS_WITHIN_S:
            allowed = rig.site.limits.pilot.last_resort == "pad" and not self._dock.emergency_stop
            if not (allowed and drone.charge < 0.2) and not self._excuses & {"the motors stopped"}:
                self.fail("landed on a blocked pad")
        self._blocked_s = math.inf
        self.counts[f"landed {flight.landed}"] += 1
        if flight.landed != "dock" or flight.charge < LEAST_CHARGE:
            if self._excuses:
                self.counts[f"excused: {min(self._excuses, key=len)}"] += 1
            else:
                self.fail(f"lost to a survivable fault ({flight.landed}, {flight.charge:.0%})")
        elif not self._excuses:
            self._note("charge on landing, %", 100 * flight.charge)
        if self._steered:
            self._judge_track(truth.in_frame(rig.site, self._steered))

    def _judge_track(self, track):
        site, poses = self._rig.site, {name: pose for name, pose in self._poses.items() if pose}
        clearance = truth.clearance(site, track, poses)
        self._note("clearance from blades and towers, m", clearance)
        if clearance < LEAST_CLEARANCE_M:
            self.fail(f"came within {clearance:.1f} m of a turbine")
        if self._astray_s == -math.inf and len(track) > 1:
            self.steered_tracks.append(track.astype(np.float32))
            self._note("clearance from no-fly areas, m", away := truth.area_clearance(site, track))
            if away < LEAST_CLEARANCE_M:
                self.fail(f"came within {away:.1f} m of a no-fly area")

    def _note(self, name, value):
        self.least[name] = min(value, self.least.get(name, math.inf))

    def _pad_blocked(self):
        rig = self._rig
        lane_swept = rig.site.needs_parking(rig.dock_id) and not rig.turbines[rig.dock_id].true_pose
        return self._dock.emergency_stop or self._dock.openness < 1 or lane_swept

    def _inside_turning_rotor(self):
        rig, farm = self._rig, self._rig.site.farm
        turning = [name for name in self._held if rig.turbines[name].true_pose is None]
        xy = turning and farm.frame.to_xy(*self._drone.position[:2])
        return any(
            math.dist(xy, farm.xy[farm.index[n]]) < farm.swept_m[farm.index[n]] for n in turning
        )

    def _charge_needed(self):
        """For a straight line into the wind, the descent and the lane, plus the least charge."""
        rig, body, config = self._rig, self._drone.body, self._rig.site.config
        headway = max(config.vehicle.max_speed_m_s - rig.wind(rig.now).speed, 2)
        transit_m = rig.site.dock(rig.dock_id).transit_m - rig.drone.home[2]
        upright_s = (abs(body.z - transit_m) + transit_m) / config.vehicle.descent_m_s
        seconds = 1.2 * math.hypot(body.x, body.y) / headway + upright_s + 75
        wh = seconds * power_w(0, config.power) / 3600 / self._drone.battery_health
        return wh / config.battery.capacity_wh + LEAST_CHARGE
