import math

import numpy as np
import pytest

from uav_inspection_planner.link.readback import same_fence, same_mission
from uav_inspection_planner.model.items import Fence, FencePolygon

from ..sim.flights import circle, reference_sortie, speed, waypoint

POINT = waypoint(30, 40, 65.53, hold=0.2)


def test_rounding_on_the_wire_is_no_change():
    read = POINT._replace(
        frame=6,
        params=tuple(np.float32(POINT.params).tolist()),
        lat=round(POINT.lat, 7),
        lon=round(POINT.lon, 7),
        alt=float(np.float32(POINT.alt)),
    )
    assert read != POINT and same_mission([POINT], [read])


@pytest.mark.parametrize(
    "change",
    [
        {"lat": POINT.lat + 3e-7},
        {"lon": math.nan},
        {"alt": POINT.alt + 0.001},
        {"frame": 0},
        {"command": 21},
        {"autocontinue": False},
        {"params": (0.0, 0.0, 0.0, math.nan)},
        {"params": (0.2, 25.0, 0.0, math.nan)},
        {"params": (0.2, 0.0, 0.0, 0.0)},
    ],
    ids=str,
)
def test_any_real_change_to_a_waypoint_is_caught(change):
    assert not same_mission([POINT], [POINT._replace(**change)])


def test_a_changed_speed_order_or_length_is_caught():
    items = reference_sortie()
    assert not same_mission([speed(8)], [speed(8.01)])
    assert not same_mission(items, items[:-1])
    assert not same_mission(items, items[::-1])


def test_any_real_change_to_a_fence_is_caught():
    corners = ((54.0, -3.0), (54.1, -3.0), (54.1, -3.1))
    fence = Fence((FencePolygon(True, corners),), (circle(90, 0, 50.3),))
    assert same_fence(fence, Fence(fence.polygons, (circle(90, 0, float(np.float32(50.3))),)))
    for other in [
        Fence(fence.polygons),
        Fence(fence.polygons, (circle(90, 0, 50.4),)),
        Fence(fence.polygons, (circle(90, 0, 50.3, inclusion=True),)),
        Fence((FencePolygon(False, corners),), fence.circles),
    ]:
        assert not same_fence(fence, other)
