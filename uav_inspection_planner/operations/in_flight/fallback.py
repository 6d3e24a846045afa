"""Brings a drone home when the rest of the pilot keeps failing.

It uses no planner, no checker and no journal: only the checked path that the drone has flown.
"""

from __future__ import annotations

from dataclasses import replace

from ...model.sortie import CORNER_HOLD_S, Leg, Waypoint
from ..equipment import Equipment
from ..ports.vehicle import Mode
from .flight import ActiveFlight
from .progress import Progress


def bring_home(equipment: Equipment, flight: ActiveFlight) -> None:
    """Send the drone back the way it came, unless flying on to the dock is as quick."""
    vehicle, plan, config = equipment.vehicle, flight.missions[0], equipment.config
    drone = vehicle.state()
    if drone is None or not drone.in_air:
        return
    if drone.mode is Mode.HOLD and not drone.battery > 2 * config.battery.reserve_fraction:
        vehicle.start_mission()
    on_plan = drone.mission_count == len(plan.items) and flight.on_plan
    if drone.mode is not Mode.MISSION or not on_plan:
        return
    points, target = plan.sortie.waypoints, plan.waypoint_of[drone.mission_item]
    if target < 2 or 2 * points[target].time_s > plan.sortie.duration_s:
        return
    most_m_s = max(config.vehicle.max_speed_m_s - flight.wind.speed, 2.0)
    back = [points[target]._replace(leg=Leg.START)]
    for k in range(target, 1, -1):
        leg = Leg.TRANSFER if points[k].leg.sloping else points[k].leg
        seconds = points[target].time_s - points[k - 1].time_s
        speed = min(points[k].speed, most_m_s)
        back.append(Waypoint(*points[k - 1][:3], leg, CORNER_HOLD_S, None, speed, seconds))
    back.append(points[-1]._replace(time_s=points[target].time_s))
    progress = Progress(equipment, replace(plan.sortie, turbines=(), waypoints=tuple(back)))
    flight.missions.append(progress)

    def on_next_leg() -> bool:
        """From there, the line to the first waypoint would cut a corner."""
        state = vehicle.state()
        return state is None or plan.waypoint_of[state.mission_item] != target

    vehicle.upload_mission(progress.items, on_next_leg)
    flight.now_holds(progress)
