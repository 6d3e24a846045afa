import json
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np

from uav_inspection_planner.formats.route_maps import geojson_text, kml_text
from uav_inspection_planner.model.farm import Farm
from uav_inspection_planner.model.wind import Wind
from uav_inspection_planner.planning.routing.router import route

from ..farms import farm_at
from ..missions import two_docks
from ..sites import site_with


def lines_in_both(site):
    routes = route(site, Wind())
    lines = []
    for feature in json.loads(geojson_text(site, routes))["features"]:
        kind, coordinates = feature["geometry"]["type"], feature["geometry"]["coordinates"]
        lines += {"LineString": [coordinates], "MultiLineString": coordinates, "Point": []}[kind]
    strings = ElementTree.fromstring(kml_text(site, routes)).findall(".//{*}LineString")
    for line, string in zip(lines, strings, strict=True):
        assert string.findtext("{*}altitudeMode") == "absolute"
        positions = [text.split(",") for text in string.findtext("{*}coordinates").split()]
        assert np.array(positions, float).tolist() == line
    return [np.array(line) for line in lines]


def test_a_sortie_runs_from_the_deck_to_the_hubs_height():
    line = lines_in_both(two_docks())[0]
    lat, lon, deck = two_docks().home("T0")
    np.testing.assert_allclose(line[[0, -1]], [(lon, lat, deck)] * 2, rtol=0, atol=1e-7)
    assert line[:, 2].max() == 90


def test_lines_are_cut_at_the_date_line():
    lines = lines_in_both(site_with(farm_at([(-400, 0), (400, 300)], (-17, 180))))
    assert len(lines) == 3 and all(np.ptp(line[:, 0]) < 0.1 for line in lines)
    for before, after in zip(lines, lines[1:], strict=False):
        assert abs(before[-1, 0]) == 180 and (before[-1] * (-1, 1, 1) == after[0]).all()


def test_ids_stay_text_in_kml():
    name = "<b>Ærø</b> & ]]>"
    site = site_with(Farm((replace(farm_at([(0, 0)]).turbines[0], id=name + "\x07"),)))
    root = ElementTree.fromstring(kml_text(site, route(site, Wind())))
    assert name + "\ufffd" in [element.text for element in root.findall(".//{*}name")]
    assert root.find(".//{*}b") is None
