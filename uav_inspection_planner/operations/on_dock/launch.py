"""The checks and the uploads between choosing a sortie and arming the drone."""

from __future__ import annotations

from typing import NamedTuple

from ...mission.build import build_mission
from ...mission.checker import check_mission
from ...model.campaign import Flight
from ...model.sortie import Sortie
from ..equipment import Equipment, Readings
from ..in_flight.flight import ActiveFlight
from ..in_flight.recall import upload_allowance_s
from ..ports.vehicle import VehicleError, VehicleRefusedError
from ..records.flight_record import FlightRecord
from ..safety.conditions import CheckFailed, Condition, Reason


class LoadedSortie(NamedTuple):
    """A sortie that the drone holds, and has read back."""

    sortie: Sortie
    item_s: float
    """What the link takes to carry one mission item."""
    camera_problem: str
    """Why its photos cannot be confirmed; empty if they can."""


def check_autopilot(equipment: Equipment) -> None:
    vehicle, may_set = equipment.vehicle, equipment.set_parameters
    if equipment.simulation_only and not vehicle.is_simulator():
        raise CheckFailed(Reason.NOT_A_SIMULATOR, "the autopilot has no simulator's parameters")
    if unsafe := vehicle.unsafe_parameters(equipment.config, may_set):
        hint = "" if may_set else "; set them, or run the pilot with set_parameters:=true"
        raise CheckFailed(Reason.UNSAFE_PARAMETER, "; ".join(unsafe) + hint)


def check_camera(equipment: Equipment, sortie: Sortie) -> str:
    """A scan needs a camera that confirms its photos. For a ring, this says why it has none."""
    scans, camera = equipment.config.scans, equipment.camera
    photos = sum(point.photo is not None for point in sortie.waypoints)
    if camera is None:
        problem = "no camera is connected"
    else:
        problem = "; ".join(camera.problems(photos, scans, equipment.set_parameters))
    if problem and scans:
        raise CheckFailed(Reason.CAMERA_UNREADY, problem)
    return problem


def unready(equipment: Equipment, readings: Readings) -> Condition | None:
    """The checks that need a view of the sky."""
    drone, position, limits = readings.drone, readings.position, equipment.site.limits.pilot
    assert drone is not None
    if position is None:
        return Condition(Reason.DRONE_UNHEALTHY, "the drone has no position")
    if not drone.healthy:
        return Condition(Reason.DRONE_UNHEALTHY, drone.last_message or "its own checks fail")
    if drone.fix < equipment.required_fix:
        return Condition(Reason.POOR_FIX, "the drone has a 3D fix, but no RTK")
    if (away := equipment.distance_from_pad(position)) > limits.on_dock_within_m:
        return Condition(Reason.OFF_DOCK, f"the drone is {away:.1f} m from its dock")
    if not abs(drone.home_height_m - equipment.pad[2]) <= limits.deck_height_within_m:
        detail = (
            f"home is {drone.home_height_m:.1f} m above the sea, the deck {equipment.pad[2]:g} m"
        )
        return Condition(Reason.HOME_HEIGHT, detail)
    return None


def load(equipment: Equipment, sortie: Sortie) -> LoadedSortie:
    """Check a sortie, upload it and read it back, and measure the link meanwhile."""
    site, vehicle, clock = equipment.site, equipment.vehicle, equipment.clocks.steady
    camera_problem, mission = check_camera(equipment, sortie), build_mission(site, sortie)
    verdict = check_mission(site, mission, sortie.wind, dock=sortie.dock, rotors=sortie.rotors)
    if not verdict.ok:
        raise CheckFailed(
            Reason.MISSION_UNSAFE, "; ".join([verdict.faults[0].message, *verdict.notes])
        )
    try:
        vehicle.upload_fence(mission.fence)
        began_s = clock()
        vehicle.upload_mission(mission.items)
    except VehicleRefusedError as error:
        raise CheckFailed(Reason.MISSION_REJECTED, str(error)) from None
    uploaded_s = clock()
    if vehicle.find_mission([mission.items]) is None:
        raise CheckFailed(Reason.READBACK_DIFFERS, "the drone holds another mission than was sent")
    # The quicker of the two transfers counts, so that one hiccup does not condemn the link.
    item_s = min(uploaded_s - began_s, clock() - uploaded_s) / (len(mission.items) + 1)
    if not vehicle.holds_fence(mission.fence):
        raise CheckFailed(Reason.READBACK_DIFFERS, "the drone holds another fence than was sent")
    if (needed_s := upload_allowance_s(item_s)) > (most := site.limits.pilot.slowest_upload_s):
        detail = f"a way home needs {needed_s:.0f} s to upload, and the limit is {most:g}"
        raise CheckFailed(Reason.LINK_SLOW, detail)
    return LoadedSortie(sortie, item_s, camera_problem)


def arm(equipment: Equipment, loaded: LoadedSortie, charge: float) -> ActiveFlight:
    """Record the flight, and only then arm the drone."""
    recorder, vehicle, journal = equipment.recorder, equipment.vehicle, equipment.recorder.journal
    number, camera = recorder.last_flight + 1, equipment.camera
    first_image = None if loaded.camera_problem or camera is None else camera.next_index()
    entry = Flight(
        *(equipment.dock_id, number, loaded.sortie, (), "failed", ""),
        started_s=equipment.clocks.wall(),
        flown_s=0.0,
        battery_left=charge,
        tlog=equipment.next_tlog,
        first_image=first_image,
    )
    record = FlightRecord(equipment, entry, recorder.campaign, {})
    flight = ActiveFlight(equipment, record, [loaded.sortie])
    flight.item_s, flight.camera_problem = loaded.item_s, loaded.camera_problem
    recorder.write(journal.begin_flight, entry, recorder.campaign)
    flight.now_holds(flight.missions[0])
    if not recorder.flush():
        recorder.write(journal.forget_flight, number)
        raise CheckFailed(Reason.DISK_STALLED, "the flight could not be recorded")
    try:
        vehicle.arm()
    except VehicleRefusedError as error:
        recorder.write(journal.forget_flight, number)
        said = vehicle.state()
        raise CheckFailed(Reason.ARMING_REFUSED, said and said.last_message or str(error)) from None
    except VehicleError as error:  # It may have gone through, so this is a flight to be called off.
        flight.cause = Condition(Reason.LINK_LOST, str(error))
    recorder.last_flight = number
    return flight
