import json
import math
from dataclasses import asdict, replace
from pathlib import Path

import numpy as np
import pytest
import yaml

from uav_inspection_planner import InputError, RotorPose, read_rotors, read_turbine_model
from uav_inspection_planner.model.parked_rotor import ParkedRotor
from uav_inspection_planner.model.turbine_model import generic_model

from ..blades import scan_site, write_model

MODEL = generic_model(126.0)


def windio(version):
    blade, turn = MODEL.blade, math.radians(1) if version == 1 else 1
    grid = [z / blade.length_m for z in blade.z_m]

    def curve(values, scale=1, at=grid):
        return {"grid": at, "values": (np.array(values) * scale).tolist()}

    axis = {"x": curve(blade.prebend_m), "y": curve(blade.sweep_m), "z": curve(blade.z_m)}
    shape = {"chord": curve(blade.chord_m), "twist": curve(blade.twist_deg, turn)}
    drive = {"uptilt": MODEL.shaft_tilt_deg * turn, "overhang": MODEL.overhang_m}
    up = {"reference_axis": {"z": curve(MODEL.tower_height_m, at=[0, 1])}}
    wide = {"outer_diameter": curve(MODEL.tower_diameter_m, at=[0, 1])}
    parts = {"hub": {"diameter": 2 * MODEL.hub_radius_m, "cone_angle": MODEL.precone_deg * turn}}
    if version == 1:
        shape["pitch_axis"] = curve(np.divide(blade.le_offset_m, blade.chord_m))
        shape["airfoil_position"] = {"grid": grid, "labels": list(map(str, grid))}
        parts["blade"] = {"outer_shape_bem": {**shape, "reference_axis": axis}}
        parts |= {"nacelle": {"drivetrain": drive}, "tower": {"outer_shape_bem": up | wide}}
    else:
        shape |= {
            "section_offset_y": curve(blade.le_offset_m),
            "rthick": curve(blade.rel_thickness),
        }
        parts["blade"] = {"outer_shape": shape, "reference_axis": axis}
        parts |= {"drivetrain": {"outer_shape": drive}, "tower": {**up, "outer_shape": wide}}
    foils = zip(grid, blade.rel_thickness, strict=True)
    airfoils = [{"name": str(at), "relative_thickness": share} for at, share in foils]
    return {"assembly": {"rotor_diameter": 126}, "components": parts, "airfoils": airfoils}


def test_a_model_comes_back_whole(tmp_path):
    read = read_turbine_model(write_model(tmp_path / "mine.json"))
    assert read == replace(MODEL, name="mine", kind="exact")


@pytest.mark.parametrize("version", [1, 2])
def test_a_windio_turbine_gives_the_same_blades(tmp_path, version):
    (path := tmp_path / "turbine.yaml").write_text(yaml.safe_dump(windio(version)))
    ours, read = (ParkedRotor(m, 90, RotorPose(0, 10)) for m in (MODEL, read_turbine_model(path)))
    np.testing.assert_allclose(read.skin().points, ours.skin().points, atol=0.05)


@pytest.mark.parametrize(
    "blade", [{"chord_m": 4.6, "prebend_m": -3}, {"max_chord_m": 4.6, "prebend_m": [3]}]
)
def test_a_datasheet_gives_an_envelope_bent_upwind(tmp_path, blade):
    model = read_turbine_model(write_model(tmp_path / "sheet.json", blade=blade))
    assert (model.kind, max(model.blade.chord_m), model.blade.prebend_m[-1]) == (
        "envelope",
        4.6,
        -3,
    )


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"rotor_diameter_m": 140}, "does not fit rotor_diameter_m"),
        ({"overhang_m": -5}, "overhang_m must be from 0"),
        ({"precone_deg": "3°"}, "precone_deg: '3°' is not a number"),
        ({"nacelle_size_m": [16, 6]}, "a length, a width and a height"),
        ({"tower": {"height_m": [0, 80]}}, "tower lacks the field 'diameter_m'"),
        ({"blade": {"chord_m": 4}}, "blade lacks the field 'prebend_m'"),
        ({"blade": {**asdict(MODEL.blade), "twist_deg": [1, 2]}}, "twist_deg has 2 values"),
        ({"components": {}}, "lacks components.blade"),
        ({"components": {}, "assembly": {"number_of_blades": 2}}, "3 blades"),
        ({"components": {}, "assembly": {"rotor_orientation": "Downwind"}}, "only upwind"),
    ],
)
def test_a_bad_model_names_the_file_and_the_cause(tmp_path, changes, message):
    with pytest.raises(InputError, match=f"bad.json.*{message}"):
        read_turbine_model(write_model(tmp_path / "bad.json", **changes))


def test_the_model_in_the_manual_is_read(tmp_path):
    page = (Path(__file__).parents[2] / "docs" / "blades.md").read_text()
    (path := tmp_path / "model.yaml").write_text(page.split("```yaml")[1].split("```")[0])
    assert read_turbine_model(path).kind == "envelope"


def test_a_power_curve_is_no_model(tmp_path):
    (path := tmp_path / "plant.json").write_text(json.dumps({"rotor_diameter": 198}))
    with pytest.raises(InputError, match="describes no blade"):
        read_turbine_model(path)


def rotors(tmp_path, text):
    (path := tmp_path / "rotors.csv").write_text(text)
    return read_rotors(path, scan_site())


def test_poses_are_read_by_column_name_with_a_default_error(tmp_path):
    read = rotors(tmp_path, "Azimuth (deg);ID;yaw_deg;error_deg\n10,5;T0;250;\n0;T1;-20;2,5\n")
    assert read == {"T0": RotorPose(250, 10.5, 1), "T1": RotorPose(-20, 0, 2.5)}
    assert rotors(tmp_path, "id,yaw_deg,azimuth_deg\n") == {}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("id,yaw_deg\nT0,1", "lacks the column azimuth_deg"),
        ("id,yaw_deg,azimuth_deg\nT9,1,2", "line 2: the site has no turbine 'T9'"),
        ("id,yaw_deg,azimuth_deg\nT0,1,2\nT0,3,4", "line 3: turbine T0 is given twice"),
        ("id,yaw_deg,azimuth_deg\nT0,,2", "yaw_deg '' is not a number"),
        ("id,yaw_deg,azimuth_deg\nT0,9999,2", "yaw_deg must be an angle"),
        ("id,yaw_deg,azimuth_deg,error_deg\nT0,1,2,-1", "error_deg must be from 0"),
        ("id,yaw_deg,azimuth_deg,eror_deg\nT0,1,2,3", "did you mean error_deg"),
    ],
)
def test_bad_poses_name_the_line_and_the_cause(tmp_path, text, message):
    with pytest.raises(InputError, match=f"rotors.csv.*{message}"):
        rotors(tmp_path, text + "\n")
