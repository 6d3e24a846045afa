"""Sites with chosen groups, for tests that are not about placement."""

import json
from dataclasses import replace

from uav_inspection_planner.formats.config_file import load_config
from uav_inspection_planner.model.allocation import Allocation, Dock
from uav_inspection_planner.model.area import widened
from uav_inspection_planner.model.site import Site
from uav_inspection_planner.model.survey import Survey
from uav_inspection_planner.model.wind import Wind
from uav_inspection_planner.planning.airspace.layout import Airspace
from uav_inspection_planner.planning.airspace.sortie_range import SortieRange
from uav_inspection_planner.planning.airspace.territories import share_airspace

QUICK_GATE = {"warm_up_s": 5, "calm_spell_s": 60}


def config_with(profile="falcon8", **sections):
    return load_config(profile).override(sections)


def site_with(farm, groups=None, config=None, no_fly=(), boundary=()):
    """`groups` maps a dock's index to its turbines' indices. By default turbine 0 serves all."""
    config = config or load_config()
    groups = groups or {0: range(len(farm))}
    if not config.flyable:
        docks = (Dock(farm.ids[d], tuple(farm.ids[i] for i in g)) for d, g in groups.items())
        return Site(Survey(farm), Allocation(tuple(docks), 1), config)
    airspace = Airspace(
        farm, config, no_fly, widened(boundary, farm.frame, config.airspace.boundary_margin_m)
    )
    docks = share_airspace(SortieRange(airspace, [Wind()]), groups)
    rings = tuple(airspace.ring_m.tolist())
    survey = Survey(farm, tuple(no_fly), tuple(boundary))
    return Site(survey, Allocation(docks, 1, "optimal", rings), config)


def reallocated(site, **changes):
    return replace(site, allocation=replace(site.allocation, **changes))


def resurveyed(site, **changes):
    return replace(site, survey=replace(site.survey, **changes))


def write_layout(farm, folder, name="layout.csv"):
    rows = (f"{t.id},{t.lat},{t.lon},{t.hub_height_m},{t.rotor_diameter_m}" for t in farm.turbines)
    (folder / name).write_text("\n".join(["id,lat,lon,hub_height_m,rotor_diameter_m", *rows]))
    return folder / name


def write_areas(areas, path):
    features = [
        {
            "type": "Feature",
            "properties": {"name": area.name},
            "geometry": {
                "type": "Polygon",
                "coordinates": [[corner[::-1] for corner in (*area.outline, area.outline[0])]],
            },
        }
        for area in areas
    ]
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    return path
