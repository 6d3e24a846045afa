from dataclasses import replace

import numpy as np
import pytest

from uav_inspection_planner.model.farm import Farm
from uav_inspection_planner.model.pose import RotorPose
from uav_inspection_planner.model.wind import Wind
from uav_inspection_planner.planning.routing.router import route
from uav_inspection_planner.report.tracks import Flown, closest_approach

from .. import truth
from ..blades import TrueTurbine, scan_site
from ..farms import box_at, farm_at
from ..sites import site_with
from .runs import fly


def flown(site, rows, dock="T0"):
    """Rows of time, metres east and north of T0, and height."""
    rows = np.array(rows, float)
    return Flown(dock, rows[:, 0], rows[:, 1:] + (*site.farm.xy[0], 0), np.empty((0, 2)))


def least(site, rows):
    return {gap.rule: gap for gap in flown(site, rows).clearances(site)}


def test_clearance_is_measured_between_positions_too(site):
    blades = least(site, [(0, 870, 67, 90), (4, 930, 67, 90)])["blades"]
    assert (blades.least_m, blades.where) == (pytest.approx(3, abs=0.1), "T1")
    assert not blades.kept


def test_no_line_is_drawn_through_a_silence(site):
    rows = [(0, -100, 0, 90), (60, 100, 0, 90)]
    assert least(site, rows)["blades"].least_m == pytest.approx(36)
    assert len(flown(site, rows).pieces()) == 2


def test_a_tower_ends_at_its_hub(site):
    assert least(site, [(0, 9, 0, 20)])["tower"].least_m == pytest.approx(9)
    assert least(site, [(0, 0, 0, 170)])["tower"].least_m == pytest.approx(80)


def test_a_track_through_a_no_fly_area_has_no_clearance(site):
    area = least(site, [(0, 380, 750, 50), (4, 520, 750, 50)])["no_fly"]
    assert (area.least_m, area.where) == (0, "Mast")


def test_a_track_outside_the_boundary_has_no_clearance():
    site = site_with(farm_at([(0, 0)]), boundary=[box_at(-300, -300, 300, 300)])
    assert least(site, [(0, 280, 0, 50)])["boundary"].least_m == pytest.approx(20, abs=0.2)
    assert least(site, [(0, 400, 0, 50)])["boundary"].least_m == 0


def test_drones_are_compared_at_the_same_moment(site):
    east = flown(site, [(t, 10 * t, 0, 50) for t in range(20)])
    behind = flown(site, [(t + 0.5, 10 * t - 35, 0, 80) for t in range(20)], "T2")
    later = flown(site, [(t + 100, 10 * t, 0, 50) for t in range(20)], "T2")
    assert closest_approach(site, [east, behind, later])[0].least_m == pytest.approx(50)
    assert closest_approach(site, [east, later]) == []


def test_a_thinned_track_replays_within_a_metre(site):
    times = np.arange(0, 300, 0.2)
    hovering = np.clip(times, 0, 100) + np.clip(times - 150, 0, None)
    rows = np.column_stack([times, 8 * hovering, 90 * np.sin(hovering / 30), times / 5])
    track = flown(site, rows)
    (piece,) = track.pieces()
    replayed = np.column_stack([np.interp(times, piece[:, 0], axis) for axis in piece[:, 1:].T])
    assert len(piece) < len(rows) / 10
    assert np.linalg.norm(replayed - track.xyz, axis=1).max() < 1


def test_the_swept_space_is_wider_than_the_rotor_but_no_lower(site):
    for place, expected_m in ((70, 0, 90), 6), ((12, 0, 20), 10):
        assert least(site, [(0, *place)])["blades"].least_m == pytest.approx(expected_m)
        track = flown(site, [(0, *place)]).xyz
        assert truth.clearance(site, track) == pytest.approx(expected_m)


def test_heights_count_from_each_docks_own_deck(tmp_path):
    low, high = farm_at([(0, 0), (0, 1500)], hub=110).turbines
    site = site_with(Farm((low, replace(high, deck_height_m=27.0))), {0: [0], 1: [1]})
    flights = [fly(site, sortie, tmp_path) for sortie in route(site, Wind()).sorties]
    assert [Flown.read(site, flight, tmp_path).xyz[0, 2] for flight in flights] == [18, 27]
    assert [truth.logged(site, tmp_path / flight.tlog)[0, 2] for flight in flights] == [18, 27]


def test_a_scan_is_judged_against_the_parked_blades(tmp_path):
    site, rotors = scan_site(), {"T0": RotorPose(250, 40, error_deg=0)}
    sortie = route(site, Wind(), rotors=rotors).sorties[0]
    track = Flown.read(site, fly(site, sortie, tmp_path), tmp_path)
    gaps = track.clearances(site, rotors)
    assert all(gap.kept for gap in gaps) and not track.clearances(site)[0].kept
    brute_force_m = TrueTurbine(site, "T0").clearance(track.xyz, rotors["T0"])
    assert 7 < truth.clearance(site, track.xyz, rotors) <= brute_force_m + 0.1
    assert truth.clearance(site, track.xyz) < 0

    rotor = site.parked("T0", rotors["T0"])
    for on_it in rotor.skin().points[2000], rotor.to_farm((2, 0, 50)):
        assert truth.clearance(site, on_it[None], rotors) < 0.5
        touching = Flown("T0", np.zeros(1), on_it[None], np.empty((0, 2)))
        assert min(gap.least_m for gap in touching.clearances(site, rotors)) < 0.5
