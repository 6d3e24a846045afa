"""The report: one HTML file that works offline."""

from __future__ import annotations

from pathlib import Path

import jinja2

from ..formats.files import PathLike, write_atomically
from ..model.campaign import Summary
from ..model.site import Site
from ..model.sortie import Routes
from ..model.wind import WindRecord


def write_report(
    path: PathLike,
    site: Site,
    *,
    routes: Routes | None = None,
    record: WindRecord | None = None,
    summary: Summary | None = None,
    run_dir: PathLike | None = None,
) -> None:
    """Write the page for a site, with its routes or the run that flew it."""
    loader = jinja2.FileSystemLoader(Path(__file__).parent / "assets")
    template = jinja2.Environment(loader=loader, autoescape=True).get_template("report.html")
    write_atomically(path, template.render(site=site))
