"""The option that gives the poses of parked rotors, for `route`, `check` and `world`."""

from __future__ import annotations

from pathlib import Path

import click

from ..formats.rotors_file import read_rotors
from ..model.pose import Rotors
from ..model.site import Site
from .options import PATH

rotors_option = click.option(
    "--rotors",
    "rotors_path",
    type=PATH,
    metavar="FILE.csv",
    help="The parked rotors: id, yaw_deg, azimuth_deg and optionally error_deg. "
    "Any other may be turning.",
)


def load_rotors(path: Path | None, site: Site) -> Rotors:
    return {} if path is None else read_rotors(path, site)
