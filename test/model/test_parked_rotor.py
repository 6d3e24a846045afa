import json
from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial import KDTree

from uav_inspection_planner.model.parked_rotor import SIDES, ParkedRotor
from uav_inspection_planner.model.pose import RotorPose, blade_axes, on_blade
from uav_inspection_planner.model.sight import sight
from uav_inspection_planner.model.swept import swept_gap, swept_size
from uav_inspection_planner.model.turbine_model import ENVELOPE, generic_model, typical_blade

from ..blades import REFERENCES, reference
from ..farms import farm_at
from ..sites import config_with

MODEL = generic_model(126.0)
UPRIGHT = ParkedRotor(MODEL, 90.0, RotorPose(270, 0))
CAMERA = config_with().camera


@pytest.mark.parametrize("name", REFERENCES)
def test_the_tips_are_where_wisdem_puts_them(shared, name):
    model, blade = (model := reference(shared, name)), model.blade
    tip = np.array([[blade.prebend_m[-1], blade.sweep_m[-1], blade.length_m]])
    rows = json.loads((shared / "turbines" / "expected_tips.json").read_text())[name]
    for azimuth, pitch, *expected in rows:
        [found] = on_blade(model, blade_axes(model, azimuth, pitch), tip, model.hub_height_m)
        assert found == pytest.approx(expected, abs=0.011)


@pytest.mark.parametrize("name", REFERENCES)
def test_no_pose_leaves_the_turning_sphere_with_a_model_or_without(shared, name):
    model = reference(shared, name)
    radius, stations = model.rotor_diameter_m / 2, np.array(model.blade.z_m)
    poses = [RotorPose(0, turn, 0, pitch) for turn in range(0, 120, 7) for pitch in (0, 45, 90)]
    x, y, z = np.vstack(
        [ParkedRotor(model, 0.0, pose).surface(stations, 8).reshape(-1, 3) for pose in poses]
    ).T
    assert np.sqrt(x * x + y * y + z * z).max() > radius + 0.9
    for known in (model, None):
        assert swept_gap(np.hypot(x, y), -z, *swept_size(radius, known)).max() < 0.01


def test_the_hub_points_at_the_yaw_and_the_azimuth_grows_clockwise_from_upwind():
    rotor = ParkedRotor(MODEL, 90.0, RotorPose(0, 90), axis=(100.0, 200.0))
    assert rotor.hub == pytest.approx((100, 200 + MODEL.overhang_m, 90))
    # Seen from the north, the right hand is to the west.
    assert rotor.surface(np.array([MODEL.blade.length_m]), 2)[0, 0, 0, 0] == pytest.approx(
        37, abs=1
    )


def test_the_gap_allows_for_every_pose_within_the_error_and_little_more():
    rng, pose = np.random.default_rng(0), RotorPose(200, 37, 2)
    rotor, stations = ParkedRotor(MODEL, 90.0, pose), np.linspace(0, MODEL.blade.length_m, 200)
    points = rotor.surface(stations[40::8], 1).reshape(-1, 3) + rng.normal(0, 7, (60, 3))
    true = np.inf
    for a, b in [*rng.uniform(-2, 2, (8, 2)), (2, 2), (2, -2), (-2, 2), (-2, -2)]:
        skin = ParkedRotor(MODEL, 90.0, RotorPose(200 + a, 37 + b)).surface(stations, 16)
        true = np.minimum(true, KDTree(skin.reshape(-1, 3)).query(points)[0])
    spare = (true - rotor.rotor_gap(points))[true > 4]
    assert spare.min() >= 0 and spare.max() < 2


def test_the_distance_counts_the_tower_the_nacelle_and_the_hub():
    points = [(20, 0, 45), (0, 0, 100), (-25, 0, 90)]
    tower, nacelle, hub = replace(UPRIGHT, pose=RotorPose(270, 60)).distance(points)
    assert (tower, nacelle, hub) == pytest.approx((17.7, 6.85, 16.9), abs=0.15)


@pytest.mark.parametrize("name", REFERENCES)
def test_a_datasheet_envelope_holds_the_real_blade(shared, name):
    model, blade = (model := reference(shared, name)), model.blade
    rough = typical_blade(blade.length_m, max(blade.chord_m), min(blade.prebend_m))
    real = ParkedRotor(model, 200.0, RotorPose(10, 20))
    envelope = replace(real, model=replace(model, blade=rough, kind=ENVELOPE))
    assert envelope.rotor_gap(real.surface(np.array(blade.z_m), 16), 0).max() <= 0


def test_a_photo_sees_only_the_near_side_in_its_frame():
    seen = sight(UPRIGHT, CAMERA, [(-17, 0, 125)], 90, 0)
    shown = np.isfinite(seen.resolution_mm)
    assert set(seen.skin.blade[shown]) == {1}
    assert SIDES.index("trailing") not in seen.skin.side[shown]
    assert 29 < seen.skin.radius_m[shown].min() < seen.skin.radius_m[shown].max() < 38
    assert seen.resolution_mm.min() == pytest.approx(1.6, abs=0.1)
    assert seen.coverage(2) > seen.coverage(1.5) == 0 and seen.resolution_of(0.95) is None
    leading = [gap[2:4] for gap in seen.unseen(2) if gap[:2] == (1, "leading")]
    assert len(leading) == 2 and leading[0][1] < 32 < 35 < leading[1][0]


def test_the_tower_and_the_nacelle_hide_what_is_behind_them():
    down = replace(UPRIGHT, pose=RotorPose(270, 180))
    assert sight(down, CAMERA, [(5, 0, 60)], 270, 0).coverage(5) == 0
    assert sight(down, CAMERA, [(5, 8, 60)], 245, 0).coverage(5) > 0
    assert sight(UPRIGHT, CAMERA, [(9, 0, 86)], 270, 45).coverage(50) == 0


def test_a_model_applies_within_two_percent_and_beats_the_generic_shape():
    real = replace(MODEL, name="real", kind="exact")
    farm = farm_at([(0, 0, 90, 128.5), (900, 0, 90, 128.6)]).with_models([real])
    assert [farm.model(0), farm.model(1)] == [real, None]
    filled = farm.with_models([], generic=True)
    assert filled.model(0) == real and filled.model(1).generic
