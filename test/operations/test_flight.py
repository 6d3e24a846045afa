import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from uav_inspection_planner.model.sortie import Leg
from uav_inspection_planner.operations.ports.dock import Cover, DockCommand
from uav_inspection_planner.operations.ports.vehicle import Fix, Mode, VehicleRefusedError
from uav_inspection_planner.operations.records.journal import Order
from uav_inspection_planner.operations.records.summary import summarise
from uav_inspection_planner.operations.states.machine import State

from .. import truth
from ..farms import farm_at, grid
from ..rig import Rig, steady
from ..sites import QUICK_GATE, config_with, site_with
from ..strategies import sites, winds
from .flights import assert_home_and_clear, landed, on_leg, tracks
from .telemetry import record_calls


@pytest.mark.parametrize("charges", [False, True])
def test_a_campaign_is_flown_as_planned_with_a_fresh_battery_each_time(tmp_path, charges):
    site = site_with(farm_at(grid(3, 2)), {1: range(6)}, config_with(gate=QUICK_GATE))
    rig = Rig(site, tmp_path, wind=steady(6, 200), charges=charges).start().finish()
    flights = rig.journal.flights()
    assert len(flights) >= 2 and sorted(n for f in flights for n in f.turbines) == list(
        site.farm.ids
    )
    for flight in flights:
        assert flight.flown_s == pytest.approx(flight.plan.duration_s, rel=0.03)
        assert flight.battery_left == pytest.approx(1 - flight.plan.energy_wh / 71, abs=0.03)
    assert (DockCommand.CLOSE, True) not in rig.commands
    assert rig.dock.status().cover is Cover.CLOSED and rig.dock.status().battery_ready
    assert_home_and_clear(rig)


def test_each_photo_is_recorded_when_and_where_it_was_taken(rig):
    (flight,) = rig.start().finish().journal.flights()
    recorded, true = (
        np.column_stack(
            [
                truth.in_frame(rig.site, [(p.lat, p.lon, p.height_m) for p in photos]),
                [p.time_s - zero_s for p in photos],
            ]
        )
        for photos, zero_s in ((flight.photos, rig.wall() - rig.now), (rig.drone.photos, 0))
    )
    assert len(true) == 16 and np.abs(recorded - true).max() < 3


@pytest.mark.parametrize(
    ("kind", "after_s"),
    [(Leg.TAKEOFF, 0), (Leg.UNDER_ROTOR, 8), (Leg.VERTICAL, 6), (Leg.RING, 40), (Leg.TRANSIT, 30)],
)
@pytest.mark.parametrize("slowness", [1, 25])
def test_a_recall_from_anywhere_comes_home_clear_and_requeues(rig, kind, after_s, slowness):
    on_leg(rig, kind, after_s).give(Order.RECALL)
    rig.slowness = slowness
    flight = landed(rig)
    assert flight.outcome == "recalled" and flight.flown_s < 0.8 * flight.plan.duration_s
    assert not all(rig.run(200).status.work.values()) and len(rig.true_flights) == 1
    rig.slowness = 1
    assert all(rig.start().finish().status.work.values())


def test_pause_lets_the_flight_finish(rig):
    on_leg(rig, Leg.RING).give(Order.PAUSE)
    assert landed(rig).outcome == "completed"


def test_a_return_whose_last_answer_is_lost_is_recognised(rig):
    on_leg(rig, Leg.TRANSIT, 20).give(Order.RECALL)
    rig.vehicle.drop_next_ack = True
    assert landed(rig).outcome == "recalled" and len(rig.journal.missions(1)) == 2


def test_leg_speeds_follow_the_wind(rig):
    rig.wind = steady(7, 90)
    on_leg(rig, Leg.TRANSIT).until(lambda: abs(rig.drone.ground_speed - 9) < 0.2).run(5)
    rig.wind = steady(1, 90)
    asked = record_calls(rig, rig.vehicle, "set_speed")
    assert rig.run(30).drone.ground_speed == pytest.approx(asked[-1][1], rel=0.02)
    assert asked[-1][1] == pytest.approx(15, abs=0.3)


@pytest.mark.parametrize(
    ("reason", "spoil"),
    [
        ("wind_gust", lambda rig: rig.gate.hear(rig.now, 16, 0)),
        (
            "wind_invalid",
            lambda rig: rig.gate.hear(rig.now, float("nan"), 0) or rig.play("mast_silent"),
        ),
        ("wind_silent", lambda rig: rig.play("mast_silent")),
        ("rain", lambda rig: rig.play("rain")),
        ("poor_fix", lambda rig: setattr(rig.drone.gnss, "best", Fix.THREE_D)),
        ("energy_margin", lambda rig: setattr(rig.drone, "battery_health", 0.45)),
    ],
)
def test_trouble_in_flight_brings_the_drone_home_by_name(rig, reason, spoil):
    spoil(on_leg(rig, Leg.RING, 20))
    flight = landed(rig)
    assert (flight.outcome, flight.reason.split(":")[0]) == ("recalled", reason)


def test_a_drone_that_gets_nowhere_is_recalled(rig):
    on_leg(rig, Leg.TRANSIT, 20).drone.set_speed(0.1)
    assert landed(rig).reason.startswith("stalled")


def test_the_autopilots_own_return_is_left_alone_and_earns_no_photos(rig):
    on_leg(rig, Leg.VERTICAL).drone.set_mode(Mode.RETURN)
    assert rig.run(5).reason == "taken_over"
    flight = landed(rig)
    assert flight.outcome == "recalled" and flight.photos == () and not rig.drone.photos


def test_a_landing_beside_the_pad_is_a_fault_and_the_cover_stays_open(rig):
    on_leg(rig, Leg.LAND).drone.body.land(4, 0)
    rig.until_state(State.FAULT).run(100)
    assert rig.reason == "off_dock" and rig.dock.status().cover is Cover.OPEN
    assert rig.journal.flights()[0].reason.startswith("off_dock")


@settings(max_examples=10)
@given(site=sites(most_turbines=4), wind=winds(7.9), recall_s=st.integers(20, 500))
def test_simulated_tracks_keep_the_clearances_on_any_farm(tmp_path_factory, site, wind, recall_s):
    flown = {}
    for dock in site.docks:
        rig = Rig(site, tmp_path_factory.mktemp("run"), dock.id, steady(wind.speed, wind.from_deg))
        rig.start().until_state(State.FLYING).run(recall_s).give(Order.RECALL)
        rig.until(lambda: not rig.drone.armed).run(2).start().finish()  # noqa: B023
        assert_home_and_clear(rig)
        flown[dock.id] = tracks(rig)
    assert truth.separation(flown) >= 10


def test_a_recall_given_during_link_loss_survives_a_later_pause(rig):
    on_leg(rig, Leg.RING).vehicle.link_down = True
    rig.run(10).give(Order.RECALL)
    rig.give(Order.PAUSE)
    rig.run(10).vehicle.link_down = False
    assert landed(rig).outcome == "recalled" and rig.journal.order is Order.RECALL


def test_a_speed_change_that_fails_does_not_hold_up_a_recall(rig):
    def refuse(_):
        raise VehicleRefusedError("no")

    on_leg(rig, Leg.TRANSIT, 10).vehicle.set_speed = refuse
    rig.wind = steady(9, 90)
    rig.run(15).give(Order.RECALL)
    assert rig.run(4).state is State.RETURNING


def test_a_journal_that_cannot_be_written_brings_the_drone_home(rig):
    on_leg(rig, Leg.RING).journal._db.execute("PRAGMA query_only = ON")
    rig.until(lambda: not rig.drone.armed).run(2)
    assert_home_and_clear(rig)
    assert rig.reason == "journal_failed" and len(rig.drone.photos) < 8


def test_the_cover_is_opened_again_even_while_the_link_is_lost(rig):
    on_leg(rig, Leg.RING).vehicle.link_down = True
    rig.play("cover_closes", for_s=5)
    assert rig.run(60).dock.status().cover is Cover.OPEN


def test_a_drone_blown_over_the_fence_still_comes_home(rig):
    on_leg(rig, Leg.TRANSIT, 40).wind = steady(26, 0)
    rig.run(30).wind = steady(3)
    rig.until(lambda: not rig.drone.armed)
    assert "Geofence breached" in rig.drone.warnings and rig.drone.on_deck


def test_a_drone_lost_after_its_last_photo_is_a_fault_that_outlives_the_pilot(rig):
    rig.start().until(lambda: all(rig.status.work.values())).run(40).drone.set_mode(Mode.LAND)
    rig.until(lambda: rig.reason == "overdue").kill().boot()
    assert rig.run(5).reason == "overdue"
    assert "overdue" in summarise([rig.journal]).reasons["T0"]
