"""Every fault at once, each at its own dock, through real ROS and MAVLink."""

from dataclasses import replace

import pytest

from uav_inspection_planner.bringup.graph import Process

from .. import truth
from ..farms import farm_at, grid
from ..sites import config_with, site_with
from .harness import Harness

DOCKS = LOSSY, UPLOAD, OUTAGE, REJECTED, WEAK, JAMMED, KILLED, SOUND = [f"T{i}" for i in range(8)]


def with_own_process(graph, dock, namespace):
    """Take one dock out of the shared pilots' process."""
    shared = next(process for process in graph if process.executable == "pilots")
    values, k = dict(shared.parameters), shared.parameters["docks"].index(dock)
    own = {key[:-1]: values[key].pop(k) for key in ("docks", "urls", "system_ids")}
    single = {key: value for key, value in values.items() if key[:-1] not in own} | own
    rest = [replace(p, parameters=values) if p is shared else p for p in graph]
    return [*rest, Process("pilot", single, namespace)]


def after(run, seconds):
    end = run.now + seconds
    return lambda: run.now >= end


def refused(run, dock, reason):
    return lambda: run.report(dock).reason == reason


def cut_during_upload(run):
    drone = run.drones[UPLOAD]
    store_fence = drone.store_fence

    def store_and_cut(fence):
        store_fence(fence)
        drone.store_fence, drone.radio_failed = store_fence, True

    drone.store_fence = store_and_cut
    yield lambda: drone.radio_failed
    yield refused(run, UPLOAD, "link_lost")
    assert not drone.armed
    drone.radio_failed = False


def cut_in_flight(run):
    drone = run.drones[OUTAGE]
    yield lambda: len(drone.photos) >= 2
    run.drones[OUTAGE].radio_failed = True
    yield refused(run, OUTAGE, "link_lost")
    yield lambda: not drone.armed
    run.drones[OUTAGE].radio_failed = False


def reject(run):
    run.drones[REJECTED].reject_missions = True
    yield refused(run, REJECTED, "mission_rejected")
    assert not run.drones[REJECTED].armed
    run.drones[REJECTED].reject_missions = False


def weaken(run):
    drone = run.drones[WEAK]
    drone.battery_health = 0.42
    yield lambda: drone.in_air
    yield lambda: not drone.armed
    drone.battery_health = 1.0


def jam(run):
    run.docks[JAMMED].jammed = True
    yield lambda: run.report(JAMMED).state == "fault"


def kill_pilot(run):
    yield lambda: len(run.drones[KILLED].photos) >= 3
    run.kill(run.names[KILLED])
    run.processes.start(run.names[KILLED])


def kill_fleet(run):
    yield lambda: run.drones[SOUND].in_air
    run.kill("fleet")


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    config = config_with(battery={"change_min": 0.5}, pilot={"cover_timeout_s": 30})
    site = site_with(farm_at(grid(8, 2, 700)), {i: [i, i + 8] for i in range(8)}, config)
    harness = Harness(site, tmp_path_factory.mktemp("faults"))
    harness.graph = with_own_process(harness.graph, KILLED, harness.names[KILLED])
    with harness:
        harness.links[LOSSY].loss = 0.2
        scripts = cut_during_upload, cut_in_flight, reject, weaken, jam, kill_pilot, kill_fleet

        def start():
            yield after(harness, 1)
            harness.call("fleet/start")

        harness.together(**{f.__name__: f(harness) for f in scripts}, start=start())
        harness.until_done(*(dock for dock in DOCKS if dock != JAMMED))
        yield harness


def outcomes(run, dock):
    return [flight.outcome for flight in run.flights(dock)]


def test_a_sound_dock_finishes_though_its_neighbours_fail_and_the_fleet_node_is_dead(run):
    assert run.processes.running["fleet"].poll() is not None
    assert outcomes(run, SOUND) == ["completed"]


def test_a_fifth_of_the_packets_may_be_lost(run):
    assert all(run.report(LOSSY).work.values())
    assert outcomes(run, LOSSY)[-1] == "completed"


def test_an_upload_that_is_cut_is_tried_again(run):
    assert outcomes(run, UPLOAD) == ["completed"]


def test_photos_taken_during_link_loss_are_kept(run):
    (flight,) = run.flights(OUTAGE)
    assert flight.outcome == "completed"
    assert len(flight.photos) == len(run.drones[OUTAGE].photos) == 16
    assert flight.photos[0].observed and not flight.photos[-1].observed


def test_a_rejected_mission_is_never_armed_for(run):
    assert outcomes(run, REJECTED) == ["completed"]


def test_a_weak_battery_is_brought_home_with_charge_to_spare(run):
    first = run.flights(WEAK)[0]
    assert (first.outcome, first.reason.split(":")[0]) == ("recalled", "energy_margin")
    assert first.battery_left >= 0.1


def test_a_jammed_cover_is_a_named_fault_and_nothing_flies(run):
    assert run.report(JAMMED).reason == "dock_timeout"
    assert run.flights(JAMMED) == []


def test_a_killed_pilot_takes_its_flight_up_again(run):
    (flight,) = run.flights(KILLED)
    assert flight.outcome == "completed"
    assert len(flight.photos) == len(run.drones[KILLED].photos) == 16


def test_every_drone_is_back_on_its_dock_and_kept_clear(run):
    assert all(drone.on_deck and not drone.armed for drone in run.drones.values())
    tracks = {
        dock: [truth.logged(run.site, run.folder / f.tlog) for f in run.flights(dock)]
        for dock in DOCKS
    }
    assert min(truth.clearance(run.site, t) for each in tracks.values() for t in each) >= 5
    assert truth.separation(tracks) >= 10
