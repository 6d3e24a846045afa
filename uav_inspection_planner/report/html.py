"""The report: one HTML file that works offline."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from ..formats.files import PathLike, write_atomically
from ..model.campaign import Summary
from ..model.errors import counted, name_some
from ..model.site import Site
from ..model.sortie import Routes
from ..model.wind import WindRecord
from . import wind_view
from . import wording as say
from .page import render
from .range_view import range_caption, range_outline
from .route_content import route_content
from .run_content import run_content
from .site_content import site_content
from .site_view import SiteView, rounded

_SCRIPTS = (
    "state",
    "viewport",
    "layers",
    "map",
    "sortie",
    "replay",
    "rose",
    "rotor_views",
    "turbine_page",
)


def write_report(
    path: PathLike,
    site: Site,
    *,
    routes: Routes | None = None,
    record: WindRecord | None = None,
    summary: Summary | None = None,
    run_dir: PathLike | None = None,
) -> None:
    """Write the page for a site, with its routes or with the run that flew it.

    `record` is as it was read, and is scaled to hub height here. The flights' logs and photos are
    looked for under `run_dir`, or else beside the page.
    """
    config, view, outline = site.config, SiteView(site, summary), range_outline(site)
    if record is not None:
        record = record.at_height(site.farm.wind_height_m, config.wind.shear_exponent)
    if summary is not None:
        folder = Path(path).parent
        content = run_content(view, summary, record, Path(run_dir or folder), folder)
    else:
        content = site_content(view, record) if routes is None else route_content(view, routes)
    data: dict[str, Any] = {
        **view.data(),
        "range": rounded(outline, 0),
        "heights": config.flyable,
        "reserve": config.battery.reserve_fraction,
        "rose": None if record is None else wind_view.rose(record, config.wind.max_mean_m_s),
        "sorties": [],
        "waiting": [],
        "wind": [],
        "inspections": [],
        **content.data,
    }
    unsafe = "The paper profile flies points with no obstacles. Its plans are not safe to fly."
    unserved = [f"No dock serves {name_some(site.unserved)}."] if site.unserved else []
    page = render(
        "report.html",
        _SCRIPTS,
        data,
        content=content,
        title=content.title,
        kind=content.kind,
        subtitle=_subtitle(site, summary),
        cards=content.cards,
        notes=[*content.notes, *unserved, *([] if config.flyable else [unsafe])],
        site=site,
        farthest_m=view.farthest_m,
        flown=summary is not None,
        range_caption=range_caption(site, outline),
        wind_caption=None if record is None else wind_view.caption(record),
    )
    write_atomically(path, page)


def _subtitle(site: Site, summary: Summary | None) -> str:
    frame = site.farm.frame
    farm = f"{counted(len(site.farm), 'turbine')} round {say.position(frame.lat, frame.lon, 2)}"
    wind = f" Wind: {summary.wind_source}." if summary and summary.wind_source else ""
    return f"A farm of {farm}.{wind}"
