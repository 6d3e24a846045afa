"""Layouts and areas from the files of GIS programs."""

import json
import zipfile

import numpy as np
import pyogrio.raw
import pytest
import shapely

from uav_inspection_planner.formats.areas import read_areas
from uav_inspection_planner.formats.findings import InputWarning
from uav_inspection_planner.formats.layouts import read_layout
from uav_inspection_planner.model.errors import InputError
from uav_inspection_planner.model.geo import Frame

from .samples import write

pytestmark = pytest.mark.filterwarnings("ignore:Normalized/laundered")

POINTS = shapely.points([(423974, 6151447), (424033, 6150889)])
FIELDS = {
    "name": ["Mølle 1", "Mølle 2"],
    "hub_height_m": [70, np.nan],
    "rotor_diameter": [80, 80],
    "deck_height_m": [19.5, 21],
    "deck_bearing_deg": [0, 135],
}
RING = "<LinearRing><coordinates>{0},{0} {1},{0} {1},{1} {0},{1}</coordinates></LinearRing>"
POLYGON = (
    f"<Polygon><innerBoundaryIs>{RING.format(1, 2)}</innerBoundaryIs>"
    f"<outerBoundaryIs>{RING.format(0, 3)}</outerBoundaryIs></Polygon>"
)


def save(path, shapes, fields, crs="EPSG:32632", **options):
    values = [np.array(v, dtype=object if isinstance(v[0], str) else None) for v in fields.values()]
    wkb, kind = shapely.to_wkb(shapes), shapes[0].geom_type
    pyogrio.raw.write(str(path), wkb, values, list(fields), geometry_type=kind, crs=crs, **options)
    return path


def zipped(folder, pattern):
    with zipfile.ZipFile(folder / "export.zip", "w") as archive:
        for path in folder.glob(pattern):
            archive.write(path, f"GIS files/{path.name.upper()}")
    return folder / "export.zip"


@pytest.mark.parametrize("name", ["farm.shp", "farm.gpkg"])
@pytest.mark.parametrize("packed", [False, True])
def test_a_gis_file_gives_positions_sizes_and_decks(tmp_path, name, packed):
    path = save(tmp_path / name, POINTS, FIELDS)
    one, two = read_layout(zipped(tmp_path, "farm.*") if packed else path).turbines
    assert (one.id, one.lat, one.lon) == pytest.approx(("Mølle 1", 55.503195, 7.796368), abs=1e-6)
    assert (one.hub_height_m, two.hub_height_m, two.rotor_diameter_m) == (70, None, 80)
    assert (two.deck_height_m, two.deck_bearing_deg) == (21, 135)


def test_a_shapefiles_datum_is_applied(tmp_path):
    path = save(tmp_path / "farm.shp", [shapely.Point(3.5, 54.03)], {"id": ["A"]}, "EPSG:4230")
    with pytest.warns(InputWarning, match="shifted from ED50"):
        assert read_layout(path).turbines[0].lon == pytest.approx(3.498619, abs=2e-6)


def test_a_shapefile_that_lacks_its_other_files_says_so(tmp_path):
    path = save(tmp_path / "farm.shp", POINTS, FIELDS)
    path.with_suffix(".prj").unlink()
    with pytest.raises(InputError, match="--crs"):
        read_layout(path)
    path.with_suffix(".dbf").unlink()
    with pytest.warns(InputWarning) as caught:
        assert len(read_layout(path, crs="EPSG:32632")) == 2
    assert any(".dbf" in str(warning.message) for warning in caught)
    path.with_suffix(".shx").unlink()
    with pytest.raises(InputError, match="not a readable shapefile.*shx"):
        read_layout(path)


@pytest.mark.parametrize("name", ["farm.shp", "farm.dbf", "farm.gpkg"])
def test_a_file_that_was_cut_short_is_refused(tmp_path, name):
    path = save(tmp_path / name.replace("dbf", "shp"), POINTS, FIELDS)
    (tmp_path / name).write_bytes((tmp_path / name).read_bytes()[: -9000 if "gp" in name else -20])
    with pytest.raises(InputError, match="farm"):
        read_layout(path)


def test_one_layer_of_points_is_read_and_every_layer_of_areas(tmp_path):
    for layer, point in zip(("east", "west"), POINTS, strict=True):
        path = save(tmp_path / "all.gpkg", [point], {"id": [layer], "radius": [50]}, layer=layer)
    with pytest.raises(InputError, match="east, west hold points: choose one with --sheet"):
        read_layout(path)
    with pytest.warns(InputWarning, match="only the layer west"):
        assert read_layout(path, sheet="West").ids == ("west",)
    assert [area.name for area in read_areas(path)] == ["east", "west"]


def test_a_zipped_shapefile_gives_areas(tmp_path):
    save(tmp_path / "zone.shp", [shapely.box(500_000, 0, 500_100, 100)], {"Name": ["wreck"]})
    [area] = read_areas(zipped(tmp_path, "zone.*"))
    assert (area.name, *min(area.outline)) == pytest.approx(("wreck", 0, 9))


def test_gpx_gives_its_waypoints_and_leaves_out_its_tracks(tmp_path):
    text = (
        '<gpx version="1.1"><wpt lat="54" lon="-3"><name>A</name><extensions>'
        "<deck_height_m>20</deck_height_m></extensions></wpt>"
        '<trk><trkseg><trkpt lat="1" lon="2"/><trkpt lat="2" lon="2"/></trkseg></trk></gpx>'
    )
    with pytest.warns(InputWarning, match="left out"):
        [turbine] = read_layout(write(tmp_path, text, "a.gpx", "utf-16")).turbines
    assert (turbine.id, turbine.lat, turbine.lon, turbine.deck_height_m) == ("A", 54, -3, 20)


@pytest.mark.parametrize("point", ['lat="x" lon="3"', 'lat="95" lon="3"', ""])
def test_a_broken_waypoint_is_refused(tmp_path, point):
    text = f'<gpx version="1.1"><wpt lat="54" lon="-3"/><wpt {point}/></gpx>'
    with pytest.raises(InputError, match="2"):
        read_layout(write(tmp_path, text, "a.gpx"))


def test_every_kml_of_an_archive_gives_its_polygons_and_a_label_is_no_area(tmp_path):
    shapes = (
        f"<MultiGeometry><Point><coordinates>1,1</coordinates></Point>{POLYGON}</MultiGeometry>"
    )
    for name in "ab":
        write(tmp_path, f"<kml><Placemark>{shapes}</Placemark></kml>", f"{name}.kml")
    first, _ = read_areas(zipped(tmp_path, "*.kml"))
    assert (first.outline[2], first.holes[0][2]) == ((3, 3), (2, 2))


def test_areas_that_are_partly_in_a_linked_file_are_refused(tmp_path):
    with pytest.raises(InputError, match="links to other files"):
        read_areas(write(tmp_path, f"<kml><NetworkLink/><Placemark>{POLYGON}</Placemark></kml>"))


def circle(folder, **properties):
    geometry = {"type": "Point", "coordinates": [-3, 54]}
    feature = {"type": "Feature", "geometry": geometry, "properties": properties}
    return read_areas(write(folder, json.dumps(feature)))[0].shape(Frame(54, -3))


@pytest.mark.parametrize(
    "properties",
    [{"radius": 926}, {"radius_km": 0.926}, {"Radius (NM)": "0,5"}, {"radius": "0.5 NM"}]
    + [{"radius": 0.5, "radiusUnits": "nautical miles"}, {"radiusMeters": 926}]
    + [{"radius": 0.926, "units": "kilometers"}, {"safety_radius_m": 926, "marker-radius": 4}],
)
def test_a_point_with_a_radius_is_a_polygon_just_outside_the_circle(tmp_path, properties):
    edge, centre = circle(tmp_path, **properties).exterior, shapely.Point(0, 0)
    assert 925.99 < edge.distance(centre) < edge.hausdorff_distance(centre) < 926.3


@pytest.mark.parametrize(
    "properties",
    [{"radius": 0}, {"radius": -5}, {"radius": "wide"}, {"radius_cables": 3}]
    + [{"radius": 3, "unit": "px"}, {"rotor_radius": 60}],
)
def test_a_doubtful_radius_is_refused(tmp_path, properties):
    with pytest.raises(InputError, match="radius|length"):
        circle(tmp_path, **properties)
