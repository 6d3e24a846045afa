"""Runs with journals, and cards with JPEGs, for the tests of photos and reports."""

import io
from contextlib import closing
from datetime import datetime, timezone

from PIL import Image

from uav_inspection_planner.formats.site_file import write_site
from uav_inspection_planner.model.campaign import Photo

from .report.runs import START_S, fly
from .rig import Rig


def flown(site, run_dir, **options):
    """Fly one dock's campaign, and leave its site beside its journal."""
    write_site(site, run_dir / "site.json")
    rig = Rig(site, run_dir, simulation_only=True, **options).start().finish()
    rig.recorder.catch_up()
    with closing(rig.journal):
        return rig.journal.flights()


def jpeg(camera_s=None, label=""):
    """A tiny picture, whose EXIF has a time to the second and the label as its description."""
    exif, stream = Image.Exif(), io.BytesIO()
    exif[0x010E] = label
    if camera_s is not None:
        exif[0x8769] = {
            0x9003: f"{datetime.fromtimestamp(camera_s, timezone.utc):%Y:%m:%d %H:%M:%S}"
        }
    Image.new("RGB", (24, 16), (len(label) * 7 % 256, 90, 160)).save(stream, "JPEG", exif=exif)
    return stream.getvalue()


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def scanned(site, sortie, folder, number=1, started_s=START_S, **changes):
    """A flight that took every planned photo. `changes` are to its photos."""
    photos = (
        Photo(
            *(p.photo, started_s + p.time_s, *site.farm.frame.to_latlon(p.x, p.y), p.z, True),
            *(p.task_name, p.blade, p.side, p.radius_m),
            **{"confirmed": True, "file": f"images/{number} #{k}.jpg", **changes},
        )
        for k, p in enumerate(sortie.waypoints)
        if p.photo
    )
    return fly(site, sortie, folder, number, started_s, photos=tuple(photos))
