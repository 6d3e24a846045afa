"""What a layout states in words is applied, or the file is refused."""

import pyproj
import pytest

from uav_inspection_planner.model.errors import InputError

from .test_tables import examine, places

ED50 = (54.02926, 3.498619)
POINT_ON_ED50 = '{"type": "Point", "coordinates": [3, 54], "properties": {"datum": "ED50"}}'


def first(folder, text, **choices):
    return places(examine(folder, text, **choices)[0])[0][1:]


def in_wgs84(code, x, y):
    return pyproj.Transformer.from_crs(code, 4326, always_xy=True).transform(x, y)[::-1]


@pytest.mark.parametrize(
    "text",
    [
        "lat_ED50,lon_ED50\n54.03,3.5",
        "ED50 Latitude,ED50 Longitude\n54.03,3.5",
        "LatED50,LonED50\n54.03,3.5",
        "Latitude [ED-50],Longitude [ED-50]\n54.03,3.5",
        "lat (EPSG:4230),lon (EPSG:4230)\n54.03,3.5",
        "lat,lon\nED50,ED50\n54.03,3.5",
        "Positions on European Datum 1950\nlat,lon\n54.03,3.5",
        "# Geodetic datum = ED 50\nlat,lon\n54.03,3.5",
        "Datum,ED50\nlat,lon\n54.03,3.5",
        "Datum: ED50\nA1 54°01.8'N 3°30.0'E\nA2 54°02.8'N 3°30.0'E",
        "lat,lon\n54.03,3.5\nNote: all positions are in ED50",
        "lat,lon,datum\n54.03,3.5,ED50\n54.04,3.5,WGS84",
        "lat,lon,Coordinate system\n54.03,3.5,ED50",
        "lat,lon,EPSG\n54.03,3.5,4230",
        "lat,lon,Reference\n54.03,3.5,ED50",
        "Survey in WGS84\nLat (ED50),Lon (ED50)\n54.03,3.5",
        'id,Position (ED50)\nA,"54.03 N, 3.5 E"',
        '{"datum": "ED50", "turbines": [{"lat": 54.03, "lon": 3.5}]}',
    ],
)
def test_a_datum_is_applied_wherever_it_is_stated(tmp_path, text):
    assert first(tmp_path, text) == pytest.approx(ED50, abs=2e-6)


@pytest.mark.parametrize(
    ("name", "code", "lat", "lon"),
    [("OSGB36", 4277, 54, -3.5), ("NAD27", 4267, 41, -70.5), ("Tokyo", 4301, 35, 140)]
    + [("Potsdam", 4314, 53.5, 8), ("Pulkovo 1942", 4284, 57, 21)],
)
def test_any_datum_that_proj_knows_is_applied(tmp_path, name, code, lat, lon):
    found = first(tmp_path, f"Lat ({name}),Lon ({name})\n{lat},{lon}")
    assert found == pytest.approx(in_wgs84(code, lon, lat), abs=2e-5)
    assert found != pytest.approx((lat, lon), abs=1e-4)


@pytest.mark.parametrize(
    "text",
    [
        "Datum: 13.03.2024\nlat,lon\n54.03,3.5",
        "Datum der Erstellung: heute\nlat,lon,source datum\n54.03,3.5,ED50",
        "Datum: 13. März 2024\nlat,lon\n54.03,3.5",
        "Breite;Länge;Datum\n54,03;3,5;2024-03-13",
        "Tokyo Bay, Zone 4\nVertical datum: LAT\nlat,lon\n54.03,3.5",
        "Datum: WGS-84 / ETRS89\nlat,lon,zone\n54.03,3.5,2",
        "Lat (WGS84),Lon (WGS84),X (ED50),Y (ED50)\n54.03,3.5,1000,2000",
        "Latitude (decimal degrees),Longitude (east positive; west negative)\n54.03,3.5",
        "lat_rad,lon_rad\n0.9430013948525,0.0610865238198",
        "lat,lon\n540148N,0033000E",
        "A1 540148N 0033000E\nA2 540248N 0033000E",
        "id,position\nA1,540148N0033000E",
        "id,lat,lon\nA1,N540148,E0033000",
        "Lat (DDMMSS),Lon (DDDMMSS)\n540148,33000",
        "Lat (DDMM.mmm),Lon (DDDMM.mmm)\n5401.800,00330.000",
    ],
)
def test_wgs84_positions_are_not_moved(tmp_path, text):
    assert first(tmp_path, text) == (54.03, 3.5)


@pytest.mark.parametrize(
    ("text", "crs", "code"),
    [
        ("x,y,zone\n{},32", "EPSG:32631", 32632),
        ("x,y,UTM zone\n{},32U", None, 32632),
        ("x,y,Zone (UTM)\n{},32.0", "EPSG:32631", 32632),
        ("x,y,utm_zone_number\n{},Zone 32", "EPSG:32631", 32632),
        ("x,y,zone\n{},55H", None, 32755),
        ("x,y,zone,datum\n{},32N,ED50", None, 23032),
        ("x,y,EPSG\n{},23032", None, 23032),
        ("ED50 / UTM zone 32N\nx,y\n{}", "EPSG:32632", 23032),
        ("Easting (UTM32N ED50),Northing (UTM32N ED50)\n{}", None, 23032),
        ("UTM55 E,UTM55 N\n{}", "EPSG:32755", 32755),
        ("X (ETRS89),Y (ETRS89)\n{}", "EPSG:32632", 32632),
        ("lat,lon,x,y,EPSG\n54,7,{},23032", None, 23032),
        ("x,y,zone\n{},55", "EPSG:28355", 28355),
    ],
)
def test_a_zone_is_applied(tmp_path, text, crs, code):
    found = first(tmp_path, text.format("404500,5990000"), crs=crs)
    assert found == pytest.approx(in_wgs84(code, 404500, 5990000), abs=2e-6)


@pytest.mark.parametrize(
    ("text", "crs", "cause"),
    [
        ("Lat (Bessel),Lon (Bessel)\n54,3", None, "'bessel' in the column"),
        ("Lat (NAD),Lon (NAD)\n41,-70", None, "'nad' in the column"),
        (POINT_ON_ED50, None, "a property names ED50"),
        ("lat_XY77,lon_XY77\n54,3", None, "not understood"),
        ("Datum: Site grid B\nlat,lon\n54,3", None, "'site grid b' is not known"),
        ("Datum: Foo 1950\nlat,lon\n54,3", None, "'foo 1950' is not known"),
        ("lat,lon,datum\n54,3,WGS84\n55,3,local", None, "line 3: .*'local' is not known"),
        ("Lat (ED50),Lon (WGS84)\n54,3", None, "names ED50, WGS 84"),
        ("Lat (DD.MMSS),Lon (DD.MMSS)\n54.0148,3.3", None, "not written as its column says"),
        ("Lat (DMS),Lon (DMS)\n54.0148,3.3", None, "not written as its column says"),
        ("lat,lon\n540148N,12650W", None, "too few digits"),
        ("X (ED50),Y (ED50)\n404500,5990000", "EPSG:32632", "on ED50"),
        ("x,y,zone\n404500,5990000,32", None, "--crs"),
        ("x,y,zone\n404500,3990000,54S", None, "--crs"),
        ("x,y,UTM zone\n404500,5990000,U32", "EPSG:32631", "is not a UTM zone"),
        ("x,y,zone\n404500,5990000,2", "EPSG:32632", "zone 2 does not fit"),
        ("x,y,zone\n404500,5990000,32H", "EPSG:32632", "zone 32H does not fit"),
        ("x,y\n404500,5990000", "+proj=utm +zone=32 +ellps=intl", "no shift"),
        ("lat,lon,Hub height (above deck)\n54,3,80", None, "'deck' in the column"),
        ("lat,lon,Hub height above seabed\n54,3,140", None, "'seabed' in the column"),
        ("lat,lon,Rotor diameter (yd)\n54,3,140", None, "'yd' in the column"),
        ("lat,lon,Deck bearing (rad)\n54,3,1.5", None, "'rad' in the column"),
        ("lat,lon,deck_bearing_deg\n54,3,400", None, "line 2: the deck's bearing"),
    ],
)
def test_a_statement_that_cannot_be_applied_is_refused(tmp_path, text, crs, cause):
    with pytest.raises(InputError, match=cause):
        examine(tmp_path, text, crs=crs)


def test_a_flag_settles_what_is_not_understood_and_the_rest_is_reported(tmp_path):
    farm, findings = examine(tmp_path, "Lat (old),Lon (old)\n54.03,3.5", crs="EPSG:4230")
    assert places(farm)[0][1:] == pytest.approx(ED50, abs=2e-6)
    assert "'old' in the column" in findings.warnings[0]


@pytest.mark.parametrize(
    "header",
    [
        "Hub height of the wind turbine (m),Rotor diameter of the wind turbine (m)",
        "Hub height above mean sea level,Nominal rotor diameter",
        "Height of the hub [m MSL],Diameter of the rotor [m]",
        "Nabenhöhe über Grund,Durchmesser des Rotors",
        "Ashoogte van de turbine,Rotordiameter van de turbine",
        "Hauteur du moyeu de l'éolienne,Diamètre du rotor de l'éolienne",
        "Hub height (m LAT),Rotor dia. as built",
        "OWF_HUB_HEIGHT_M,OWF_ROTOR_DIAMETER_M",
        "Hub centre height,Rotor swept diameter",
    ],
)
def test_a_flag_does_not_override_a_column_with_a_longer_name(tmp_path, header):
    text = f"lat,lon,Wind speed at hub height,Total height as built,{header}\n54,3,9,175,119,112"
    [turbine] = examine(tmp_path, text, hub_height_m=100, rotor_diameter_m=80)[0].turbines
    assert (turbine.hub_height_m, turbine.rotor_diameter_m) == (119, 112)


@pytest.mark.parametrize(
    ("name", "cells", "ids"),
    [
        ("remarks", ("A1", "B2"), ("T1", "T2")),
        ("info", ("New gearbox in 2021", "By the mast"), ("T1", "T2")),
        ("built", ("2021-03-01", "2021-03-02"), ("T1", "T2")),
        ("pad", ("WTG 1", "WTG 2"), ("WTG 1", "WTG 2")),
        ("pad", ("a", "b"), ("a", "b")),
    ],
)
def test_only_labels_serve_as_ids(tmp_path, name, cells, ids):
    assert examine(tmp_path, "lat,lon,{}\n54,3,{}\n55,3,{}".format(name, *cells))[0].ids == ids
