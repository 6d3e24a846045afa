import io
import math
from datetime import datetime, timezone

import numpy as np
import pytest
from PIL import Image

from uav_inspection_planner.model.pose import RotorPose
from uav_inspection_planner.sim.marks import COLOURS, painted_marks
from uav_inspection_planner.sim.picture import Scenery, Shot

from ..blades import scan_site

POSE = RotorPose(250, 20)
TIME_S = datetime(2026, 6, 1, 9, 30, 15, 250_000, timezone.utc).timestamp()


def facing(site, mark, aside_deg=0.0):
    """From 12 m off a mark, turned to the left of it by an angle."""
    skin = site.parked("T1", POSE).skin()
    normal = skin.normals[mark.patch]
    x, y, z = skin.points[mark.patch] + 12 * normal
    heading = math.degrees(math.atan2(-normal[0], -normal[1])) - aside_deg
    pitch = math.degrees(math.asin(-normal[2]))
    return Shot(TIME_S, *site.farm.frame.to_latlon(x, y), z, heading, pitch)


def find(jpeg, colour):
    """The middle of a colour's pixels, from the picture's middle; None if there are none."""
    pixels = np.asarray(Image.open(io.BytesIO(jpeg)), int)
    rows, columns = np.nonzero(np.abs(pixels - colour).max(axis=2) < 40)
    return (columns.mean() - 240, rows.mean() - 160) if len(rows) > 20 else None


@pytest.mark.parametrize("seed", range(3))
def test_each_mark_shows_where_the_camera_points_at_it(seed):
    site = scan_site()
    scenery = Scenery(site, lambda _: POSE, seed)
    for mark in painted_marks(site, "T1", seed):
        found = find(scenery.expose(facing(site, mark))(), mark.colour)
        assert found == pytest.approx((0, 0), abs=3), mark


def test_the_picture_is_of_the_moment_of_its_exposure_and_follows_the_heading():
    site, poses = scan_site(), {"T1": POSE}
    mark = min(painted_marks(site, "T1"), key=lambda m: abs(facing(site, m).pitch_deg))
    draw = Scenery(site, poses.get).expose(facing(site, mark, aside_deg=10))
    poses["T1"] = None
    assert find(draw(), mark.colour)[0] == pytest.approx(468 * math.tan(math.radians(10)), abs=8)
    exif = Image.open(io.BytesIO(draw())).getexif().get_ifd(0x8769)
    assert (exif[0x9003], exif[0x9291]) == ("2026:06:01 09:30:15", "250") and len(draw()) < 30_000


def test_a_blade_with_no_marks_shows_none_of_their_colours():
    site = scan_site()
    jpeg = Scenery(site, lambda _: POSE, None).expose(facing(site, painted_marks(site, "T1")[0]))()
    assert [find(jpeg, colour) for colour in COLOURS] == [None] * len(COLOURS)
    assert painted_marks(site, "T1", 1) != painted_marks(site, "T1") != painted_marks(site, "T0")
