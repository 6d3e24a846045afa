import json

import pytest

from uav_inspection_planner.formats import areas
from uav_inspection_planner.formats.areas import read_areas
from uav_inspection_planner.model.errors import InputError
from uav_inspection_planner.model.geo import Frame

from .samples import write


def ring(x, y, size):
    return [[x, y], [x + size, y], [x + size, y + size], [x, y + size], [x, y]]


def polygon(*rings):
    return {"type": "Polygon", "coordinates": list(rings)}


def collection(**geometries):
    features = [
        {"type": "Feature", "properties": {"Name": name}, "geometry": geometry}
        for name, geometry in geometries.items()
    ]
    return {"type": "FeatureCollection", "features": features}


def read(folder, document):
    return read_areas(write(folder, json.dumps(document), "areas.geojson"))


def test_a_bare_polygon_keeps_its_hole_and_puts_latitude_first(tmp_path):
    [area] = read(tmp_path, polygon(ring(-4, 54, 1), ring(-3.75, 54.25, 0.5)))
    assert area.outline == ((54, -4), (54, -3), (55, -3), (55, -4))
    assert area.holes[0][0] == (54.25, -3.75)


def test_every_part_of_a_collection_is_an_area_with_its_name(tmp_path):
    multi = {"type": "MultiPolygon", "coordinates": [[ring(0, 0, 1)], [ring(2, 2, 1)]]}
    nested = {"type": "GeometryCollection", "geometries": [polygon(ring(5, 5, 1))]}
    areas = read(tmp_path, collection(vessels=multi, mast=nested))
    assert [area.name for area in areas] == ["vessels (1)", "vessels (2)", "mast"]


def test_too_many_corners_are_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(areas, "MAX_CORNERS", 7)
    with pytest.raises(InputError, match="limit of 7 corners"):
        read(tmp_path, collection(a=polygon(ring(0, 0, 1)), b=polygon(ring(2, 2, 1))))


def test_a_stated_projection_is_undone(tmp_path):
    crs = {"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::32632"}}
    [area] = read(tmp_path, polygon(ring(500_000, 0, 100)) | {"crs": crs})
    assert area.outline[0] == pytest.approx((0, 9))


@pytest.mark.parametrize(
    ("geometry", "cause"),
    [
        ({"type": "Point", "coordinates": [0, 0]}, "mast is a Point"),
        ({"type": "LineString", "coordinates": ring(0, 0, 1)}, "mast is a LineString"),
        (None, "mast has no geometry"),
        (polygon(), "mast: its coordinates"),
        (polygon([]), "mast has fewer than three"),
        (polygon([[0, 0], [1, None], [1, 1]]), "mast: corner"),
        (polygon([[0, 0], [1, 1], [1, 0], [0, 1]]), "mast is not a valid polygon"),
        (polygon(ring(500_000, 6_000_000, 100)), "not in degrees"),
    ],
)
def test_anything_but_a_sound_polygon_is_refused_by_name(tmp_path, geometry, cause):
    with pytest.raises(InputError, match=cause):
        read(tmp_path, collection(good=polygon(ring(0, 0, 1)), mast=geometry))


@pytest.mark.parametrize(("document", "cause"), [(collection(), "no polygon"), ([], "not GeoJSON")])
def test_a_file_with_no_area_is_refused(tmp_path, document, cause):
    with pytest.raises(InputError, match=cause):
        read(tmp_path, document)


@pytest.mark.parametrize(
    "text",
    [
        "name,lat,lon,radius\nwreck,54.03,-3.5,926\n",
        "Notice 12\nName;Latitude;Longitude;Radius (NM)\nwreck;54°01'48\"N;3°30'00\"W;0,5\n",
        "name,lat,lon,radius_m\n,-,-,m\nwreck,54.03,-3.5,926\n",
        "name,easting,northing,crs,radius_km\nwreck,467248.3,5986975.0,EPSG:32630,0.926\n",
    ],
)
def test_a_table_has_a_circle_in_each_row(tmp_path, text):
    (wreck,) = read_areas(write(tmp_path, text, "areas.csv"))
    shape = wreck.shape(Frame(54.03, -3.5))
    assert (wreck.name, shape.bounds) == ("wreck", pytest.approx([-926, -926, 926, 926], abs=1))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("name,lat,lon\nwreck,54,-3.5\n", "wreck is a Point"),
        ('name,lat,lon,radius\nwreck,54,-3.5,"1,200"\n', "1,200, may have a decimal or a"),
        ("name;lat;lon;radius\nwreck;54,1;-3,5;1.200 m\n", "thousands mark"),
        ("name,lat,lon,radius\nwreck,54,-3.5,50\nmast,54.1,-3.5,\n", "mast is a Point"),
        ("name,lat,lon,radius\nwreck,54,-3.5,50\nmast,,,50\n", "line 3"),
        ("name,lat,lon,radius\nwreck,54,-3.5,50\nmast\nbuoy,54.1,-3.5,9\n", "line 3"),
        ("name,easting,northing,radius\nwreck,467248,5986975,50\n", "say it in this file"),
    ],
)
def test_a_row_that_is_no_circle_is_refused(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        read_areas(write(tmp_path, text, "areas.csv"))
