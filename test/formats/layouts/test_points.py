import json
import zipfile

import pytest

from uav_inspection_planner.formats import decoding
from uav_inspection_planner.formats.findings import InputWarning
from uav_inspection_planner.formats.layouts import read_layout
from uav_inspection_planner.model.errors import InputError
from uav_inspection_planner.model.farm import Turbine

from ..samples import write, write_workbook

KML = """<?xml version="1.0" encoding="{encoding}"?>
<kml xmlns="http://www.opengis.net/kml/2.2"><Folder><name>Farm</name><Placemark>
<name>Mølle 1</name><ExtendedData><Data name="hub_height"><value>90</value></Data>
<SchemaData><SimpleData name="RotorDiameter">120</SimpleData></SchemaData></ExtendedData>
<Point><coordinates> {coordinates} </coordinates></Point></Placemark></Folder></kml>"""
MILL = (Turbine("Mølle 1", 54.5, -3.25, 90, 120),)
WINDIO = """layouts:
  - coordinates: {x: [500000, 501000], y: [0, 0], crs: "+proj=utm +zone=32 +datum=WGS84"}
    turbine_identifiers: [A, B]
    turbine_types: [1, 0]
turbine_types:
  0: {hub_height: 90, rotor_diameter: 120}
  1: !include large.yaml
resource: !include absent.nc
"""


def kml(encoding="UTF-8", coordinates="-3.25,54.5,0"):
    return KML.format(encoding=encoding, coordinates=coordinates).encode(encoding)


def geojson(folder, *features, **members):
    document = {"type": "FeatureCollection", "features": features, **members}
    return write(folder, json.dumps(document), "farm.geojson")


def point(x, y, **properties):
    geometry = {"type": "Point", "coordinates": [x, y]}
    return {"type": "Feature", "geometry": geometry, "properties": properties}


def kmz(folder, document):
    with zipfile.ZipFile(folder / "farm.kmz", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("doc.kml", document)
    return folder / "farm.kmz"


@pytest.mark.parametrize("encoding", ["UTF-8", "UTF-16", "ISO-8859-1", "macintosh"])
def test_kml_and_kmz_give_ids_and_sizes(tmp_path, encoding):
    assert read_layout(write(tmp_path, kml(encoding), "farm.kml")).turbines == MILL
    assert read_layout(kmz(tmp_path, kml(encoding))).turbines == MILL


@pytest.mark.parametrize(
    ("document", "cause"),
    [
        (kml(coordinates="-3,25,54,5"), "placemark 1: a point needs two"),
        (kml()[:-20], "not valid XML: .*line 5"),
        (b'<!DOCTYPE kml [<!ENTITY a "aaaa">]><kml>&a;</kml>', "entities"),
        (b"<kml><Placemark><LineString/></Placemark></kml>", "no points, only placemark 1"),
    ],
)
def test_bad_kml_is_refused(tmp_path, document, cause):
    with pytest.raises(InputError, match=cause):
        read_layout(write(tmp_path, document, "farm.kml"))


def test_an_archive_that_unpacks_past_the_limit_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(decoding, "MAX_UNPACKED_BYTES", 1_000_000)
    with pytest.raises(InputError, match="unpacks to 2 MB"):
        read_layout(kmz(tmp_path, b" " * 2_000_000))


def test_a_workbook_that_was_cut_short_is_refused(tmp_path):
    whole = write_workbook(tmp_path, Farm=[["lat", "lon"], [54, -3]]).read_bytes()
    with pytest.raises(InputError, match="cannot unpack"):
        read_layout(write(tmp_path, whole[:2000], "farm.xlsx"))


def test_geojson_leaves_out_a_cable_and_says_so(tmp_path):
    cable = {"type": "Feature", "geometry": {"type": "LineString", "coordinates": []}}
    sizes = {"height:hub": "90", "rotor:diameter": 120}
    path = geojson(tmp_path, point(-3.25, 54.5, name="Mølle 1", **sizes), cable)
    with pytest.warns(InputWarning, match=r"feature 2 \(LineString\)"):
        assert read_layout(path).turbines == MILL


def test_a_feature_with_no_position_is_refused(tmp_path):
    with pytest.raises(InputError, match="feature 2 has no position"):
        read_layout(geojson(tmp_path, point(1, 2), {"type": "Feature", "geometry": None}))


def test_a_repeated_name_gives_way_to_a_unique_id_but_a_repeated_id_is_refused(tmp_path):
    named = [point(1, 2 + n / 100, name="Farm") | {"id": n} for n in range(2)]
    with pytest.warns(InputWarning, match="not unique"):
        assert read_layout(geojson(tmp_path, *named)).ids == ("0", "1")
    with pytest.raises(InputError, match="duplicate turbine id A"):
        read_layout(geojson(tmp_path, point(1, 2, id="A", name="x"), point(1, 3, id="A", name="y")))


def test_the_files_own_coordinate_system_stands(tmp_path):
    path = geojson(tmp_path, point(500_000, 0), crs={"properties": {"name": "EPSG:32632"}})
    with pytest.warns(InputWarning, match="--crs EPSG:32631 was not used"):
        assert read_layout(path, crs="EPSG:32631").turbines[0].lon == pytest.approx(9)


def test_windio_gives_each_turbine_the_size_of_its_type(tmp_path):
    write(tmp_path, "hub_height: 119\nrotor_diameter: 198\n", "large.yaml")
    farm = read_layout(write(tmp_path, WINDIO, "farm.yaml"))
    assert [(t.id, t.hub_height_m) for t in farm.turbines] == [("A", 119), ("B", 90)]
    assert farm.turbines[0].lon == pytest.approx(9)


def test_windio_gives_decks_by_type_or_for_each_turbine(tmp_path):
    write(tmp_path, "deck_height_m: 22\n", "large.yaml")
    text = WINDIO.replace("    turbine_types", "    deck_bearing_deg: [10, 20]\n    turbine_types")
    farm = read_layout(write(tmp_path, text, "farm.yaml"))
    assert [(t.deck_height_m, t.deck_bearing_deg) for t in farm.turbines] == [(22, 10), (None, 20)]


def test_a_missing_turbine_file_leaves_sizes_unknown(tmp_path):
    with pytest.warns(InputWarning, match="large.yaml is missing"):
        assert read_layout(write(tmp_path, WINDIO, "farm.yaml")).turbines[0].hub_height_m is None


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (WINDIO.replace("y: [0, 0]", "y: [0]"), "'y' is not a list of 2"),
        ("name: a turbine", "not a windIO wind farm"),
        ("wind_farm: !include loop.yaml", "circle"),
    ],
)
def test_bad_windio_is_refused(tmp_path, text, cause):
    write(tmp_path, "!include loop.yaml", "loop.yaml")
    with pytest.raises(InputError, match=cause):
        read_layout(write(tmp_path, text, "farm.yaml"))
