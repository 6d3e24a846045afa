import pytest
from hypothesis import given
from hypothesis import strategies as st

from uav_inspection_planner.formats.findings import InputWarning
from uav_inspection_planner.formats.layouts import LayoutChoices, examine_layout, read_layout
from uav_inspection_planner.formats.layouts.angles import parse_angle
from uav_inspection_planner.model.errors import InputError

from ..samples import write, write_workbook

TWO = [("A1", 54.5, -3.25), ("A2", 54.51, -3.26)]


def examine(folder, text, **choices):
    return examine_layout(write(folder, text), LayoutChoices(**choices))


def places(farm):
    return [(t.id, round(t.lat, 6), round(t.lon, 6)) for t in farm.turbines]


@pytest.mark.parametrize(
    "text",
    [
        "Longitude\tTurbine ID\tLatitude\n-3.25\tA1\t54.5\n-3.26\tA2\t54.51",
        "Anlage;Breitengrad;Längengrad\nA1;54,5;-3,25\nA2;54,51;-3,26\n",
        "WEA-Nr.;Geogr. Breite;Geogr. Laenge\nA1;54,5;-3,25\nA2;54,51;-3,26\n",
        "Mølle;Breddegrad;Længdegrad\nA1;54,5;-3,25\nA2;54,51;-3,26\n",
        "Naam;Breedtegraad;Lengtegraad\nA1;54,5;-3,25\nA2;54,51;-3,26\n",
        "Éolienne;Latitude;Longitude\nA1;54°30'N;3°15'O\nA2;54°30,6'N;3°15,6'O\n",
        'id,lat,lon\nA1,"54,5","-3,25"\nA2,"54,51","-3,26"\n',
        "sep=;\nid;lat;lon\nA1;54.5;-3.25\nA2;54.51;-3.26\n",
        "Latitude, longitude and id\n\n,,\nid,lat,lon\n,deg,deg\nA1,54.5,-3.25\n\nA2,54.51,-3.26\n",
        "id,lat,lon\nA1,54.5,-3.25\nA2,54.51,-3.26\nTotal,2,\nSource: a chart, 2024\n,,\n",
        "id,lat,lon\nA1,54.5,-3.25\n# row two\nid,lat,lon\nA2,54.51,-3.26\n2 turbines in total\n",
        ",id,lat,lon,\n,A1,54.5,-3.25,\n,A2,54.51,-3.26,\n,Total,109.01,-6.51,\n",
        "| id | lat | lon |\n|---|---|---|\n| A1 | 54.5 | -3.25 |\n| A2 | 54.51 | -3.26 |\n",
        "# id lat lon\nA1 54.5 -3.25\nA2 54.51 -3.26\n",
        "Turbine name   Lat (deg)   Lon (deg)\nA1   54.5   -3.25\nA2   54.51   -3.26\n",
        "id lat lon\nA1 54° 30' 00\" N 3° 15' 00\" W\nA2 54° 30' 36\" N 3° 15' 36\" W\n",
        "A1 N 54 30.0 W 003 15.0\nA2 N 54 30.6 W 003 15.6\n",
        "A1 54 30 00 N 3 15 00 W\nA2 54 30 36 N 3 15 36 W\n",
        "Horns Rev 1\nA1 3°15'W 54°30'N\nA2 3°15.6'W 54°30.6'N\n",
        "A1,54.5,-3.25\nA2,54.51,-3.26\n",
        "A1 54,5 -3,25\nA2 54,51 -3,26\n",
        "id,Latitude (°N),Longitude (°W)\nA1,54.5,3.25\nA2,54.51,3.26\n",
        "id,lat,N/S,lon,E/W\nA1,54.5,N,3.25,W\nA2,54.51,N,3.26,W\n",
        "id,lat_deg,lat_min,lon_deg,lon_min\nA1,54,30,-3,15\nA2,54,30.6,-3,15.6\n",
        'id,Coordinates\nA1,"54.5, -3.25"\nA2,"54.51, -3.26"\n',
        "id,Position\nA1,54° 30' N 3° 15' W\nA2,54° 30.6' N 3° 15.6' W\n",
        "WKT,name\nPOINT (-3.25 54.5),A1\nPOINT (-3.26 54.51),A2\n",
        "Position,WGS84_Lat,WGS84_Long\nA1,54.5,-3.25\nA2,54.51,-3.26\n",
        "Anlagen-ID;Nördliche Breite;Westliche Länge\nA1;54,5;3,25\nA2;54,51;3,26\n2 rows\n",
        "id,Depth LAT,As-built latitude,As-built longitude\nA1,20,54.5,-3.25\nA2,21,54.51,-3.26\n",
        "X,Y,Name\n-3.25,54.5,A1\n-3.26,54.51,A2\n",
        "id,easting,northing,lat,lon\nA1,1000,2000,54.5,-3.25\nA2,1100,2100,54.51,-3.26\n",
        '[{"id": "A1", "lat": 54.5, "lon": -3.25}, {"id": "A2", "lat": 54.51, "lon": -3.26}]',
    ],
)
def test_an_ordinary_file_reads_as_a_clean_one(tmp_path, text):
    assert places(examine(tmp_path, text)[0]) == TWO


@pytest.mark.parametrize(
    "text",
    ["54°30′36″S", "S54 30 36", "54:30:36 s", "54-30.6S", "54º30'.6Z", "5430.600S", "543036S"]
    + ["54d30m36sS", "54°30'36''S", "54.51° S", "S 54,51", "54°30’36”S"],
)
def test_spellings_of_one_angle(text):
    angle = parse_angle(text)
    assert (angle.degrees, angle.side) == (pytest.approx(54.51), "S")


@given(st.integers(0, 179), st.integers(0, 59), st.integers(0, 599))
def test_a_minus_sign_covers_the_minutes_and_seconds(degrees, minutes, tenths):
    angle = parse_angle(f"-{degrees}°{minutes:02}'{tenths / 10}\"")
    assert angle.degrees == pytest.approx(-(degrees + minutes / 60 + tenths / 36_000))


@pytest.mark.parametrize(
    "text",
    [
        "Hochwert;Rechtswert\n6.151.447;423.974\n",
        'x,y\n"423,974","6,151,447"\n',
        "Easting (km),Northing (km)\n423.9740,6151.4470\n",
        "UTM32 E;UTM32 N\n423 974,0;6 151 447,0\n",
        "Øst;Nord\n423974;6151447\n",
        "X-coördinaat;Y-coördinaat\n423974;6151447\n",
        "10001 423974 6151447\n10002 424033 6150889\n",
    ],
)
def test_projected_positions(tmp_path, text):
    farm, _ = examine(tmp_path, text, crs="EPSG:32632")
    assert places(farm)[0][1:] == (55.503195, 7.796368)


def test_a_title_may_name_the_coordinate_system(tmp_path):
    farm, _ = examine(tmp_path, "Grid: EPSG:32632\nx,y\n423974,6151447\n")
    assert places(farm) == [("T1", 55.503195, 7.796368)]


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("t_hh,t_rd", "91.44,121.92"),
        ("Hub height (ft),rotor_diameter_ft", "300,400"),
        ("height:hub,rotor:diameter", "91.44 m,400 ft"),
        ("Nabenhöhe [m],Rotorradius", "91.44,60.96"),
        ("Navhøjde,Rotordiameter", "91.44,121.92"),
        ("Ashoogte,Diameter,Rotor diameter", "91.44,6,121.92"),
        ("Hauteur du moyeu,Diamètre du rotor,Tip height", "91.44,121.92,152.4"),
        ("HubHeight,RotorDiameter\n,,ft,ft", "300,400"),
    ],
)
def test_sizes_are_in_metres_and_are_diameters(tmp_path, header, cells):
    [turbine] = examine(tmp_path, f"lat,lon,{header}\n54.5,-3.25,{cells}\n")[0].turbines
    assert (turbine.hub_height_m, turbine.rotor_diameter_m) == pytest.approx((91.44, 121.92))


def test_given_sizes_fill_only_the_gaps(tmp_path):
    text = "lat,lon,hub,height\n54.5,-3.25,90,150\n54.6,-3.25,-9999,150\n"
    farm = read_layout(write(tmp_path, text), hub_height_m=80)
    assert [(t.hub_height_m, t.rotor_diameter_m) for t in farm.turbines] == [(90, None), (80, None)]


def test_missing_ids_are_numbered_without_a_clash(tmp_path):
    with pytest.warns(InputWarning, match="numbered 1 .* line 3"):
        farm = read_layout(write(tmp_path, "id,lat,lon\nT2,54.5,-3.25\n,54.6,-3.25\n"))
    assert farm.ids == ("T2", "T2_")


def test_flags_choose_columns_by_name_or_number(tmp_path):
    text = "p,q,r\n-3.25,54.5,A1\n-3.26,54.51,A2\n"
    assert places(examine(tmp_path, text, lat_column="Q", lon_column="1", id_column="r")[0]) == TWO


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("54.5 -3.25\n", "the first is taken"),
        ("lat,lon\n54.5,-3.25\n54.6,-3.25\n-54.5,-3.25\n", "from the farm's centre"),
        ("lat,lon,diameter\n54.5,-3.25,6\n", "very small"),
        (b"id,lat,lon\n\xc2\xd3 1,54.5,-3.25\n", "--encoding"),
        ("id,lat,lon\n#A1,54.4,-3.2\nA2,54.5,-3.25\n", "line 2, '#A1'"),
    ],
)
def test_an_assumption_or_omission_is_reported(tmp_path, text, warning):
    assert warning in " ".join(examine(tmp_path, text)[1].messages())


def test_a_code_page_can_be_named(tmp_path):
    path = write(tmp_path, "id,lat,lon\nВУ 1,54.5,-3.25\n", encoding="cp1251")
    assert read_layout(path, encoding="cp1251").ids == ("ВУ 1",)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "empty"),
        ("id,lat,lon\n", "no turbines"),
        ("id,lat,depth\nA1,54.5,20.5\n", "no longitude column; its columns are id, lat, depth"),
        ("id,lat,lon\nA1,54,-3\nA1,55,-3\n", "line 3: duplicate turbine id A1, first at line 2"),
        ("id,lat,lon\nA1,54,-3\nA2,54,-3\n", "line 3: duplicate position: turbines A1 and A2"),
        ("id,lat,lon\nA1,94,-3\n", "line 2: latitude 94 is out of range"),
        ("id,lat,lon\nA1,54,-183\n", "line 2: longitude -183 is out of range"),
        ("id,lat,lon\nA1,,\nA2,54,-3\n", "line 2: the turbine has no latitude"),
        ("id,lat,lon\nA1,54,-3\nA2\n", "line 3: the turbine has no latitude"),
        ("id,lat,lon\nA1,54,-3\nNorth Hoyle,,\nA3,55,-3\n", "line 3: the turbine has no latitude"),
        ("id,lat,lon\nA1,54,-3\nA2 55.1234 -3.1\n", "line 3: the turbine has no latitude"),
        ("id,lat,lon\nA1,54,5,-3,25\n", "line 2: 5 values for 3 columns"),
        ('id,lat,lon,note\nA1,54,-3,"old\nA2,55,-3,\n', "line 2: a quote is out of place"),
        ("id,lat,lon\nA1,54°61'N,3°W\n", "line 2: .* not from 0 to 60"),
        ("id,lat,lon\nA1,3°W,54°N\n", "swapped"),
        ("id,lat,lon\nA1,54°N,3°O\n", "Ost .* or Ouest"),
        ("id,lat,lon,hub\nA1,54,-3,about 90\n", "line 2: hub: 'about 90' is not a length"),
        ("id,lat,lon\nA1,54,-3\nA2,55,-3\nname,x,y\nB,4,5\n", "line 4: a second table"),
        ("A1 54.123\nA2 54.51 -3.26\nA3 54.52 -3.27\n", "line 1: 2 values for 3 columns"),
        ("A1 54 01.796 -3 26.839\nA2 54 02.064 -3 27.353\n", "no position column"),
        ("id lon lat\nWTG 01 -3.2 54.5\n", "line 2: 4 values under 3 column names"),
        ("x,y\n0,0\n0,200\n", "line 3: .* if these are metres, give --crs"),
        ("423974 6151447\n", "--crs"),
    ],
)
def test_bad_input_is_refused_with_its_place_and_cause(tmp_path, text, cause):
    with pytest.raises(InputError, match=f"input.csv: .*{cause}"):
        examine(tmp_path, text)


@pytest.mark.parametrize(
    ("text", "crs", "cause"),
    [
        ("x,y\n6151447,423974\n", "EPSG:32632", "not swapped"),
        ("x;y\n155.000;463.000\n", "EPSG:28992", "decimals or thousands"),
        ("x,y\n423974,6151447\n", "UTM", "unknown coordinate system"),
    ],
)
def test_doubtful_projected_positions_are_refused(tmp_path, text, crs, cause):
    with pytest.raises(InputError, match=cause):
        examine(tmp_path, text, crs=crs)


def test_too_many_turbines_are_refused(tmp_path):
    with pytest.raises(InputError, match="limit of 20,000 turbines"):
        examine(tmp_path, "lat,lon\n" + "54.5,-3.25\n" * 20_001)


def test_the_layout_is_found_in_a_workbook(tmp_path):
    rows = [["Walney"], [], [None, "Name", "Lat", "Lon"], *([None, *row] for row in TWO)]
    assert places(read_layout(write_workbook(tmp_path, Cover=[["Rev", 2]], Farm=rows))) == TWO


def test_a_second_sheet_of_positions_is_named_and_can_be_chosen(tmp_path):
    header = ["id", "lat", "lon"]
    path = write_workbook(tmp_path, East=[header, TWO[0]], West=[header, TWO[1]])
    with pytest.warns(InputWarning, match="'West'"):
        assert read_layout(path).ids == ("A1",)
    assert read_layout(path, sheet="west").ids == ("A2",)
